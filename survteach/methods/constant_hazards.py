"""Survival from grouped data, if the hazard is constant within each interval."""

from dataclasses import replace

import numpy as np

from survteach.data.grouped import Intervals
from survteach.methods import mistakes
from survteach.methods.life_table import life_table
from survteach.printing import percent
from survteach.worksheet.formulas import Column, exp, running_sum
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Working


@mistakes.marked_for(mistakes.counting.slips, mistakes.curves.in_life_table)
def constant_hazards(data: Intervals, *, withdrawals: str = "half") -> Worksheet:
    """Estimate survival from each interval's hazard rate, and set it beside the life table's.

    Parameters
    ----------
    data : Intervals
        Each group gets a table of its own.
    withdrawals : {"half", "end"}, optional
        As for `life_table`.

    Returns
    -------
    Worksheet
        A row for each interval. ``hazard`` is events over time at risk, and leads to
        ``cumulative_hazard`` and ``survival_from_hazard``. The other route runs from ``q`` to
        the life table's ``survival_end``, and to ``hazard_constant``, the rate that gives it.

        Its picture is of the hazards. ``.plot(curve="log-survival")`` draws the survival that
        follows from them, on a log scale.

    Examples
    --------
    >>> first = sv.constant_hazards(sv.datasets.load("ovarian")).table.iloc[0]
    >>> first[["survival_from_hazard", "survival_end"]].round(3).tolist()
    [0.485, 0.469]
    """
    tables = life_table(data, withdrawals=withdrawals)._workings
    return Worksheet({group: _work(table) for group, table in tables.items()})


def _work(table: Working) -> Working:
    by_name = {column.name: column for column in table.columns}
    cumulative = Column(
        "cumulative_hazard",
        "Ĥ",
        "cumulative hazard to the end",
        running_sum(by_name["hazard"] * by_name["width"]),
        heading="Cumulative hazard",
    )
    survival = Column(
        "survival_from_hazard",
        "S",
        "survival to the end, from Ĥ",
        exp(-cumulative),
        heading="From Ĥ",
    )
    before = [by_name[name] for name in ("start", "end", "exposed", "events", "hazard")]
    after = [by_name[name] for name in ("q", "hazard_constant", "survival_end")]
    return replace(
        table,
        method="constant_hazards",
        title="Constant hazards within intervals",
        tables=[[*before, cumulative, survival, *after]],
        results=[],
        meaning=_meaning,
        conventions=[
            table.conventions[0],
            "For h, those who have the event count as at risk for half of the interval.",
            *table.data._about.assumptions,
        ],
    )


def _meaning(working: Working) -> str:
    about = working.data._about
    closed = np.flatnonzero(np.isfinite(working["survival_from_hazard"]))
    if len(closed) == 0:
        return "The only interval is open, so nothing can be estimated."
    last = closed[-1]
    return (
        f"By {about.duration(working['end'][last])}, the hazard rates leave "
        f"{percent(working['survival_from_hazard'][last])} {about.surviving}, and the life table "
        f"{percent(working['survival_end'][last])}."
    )
