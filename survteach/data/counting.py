"""Counting who is at risk, who has the event and who is censored."""

from dataclasses import dataclass

import numpy as np

from survteach.data.base import Flags, Floats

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
