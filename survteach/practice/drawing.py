"""How each topic's data are drawn. A drawer returns the data and the method's options."""

from collections.abc import Callable, Sequence
from random import Random
from typing import Any

from survteach.practice import making_up as made
from survteach.practice.making_up import Feature, Subjects, pick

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
