"""Counting who is at risk, who has the event and who is censored."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from survteach.arrays import Flags, Floats, Positions, paired

# Subtracting two dates can leave an error near the 11th digit. No study measures time so finely.
NOISE = 1e-10


@dataclass(frozen=True)
class Ranks:
    """Times, as places on a scale. Sorting is the slow part of counting, and is then done with."""

    scale: Floats  # rising; it has every one of the times, and perhaps others between them
    places: Positions
    order: Positions | None = None  # of the times in `places`, if it is not their first order
    has_moved_any: bool = False  # to be rid of noise

    def for_each_time(self, by_place: NDArray[Any]) -> NDArray[Any]:
        """From a value for each place on the scale, to one for each time, in their first order."""
        if self.order is None:
            return by_place.take(self.places)
        values = np.empty(len(self.order), dtype=by_place.dtype)
        values[self.order] = by_place.take(self.places)
        return values

    def tally(self, chosen: Flags | None = None) -> Positions:
        """At each place on the scale, how many of the times are there; or of the chosen ones."""
        places = self.places
        if chosen is not None:
            places = places.compress(chosen if self.order is None else chosen.take(self.order))
        return np.bincount(places, minlength=len(self.scale))


def rank(times: Floats, noise: float = 0) -> Ranks:
    """Rank times of 0 or more. Any within `noise` of the last, as a share, take its place."""
    if 0 < (last := times.max(initial=0)) <= len(times) and times[0] % 1 == 0:
        whole = times.astype(np.intp)
        if (whole == times).all():  # Day 17 can go in place 17, with no sorting at all.
            return Ranks(np.arange(last + 1), whole)
    order = np.argsort(times)
    ordered = times.take(order)
    is_new = np.ones(len(times), dtype=bool)
    is_new[1:] = ordered[:-1] < (1 - noise) * ordered[1:]
    if is_new.all():
        return Ranks(ordered, np.arange(len(times)), order)
    has_moved_any = bool((is_new[1:] != (ordered[:-1] != ordered[1:])).any())
    return Ranks(ordered.compress(is_new), np.cumsum(is_new) - 1, order, has_moved_any)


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

    Every risk set is counted from these. A record is a subject, or one stretch of a subject's
    follow-up. Record i is at risk from row ``first[i]`` up to, but not including, row ``stop[i]``.
    If it has the event, that is in the last of those rows. Flags choose some of the records, such
    as a group or one cause's events; numbers say how much each counts for.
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
        has_event = exits.tally(event) > 0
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
    if exits.order is not None:  # Nothing is said of any one subject, so leave them sorted.
        event = event.take(exits.order)
        entry, count = (None if x is None else x.take(exits.order) for x in (entry, count))
        exits = Ranks(exits.scale, exits.places)
    leaving = cases = count
    if entry is None and count is None and 2 * len(exits.scale) < len(event):
        # One record can stand for a whole tie.
        leaving, cases = exits.tally().astype(float), exits.tally(event).astype(float)
        exits, event = Ranks(exits.scale, np.arange(len(exits.scale))), cases > 0
    if at is None:
        rows = spans(exits, event, entry)
        return RiskSets(rows.time, rows.at_risk(leaving), rows.events(cases))
    times, places = np.unique(at, return_inverse=True)
    rows = spans(exits, event, entry, at=times)
    return RiskSets(at, rows.at_risk(leaving)[places], rows.events(cases)[places])
