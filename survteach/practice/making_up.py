"""Making up small data sets that have a wanted feature.

Only ``Random.random`` is called, and only plain arithmetic is done with it. Python promises that
this one method gives the same numbers in every version, so a seed means the same everywhere.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from random import Random
from typing import Any, NamedTuple, TypeVar

Item = TypeVar("Item")


class Subject(NamedTuple):
    """One made-up subject."""

    time: int
    event: bool
    group: int


Subjects = Sequence[Subject]
Feature = Callable[[Subjects], bool]


def pick(chance: Random, items: Sequence[Item]) -> Item:
    """One of the items, each as likely as another."""
    return items[int(chance.random() * len(items))]


def subjects(chance: Random, sizes: Sequence[range], rows: range, *features: Feature) -> Subjects:
    """Groups of these sizes, with so many distinct event times, and with all these features."""
    counts = [pick(chance, size) for size in sizes]
    while True:
        times = range(1, pick(chance, range(12, 21)))
        drawn = [
            Subject(pick(chance, times), chance.random() < 0.65, group)
            for group, count in enumerate(counts)
            for _ in range(count)
        ]
        if len(event_times(drawn)) in rows and all(has(drawn) for has in features):
            return sorted(drawn, key=lambda each: (each.time, not each.event))


def written(drawn: Subjects) -> list[str]:
    """Each group's times, as a book prints them."""
    return [
        " ".join(f"{each.time}{'' if each.event else '+'}" for each in drawn if each.group == group)
        for group in sorted({each.group for each in drawn})
    ]


def cohort(chance: Random, widths: Sequence[int]) -> dict[str, Any]:
    """Counts in intervals of these widths. Each loses some to events and some to censoring."""
    edges = [sum(widths[:i]) for i in range(len(widths) + 1)]
    left = pick(chance, range(60, 205, 5))
    rows = []
    for start, end in pairwise(edges):
        events = pick(chance, range(left // 10 + 1, left // 3 + 2))
        censored = pick(chance, range(2, left // 7 + 3))
        rows.append((start, end, left, events, censored))
        left -= events + censored
    names = ["start", "end", "entering", "events", "censored"]
    return dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))


def event_times(drawn: Subjects) -> list[int]:
    """The distinct times of events, in order."""
    return sorted({each.time for each in drawn if each.event})


def a_tie(drawn: Subjects) -> bool:
    """Two events share a time."""
    return max(Counter(each.time for each in drawn if each.event).values()) == 2


def a_tie_across_groups(drawn: Subjects) -> bool:
    """Both groups have an event at one time."""
    first, second = ({s.time for s in drawn if s.event and s.group == group} for group in (0, 1))
    return bool(first & second)


def a_first_tie(drawn: Subjects) -> bool:
    """Two or three events share the first event time, and someone is censored before it."""
    first = event_times(drawn)[0]
    tied = sum(each.event and each.time == first for each in drawn)
    return tied in (2, 3) and sum(each.time < first for each in drawn) == 1


def censoring_at_an_event(drawn: Subjects) -> bool:
    """Someone is censored at the time of an event, early enough to change a later row."""
    times = event_times(drawn)[:-1]
    return any(not each.event and each.time in times for each in drawn)


def censoring_between_events(drawn: Subjects) -> bool:
    """Someone is censored at a time that has no row of its own."""
    times = event_times(drawn)
    return any(not s.event and s.time < times[-1] and s.time not in times for s in drawn)


def a_survivor(drawn: Subjects) -> bool:
    """Someone outlasts the last event, so that the curve stops short of 0."""
    return max(each.time for each in drawn) > event_times(drawn)[-1]


def a_fair_contest(drawn: Subjects) -> bool:
    """Each group has two events or more and a censored time, and is at risk in every row."""
    last = event_times(drawn)[-1]
    groups = [[each for each in drawn if each.group == group] for group in (0, 1)]
    return all(
        2 <= sum(each.event for each in own) < len(own) and max(each.time for each in own) >= last
        for own in groups
    )
