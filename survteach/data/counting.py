"""Counting who is at risk, who has the event and who is censored."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from survteach.data.base import Flags, Floats

Positions = NDArray[np.intp]

# Subtracting two dates can leave an error near the 11th digit. No study measures time so finely.
NOISE = 1e-10


@dataclass(frozen=True)
class RiskSets:
    """At each time, the number at risk just before it and the number of events at it."""

    time: Floats
    at_risk: Floats
    events: Floats


def count(time: Floats, event: Flags, entry: Floats | None, at: Floats) -> RiskSets:
    """The risk sets at the given times. A subject is at risk at t if entry < t ≤ exit."""
    entered = len(time) if entry is None else number_before(entry, at)
    at_risk = entered - number_before(time, at)
    return RiskSets(at, at_risk, number_at(time[event], at))


def number_before(times: Floats, at: Floats) -> Floats:
    """For each t, how many of the times are less than t."""
    return np.searchsorted(np.sort(times), at).astype(float)


def number_at(times: Floats, at: Floats) -> Floats:
    """For each t, how many of the times equal t."""
    ordered = np.sort(times)
    return (np.searchsorted(ordered, at, "right") - np.searchsorted(ordered, at)).astype(float)


def without_noise(times: Floats) -> Floats:
    """The times, with any that differ only by floating-point noise made equal."""
    distinct = np.unique(times[np.isfinite(times)])
    is_new = np.diff(distinct, prepend=-np.inf) > NOISE * distinct
    if is_new.all():
        return times
    kept = distinct[is_new]
    return np.where(np.isfinite(times), kept[np.searchsorted(kept, times, "right") - 1], times)


def is_at(times: Floats, time: float) -> Flags:
    """Which of the times equal this one, noise aside."""
    return np.isclose(times, time, rtol=NOISE, atol=0)


@dataclass(frozen=True)
class Spans:
    """A row for each event time in each stratum, and the rows in which each subject is at risk.

    Subject i is at risk from row ``first[i]`` up to, but not including, row ``stop[i]``. If they
    have the event, it is in the last of those rows.
    """

    time: Floats  # by row
    stratum: Positions  # by row
    first: Positions
    stop: Positions
    event: Flags

    def at_risk(self, chosen: Flags | slice = slice(None)) -> Floats:
        """In each row, how many of the chosen subjects are at risk."""
        come, go = (
            np.bincount(x[chosen], minlength=len(self.time) + 1) for x in (self.first, self.stop)
        )
        return np.cumsum(come - go)[:-1].astype(float)

    def events(self, weights: Floats | Flags | None = None) -> Floats:
        """In each row, the number of events; or the sum of the weights of those who have them."""
        own = None if weights is None else weights[self.event]
        return np.bincount(self.stop[self.event] - 1, own, len(self.time)).astype(float)

    def in_risk_set(self, row: int) -> Flags:
        """Who is at risk in this row."""
        return (self.first <= row) & (row < self.stop)

    def with_event(self, row: int) -> Flags:
        """Who has the event in this row."""
        return np.logical_and(self.event, self.stop == row + 1)


def spans(time: Floats, event: Flags, entry: Floats | None, strata: Positions | None) -> Spans:
    """Lay out the risk sets, stratum after stratum."""
    times = np.unique(time[event])
    stop = np.searchsorted(times, time, "right")
    first = np.zeros_like(stop) if entry is None else np.searchsorted(times, entry, "right")
    if strata is None:
        return Spans(times, np.zeros(len(times), dtype=np.intp), first, stop, event)
    # Each stratum is moved along to a stretch of its own, where it cannot meet the others.
    stretch = len(times) + 1
    first, stop = strata * stretch + first, strata * stretch + stop
    rows = np.unique(stop[event])
    first, stop = np.searchsorted(rows, first, "right"), np.searchsorted(rows, stop, "right")
    return Spans(times[rows % stretch - 1], rows // stretch, first, stop, event)
