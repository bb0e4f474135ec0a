"""Survival from grouped data, if the hazard is constant within each interval."""

from dataclasses import replace

import numpy as np

from survteach.data.internal import words_for
from survteach.data.intervals import Intervals
from survteach.methods.common.risk_columns import d
from survteach.methods.curves.life_table import (
    end,
    exposed,
    hazard,
    hazard_constant,
    life_table,
    q,
    start,
    survival_end,
    width,
)
from survteach.methods.curves.nelson_aalen import cumulative_hazard
from survteach.methods.plumbing import options as o
from survteach.methods.plumbing.declaration import declare
from survteach.printing import percent
from survteach.worksheet.formulas import Column, Rebuilder, exp, running_sum
from survteach.worksheet.internal import workings_of
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Working

cumulative = replace(
    cumulative_hazard, meaning="cumulative hazard to the end", formula=running_sum(hazard * width)
)
survival = Column(
    "survival_from_hazard", "S", "survival to the end, from Ĥ", exp(-cumulative), heading="From Ĥ"
)


@declare(
    "Constant hazard in each interval",
    chapter=4,
    takes=(Intervals,),
    options=[o.WITHDRAWALS],
    slips=["counting", "curves"],
    picture="summaries.hazard_steps",
    countable=lambda working: [d],
)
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
    tables = workings_of(life_table(data, withdrawals=withdrawals))
    return Worksheet({group: _work(table) for group, table in tables.items()})


def _work(table: Working) -> Working:
    own = Rebuilder(table.columns)  # n′ may have another formula there.
    shown = [start, end, exposed, d, hazard, cumulative, survival, q, hazard_constant, survival_end]
    return replace(
        table,
        method="constant_hazards",
        title="Constant hazards within intervals",
        tables=[[*map(own, shown)]],
        results=[],
        meaning=_meaning,
        conventions=[
            table.conventions[0],
            "For h, those who have the event count as at risk for half of the interval.",
            *words_for(table.data).assumptions,
        ],
    )


def _meaning(working: Working) -> str:
    about = words_for(working.data)
    closed = np.flatnonzero(np.isfinite(working["survival_from_hazard"]))
    if len(closed) == 0:
        return "The only interval is open, so nothing can be estimated."
    last = closed[-1]
    return (
        f"By {about.duration(working['end'][last])}, the hazard rates leave "
        f"{percent(working['survival_from_hazard'][last])} {about.surviving}, and the life table "
        f"{percent(working['survival_end'][last])}."
    )
