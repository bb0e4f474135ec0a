"""Which given columns a student could count for themselves, and the times to count them from."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from survteach.data.counting import number_at
from survteach.data.internal import (
    follow_up_of,
    in_time_order,
    listing_of,
    risk_sets_of,
    split_by_group,
    subjects_behind,
)
from survteach.data.interval_censored import IntervalCensored
from survteach.data.subjects import Sample
from survteach.methods.common.people import ARROW, censored_times
from survteach.methods.common.risk_columns import c, d, n, t
from survteach.worksheet.formulas import Column
from survteach.worksheet.values import BLOCK
from survteach.worksheet.working import ByHand, Working

MOST_SUBJECTS = 200  # whose times are printed
Countable = Callable[[Working], Sequence[Column]]


def by_hand(countable: Countable, working: Working) -> ByHand:
    """Nothing, unless the subjects are known and are few enough to print."""
    if isinstance(data := working.data, IntervalCensored) and len(data) <= MOST_SUBJECTS:
        lines = listing_of(data).splitlines()
    elif (subjects := subjects_behind(data)) is not None and len(subjects) <= MOST_SUBJECTS:
        lines = _times_in_words(working, subjects)
    else:
        return ByHand()
    names = {x.name for x in countable(working) if x.name in working.given}
    return ByHand(lines, [x for x in working.columns if x.name in names])


def risk_set_counts(working: Working) -> list[Column]:
    """The columns that come out right when counted from the printed times and groups alone.

    Counts that rest on anything else, such as strata or a covariate, are not among them.
    """
    data = working.data
    if not isinstance(data, Sample) or working.key.name != t.name or BLOCK in working.given:
        return []
    times = working.values[working.key]
    risk = risk_sets_of(data, times)
    counts: dict[str, ArrayLike] = {n.name: risk.at_risk, d.name: risk.events}
    counts[c.name] = number_at(censored_times(data), times)
    for number, group in enumerate(split_by_group(data).values(), 1):
        risk = risk_sets_of(group, times)
        counts |= {f"n{number}": risk.at_risk, f"d{number}": risk.events}
    shown = (x for x in working.columns if x.name in counts)
    return [x for x in shown if np.array_equal(working.values[x], counts[x.name])]


def _times_in_words(working: Working, subjects: Sample) -> list[str]:
    """The problem: each group's times, as a book would print them."""
    is_numbered = any(re.fullmatch(r"[nd]\d+", column.name) for column in working.columns)
    lines = []
    for number, (group, part) in enumerate(split_by_group(subjects).items(), 1):
        name = f"Group {number} ({group})" if is_numbered else str(group)
        times = ",  ".join(follow_up_of(part, i) for i in in_time_order(part))
        lines.append(f"{'Times' if len(subjects.groups) < 2 else name}:  {times}")
    unit = f"Times are in {subjects.unit}. " if subjects.unit else ""
    entry = "" if subjects.entry is None else " Each subject is followed from entry to exit."
    moves = f" {ARROW} marks a change of group." * any(ARROW in line for line in lines)
    return [*lines, f"{unit}A + marks a censored time.{entry}{moves}"]
