"""For each topic: how its data are drawn, and what its finished sheet must be like.

A drawer returns the data and the method's options. A test says whether a sheet makes a fair
problem: above all, that no answer could turn on how the student happened to round.
"""

from collections.abc import Callable, Sequence
from random import Random
from typing import Any

import numpy as np

from survteach.practice import making_up as made
from survteach.practice.making_up import Feature, Subjects, pick
from survteach.worksheet.working import Working

Drawn = tuple[Subjects | dict[str, Any], dict[str, Any]]
Drawer = Callable[[Random], Drawn]

_AWKWARD = (made.a_tie, made.censoring_at_an_event, made.censoring_between_events, made.a_survivor)
_CONTEST = (made.a_fair_contest, made.a_tie_across_groups, made.censoring_at_an_event)


def one_group(size: range, rows: range, **options: Any) -> Drawer:
    """A tie, a censoring at an event time, another between events, and someone left at the end."""
    return lambda chance: (made.subjects(chance, [size], rows, *_AWKWARD), dict(options))


def two_groups(
    sizes: Sequence[range], rows: range, features: Sequence[Feature] = _CONTEST, **options: Any
) -> Drawer:
    """By default, a tie across the groups and a censoring at an event time."""
    return lambda chance: (made.subjects(chance, sizes, rows, *features), dict(options))


def equal_intervals(chance: Random) -> Drawn:
    """Five intervals of one width."""
    return made.cohort(chance, [pick(chance, [1, 2, 3])] * 5), {"withdrawals": "half"}


def unequal_intervals(chance: Random) -> Drawn:
    """Four intervals that widen, so that the width cannot be forgotten."""
    widths = pick(chance, [(1, 2, 3, 4), (2, 2, 4, 4), (1, 2, 3, 6), (2, 3, 5, 5), (3, 3, 6, 6)])
    return made.cohort(chance, widths), {"withdrawals": "half"}


def with_a_percentile(chance: Random) -> Drawn:
    """The median, or now and then the lower quartile."""
    drawn = made.subjects(chance, [range(10, 13)], range(5, 6), *_AWKWARD)
    options = {"percent": pick(chance, [50, 50, 25]), "rule": "midpoint", "epsilon": 0.05}
    return drawn, options


def with_a_horizon(chance: Random) -> Drawn:
    """A horizon that cuts a step short, with an event beyond it that must be ignored."""
    while True:
        drawn = made.subjects(chance, [range(9, 12)], range(5, 6), *_AWKWARD)
        *_, before, after = made.event_times(drawn)
        if horizons := range(before + 1, after):
            return drawn, {"until": pick(chance, horizons)}


def with_a_fixed_time(chance: Random) -> Drawn:
    """A time between events. Before it, each group has two event times and a censoring."""
    while True:
        drawn = made.subjects(chance, [range(7, 10)] * 2, range(5, 9))
        time = pick(chance, range(6, 13))
        groups = [[each for each in drawn if each.group == group] for group in (0, 1)]
        if all(_suits(own, time) for own in groups):
            return drawn, {"time": time}


def _suits(own: Subjects, time: int) -> bool:
    earlier = [each for each in own if each.time < time]
    return (
        len(made.event_times(earlier)) == 2
        and made.censoring_between_events(earlier)
        and all(each.time != time for each in own)
        and any(each.event and each.time > time for each in own)
    )


def with_a_coefficient(chance: Random) -> Drawn:
    """A trial value of β that is not 0, so that the relative risks matter."""
    drawn = made.subjects(chance, [range(4, 6)] * 2, range(4, 5), *_CONTEST)
    return drawn, {"beta": pick(chance, [-1, -0.5, 0.5, 1]), "ties": "breslow"}


def clear_of(values: Any, *marks: float, by: float = 0.01) -> bool:
    """Whether no value comes close to any of the marks."""
    # Rounded, so that noise in the last bit cannot decide differently on another computer.
    return all((np.abs(np.subtract(values, mark)).round(9) >= by).all() for mark in marks)


def has_a_plain_median(working: Working) -> bool:
    """The curve passes one half without coming close to resting on it."""
    return clear_of(working["survival"], 0.5) and bool(working["survival"][-1] < 0.5)


def has_a_limit_to_cut(working: Working) -> bool:
    """The first upper limit passes 1, and no other limit is a near thing."""
    reach = working["multiplier"] * working["se"]
    lower, upper = working["survival"] - reach, working["survival"] + reach
    return clear_of(lower, 0, by=0.02) and clear_of(upper, 1) and bool(upper[0] > 1)


def has_a_plain_slope(working: Working) -> bool:
    """The three heights that matter are clear of every step, and the lower limit is above 0."""
    height, epsilon = working["height"], working["epsilon"]
    return (
        clear_of(working["survival"], height - epsilon, height, height + epsilon, by=0.005)
        and clear_of(working["lower"], 0, by=0.5)
        and working["time_above"] > 0
    )


def has_a_difference(name: str, by: float) -> Callable[[Working], bool]:
    """The named result is not the small remainder of a subtraction, which rounding would swamp."""
    return lambda working: clear_of(working[name], 0, by=by)


def has_two_tails(working: Working) -> bool:
    """Deals on both sides are as extreme as the real one, and none is only just so."""
    sums, observed = working["sum"], working["u"]
    others = sums[np.abs(sums - observed) > 1e-6]
    extreme = sums[working["extreme"] == 1]
    return (
        clear_of(np.abs(others), abs(observed), by=0.02)
        and bool(extreme.min() < -0.1 and extreme.max() > 0.1)
        and 2 * working["ways_as_extreme"] <= working["ways_in_all"]
    )


def has_a_modest_step(working: Working) -> bool:
    """Newton's step is worth taking, and does not fly off."""
    step = round(abs(working["next_beta"] - working["beta"]), 9)
    return bool(0.2 < step < 1.5) and clear_of(working["next_beta"], 0, by=0.1)
