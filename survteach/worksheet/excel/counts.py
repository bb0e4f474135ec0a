"""Which given columns a student could count for themselves, and the times to count them from."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from survteach.data.counting import number_at
from survteach.data.grouped import Intervals
from survteach.data.subjects import Sample
from survteach.worksheet.formulas import Column
from survteach.worksheet.values import BLOCK
from survteach.worksheet.working import Working

MOST_SUBJECTS = 200  # whose times are printed


def subjects_of(working: Working) -> Sample | None:
    """The subjects behind a working, if they are known and few enough to print."""
    data = working.data._subjects if isinstance(working.data, Intervals) else working.data
    return data if isinstance(data, Sample) and len(data) <= MOST_SUBJECTS else None


def countable(working: Working) -> list[Column]:
    """The columns that come out right when counted from the printed times and groups alone.

    Counts that rest on anything else, such as strata or a covariate, are not among them.
    """
    subjects = subjects_of(working)
    if subjects is None or BLOCK in working.given:
        return []
    counts = dict(_counts(working, subjects))
    return [
        column
        for column in working.columns
        if column.name in counts
        and column.name in working.given
        and np.shape(counts[column.name]) == (working.rows,)
        and np.allclose(working.values[column], counts[column.name], rtol=1e-9, atol=0)
    ]


def times_in_words(working: Working, subjects: Sample) -> list[str]:
    """The problem: each group's times, as a book would print them."""
    is_numbered = any(re.fullmatch(r"[nd]\d+", column.name) for column in working.columns)
    lines = []
    for number, (group, part) in enumerate(subjects._split().items(), 1):
        name = f"Group {number} ({group})" if is_numbered else str(group)
        times = ",  ".join(part._written(i) for i in part._in_time_order())
        lines.append(f"{'Times' if len(subjects.groups) < 2 else name}:  {times}")
    unit = f"Times are in {subjects.unit}. " if subjects.unit else ""
    entry = "" if subjects.entry is None else " Each subject is followed from entry to exit."
    return [*lines, f"{unit}A + marks a censored time.{entry}"]


def _counts(working: Working, subjects: Sample) -> Iterator[tuple[str, ArrayLike]]:
    groups = list(subjects._split().values())
    if isinstance(working.data, Intervals):
        for name in ("entering", "events", "censored"):
            if name in working.data.frame:
                yield name, working.data.frame[name].to_numpy(float)
    elif working.key.name == "time":
        times = working.values[working.key]
        risk = subjects._risk_sets(times)
        yield from {"at_risk": risk.at_risk, "events": risk.events}.items()
        yield "censored", number_at(subjects.time[~subjects.event], times)
        for number, group in enumerate(groups, 1):
            risk = group._risk_sets(times)
            yield from {f"n{number}": risk.at_risk, f"d{number}": risk.events}.items()
    elif working.key.name == "group":
        yield "events", [group.event.sum() for group in groups]
        yield "total_time", [(g.time - (0 if g.entry is None else g.entry)).sum() for g in groups]
