"""Counting who is at risk, who has the event and who is censored."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from survteach.arrays import Array, Flags, Floats, Positions, paired

# Subtracting two dates can leave an error near the 11th digit. No study measures time so finely.
NOISE = 1e-10


@dataclass(frozen=True)
class Ranks:
    """Times, as places on a scale. Sorting is the slow part of counting, and is then done with."""

    scale: Floats  # rising; it has every one of the times, and perhaps others between them
    places: Positions | None  # None if, once in order, each time is alone in the next place
    order: Positions | None = None  # of the times in `places`, if it is not their first order
    tidied: Floats | None = None  # the times, if any had to be moved to be rid of noise

    def for_each_time(self, by_place: Array) -> Array:
        """From a value for each place on the scale, to one for each time, in their first order."""
        found = by_place if self.places is None else by_place.take(self.places)
        if self.order is None:
            return found
        values = np.empty_like(found)
        values[self.order] = found
        return values

    def tally(self, kinds: Flags | NDArray[np.int8], how_many: int = 2) -> list[Array]:
        """For each kind from 0, how many of its times are at each place. Flags are two kinds."""
        kinds = kinds if self.order is None else kinds.take(self.order)
        if self.places is None:
            return [kinds.astype(np.int8) == kind for kind in range(how_many)]
        cells = how_many * self.places
        cells += kinds
        counts = np.bincount(cells, minlength=how_many * len(self.scale))
        return [counts[kind::how_many] for kind in range(how_many)]


def rank(times: Floats, noise: float = 0) -> Ranks:
    """Rank times of 0 or more. Any within `noise` of the last, as a share, take its place."""
    if 0 < (last := times.max(initial=0)) <= len(times) and times[0] % 1 == 0:
        whole = times.astype(np.intp)
        if (whole == times).all():  # Day 17 can go in place 17, with no sorting at all.
            return Ranks(np.arange(last + 1), whole)
    order, ordered = _in_order(times)
    is_new = np.ones(len(times), dtype=bool)
    is_new[1:] = ordered[:-1] < (1 - noise) * ordered[1:]
    if is_new.all():
        return Ranks(ordered, None, order)
    scale, places = ordered.compress(is_new), np.cumsum(is_new) - 1
    if (is_new[1:] == (ordered[:-1] != ordered[1:])).all():
        return Ranks(scale, places, order)
    tidied, repeats = times.copy(), np.flatnonzero(~is_new)
    tidied[order[repeats]] = scale[places[repeats]]
    return Ranks(scale, places, order, tidied)


def _in_order(times: Floats) -> tuple[Positions, Floats]:
    """What ``np.argsort`` gives, in half the time; and the times in that order.

    NumPy sorts numbers much faster than it finds their order. Read as whole numbers, times of 0
    or more keep their order. So each has its last few bits replaced by its position, and carries
    that through the sort.
    """
    last_bits = 2 ** len(times).bit_length() - 1
    keys = times.astype(float, copy=False).view(np.int64) & ~last_bits
    keys |= np.arange(len(times))
    keys = np.sort(keys)
    keys &= last_bits
    order = keys.astype(np.intp, copy=False)
    ordered = times.take(order)
    if (ordered[:-1] > ordered[1:]).any():  # Sort again those that differ only in those bits.
        bits = ordered.view(np.int64)
        alike = (bits[:-1] ^ bits[1:] <= last_bits) | (bits[:-1] < 0)  # Any below 0 are reversed.
        rows = np.flatnonzero(np.append(alike, False) | np.append(False, alike))
        mended = rows[np.argsort(ordered[rows])]
        order[rows], ordered[rows] = order[mended], ordered[mended]
    return order, ordered


def without_noise(times: Floats) -> Floats:
    """The times, with any that differ only by floating-point noise made equal."""
    is_time = np.isfinite(times) & (times >= 0)  # Bad values are left to be refused.
    tidy = times.copy()
    ranks = rank(times[is_time], NOISE)
    tidy[is_time] = ranks.for_each_time(ranks.scale)
    return tidy


@dataclass(frozen=True)
class RiskSets:
    """At each time, the number at risk just before it and the number of events at it."""

    time: Floats
    at_risk: Floats
    events: Floats


def number_at(times: Floats, at: Floats) -> Floats:
    """For each t, how many of the times equal t."""
    ordered = np.sort(times)
    return (np.searchsorted(ordered, at, "right") - np.searchsorted(ordered, at)).astype(float)


def is_at(times: Floats, time: float) -> Flags:
    """Which of the times equal this one, noise aside."""
    return np.isclose(times, time, rtol=NOISE, atol=0)


@dataclass(frozen=True)
class Spans:
    """Some times, each with a row in each stratum; and the rows in which each record is at risk.

    All but the simplest risk sets are counted from these. A record is a subject, or one stretch of
    a subject's follow-up. Record i is at risk from row ``first[i]`` up to, but not including, row
    ``stop[i]``. If it has the event, that is in the last of those rows. Flags choose some of the
    records, such as a group or one cause's events; numbers say how much each counts for.
    """

    time: Floats  # by row
    stratum: Positions  # by row
    first: Positions
    stop: Positions
    event: Flags
    count: Floats | None = None  # how many subjects each record stands for, if not one

    def at_risk(self, weights: Floats | Flags | None = None) -> Floats:
        """In each row, the number at risk; or the sum of their weights."""
        rows, weights = len(self.time) + 1, self.for_all(weights)
        change = -np.bincount(self.stop, weights, rows).astype(float, copy=False)
        if self.first.any():
            change += np.bincount(self.first, weights, rows)
        else:  # Usually all come in row 0.
            change[0] -= change.sum()
        return np.cumsum(change[:-1])

    def events(self, weights: Floats | Flags | None = None) -> Floats:
        """In each row, the number of events; or the sum of the weights of those who have them."""
        (cases, rows), weights = self._cases, self.for_all(weights)
        own = None if weights is None else weights[cases].astype(float, copy=False)
        return np.bincount(rows, own, len(self.time)).astype(float, copy=False)

    def by_group(self, groups: Positions, how_many: int) -> list[RiskSets]:
        """The risk sets of each group, numbered from 0. All are counted at once."""
        rows = len(self.time) + 1
        cells = groups * 2  # A group has a line of rows for its censorings, and one for its events.
        cells += self.event
        cells *= rows
        cells += self.stop
        leaving = np.bincount(cells, self.count, 2 * how_many * rows).reshape(how_many, 2, rows)
        change = -leaving.sum(axis=1)
        if self.first.any():
            coming = np.bincount(groups * rows + self.first, self.count, how_many * rows)
            change += coming.reshape(how_many, rows)
        else:
            change[:, 0] -= change.sum(axis=1)
        at_risk = np.cumsum(change[:, :-1], axis=1).astype(float, copy=False)
        events = leaving[:, 1, 1:].astype(float)
        return [RiskSets(self.time, n, d) for n, d in zip(at_risk, events, strict=True)]

    def for_all(self, weights: Any) -> Any:
        """From what one subject of each record counts for, to what they all do."""
        if self.count is None:
            return weights
        return self.count if weights is None else self.count * weights

    @cached_property
    def _cases(self) -> tuple[Positions, Positions]:
        """The records that have the event, and the row in which each has it."""
        cases = np.flatnonzero(self.event)
        return cases, self.stop[cases] - 1

    def in_risk_set(self, row: int) -> Flags:
        """Who is at risk in this row."""
        return np.logical_and(self.first <= row, row < self.stop)

    def with_event(self, row: int) -> Flags:
        """Who has the event in this row."""
        return np.asarray(self.event & (self.stop == row + 1))


def spans(
    exits: Ranks,
    event: Flags,
    entry: Floats | None,
    strata: Positions | None = None,
    at: Floats | None = None,
    count: Floats | None = None,
) -> Spans:
    """A row for each event time, or for each of some rising times. At risk is entry < t ≤ exit."""
    if at is None:
        has_event = exits.tally(event)[1] > 0
        times, reached = exits.scale.compress(has_event), np.cumsum(has_event, dtype=np.intp)
    else:
        times, reached = at, np.searchsorted(at, exits.scale, "right")
        event = event & exits.for_each_time(np.isin(exits.scale, at))
    stop: Positions = exits.for_each_time(reached)
    first = np.broadcast_to(np.intp(0), len(stop))  # all zeros, in the memory of one
    if entry is not None:  # Whoever is there from the start is at risk at time 0 too.
        first = np.searchsorted(times, entry, "right") * (entry > 0)
    if strata is None:
        return Spans(times, np.zeros(len(times), dtype=np.intp), first, stop, event, count)
    # Each stratum is moved along to a stretch of its own, where it cannot meet the others.
    stretch = len(times) + 1
    first, stop = paired(strata, first, stretch), paired(strata, stop, stretch)
    rows = np.unique(stop[event])
    first, stop = np.searchsorted(rows, first, "right"), np.searchsorted(rows, stop, "right")
    stratum, place = (each.astype(np.intp) for each in np.divmod(rows, stretch))
    return Spans(times[place - 1], stratum, first, stop, event, count)


def risk_sets(
    exits: Ranks, event: Flags, entry: Floats | None, count: Floats | None, at: Floats | None
) -> RiskSets:
    """The risk sets at these times, in any order; or else at each event time."""
    if at is None and entry is None and count is None:  # All who have not left are at risk.
        censored, events = exits.tally(event)
        places = np.flatnonzero(events.astype(bool, copy=False))
        if exits.places is None:
            gone, events = places, np.ones(len(places))
        else:
            leaving = censored + events
            gone, events = (np.cumsum(leaving) - leaving).take(places), events[places]
        at_risk = np.subtract(len(event), gone, dtype=float)
        return RiskSets(exits.scale.take(places), at_risk, events.astype(float, copy=False))
    if at is None:
        rows = spans(exits, event, entry, count=count)
        return RiskSets(rows.time, rows.at_risk(), rows.events())
    times, places = np.unique(at, return_inverse=True)
    rows = spans(exits, event, entry, at=times, count=count)
    return RiskSets(at, rows.at_risk()[places], rows.events()[places])
