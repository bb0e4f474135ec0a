"""The life table: survival and hazard from counts in intervals."""

from dataclasses import replace

import numpy as np

from survteach.data.grouped import Intervals
from survteach.errors import DataError, check_option
from survteach.methods import counted, limits, mistakes
from survteach.methods.counted import c, d
from survteach.printing import percent
from survteach.worksheet.formulas import (
    Case,
    Column,
    First,
    Previous,
    Result,
    Total,
    is_defined,
    larger,
    ln,
    running_product,
    running_sum,
    sqrt,
)
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Working

WITHDRAWALS = {
    "half": "The censored count as at risk for half of their last interval",
    "end": "The censored count as at risk for the whole of their last interval",
}
_NOT_PUBLISHED = "Only the numbers exposed were given."

start = Column("start", "start", "start of the interval", exact=True)
end = Column("end", "end", "end of the interval", exact=True)
width = Column(
    "width",
    "w",
    "width",
    end - start,
    heading="Width",
    exact=True,
    undefined="The interval is open.",
)
n = Column(
    "entering", "n", "number entering", heading="Entering", exact=True, goes_down_by=counted.LEAVERS
)


def number_exposed(withdrawals: str) -> Column:
    """The column n′, under one assumption about when the censored leave."""
    check_option("withdrawals", withdrawals, WITHDRAWALS)
    formula = n - c / 2 if withdrawals == "half" else n
    return Column("exposed", "n′", "number exposed to risk", formula, heading="Exposed", exact=True)


@mistakes.marked_for(
    mistakes.counting.slips, mistakes.curves.in_life_table, mistakes.curves.in_band
)
def life_table(
    data: Intervals, *, ci: str = "log-log", level: float = 0.95, withdrawals: str = "half"
) -> Worksheet:
    """Estimate survival and the hazard rate from grouped data.

    Parameters
    ----------
    data : Intervals
        Each group gets a table of its own.
    ci : {"log-log", "plain", "log"}, optional
        The scale on which the confidence limits are found.
    level : float, optional
        The confidence level.
    withdrawals : {"half", "end"}, optional
        Whether the censored are at risk for half of their last interval, or all of it.

    Returns
    -------
    Worksheet
        A row for each interval, with ``start``, ``end``, ``entering``, ``events``, ``censored``,
        ``exposed``, ``q`` and ``p``; ``survival``, ``greenwood_sum``, ``se``, ``lower`` and
        ``upper`` at the interval's start; and ``width``, ``hazard``, ``hazard_se``,
        ``hazard_lower``, ``hazard_upper``, ``hazard_constant``, ``survival_end`` and ``area``. Its
        results are ``median`` and ``restricted_mean``.
        Its plot takes ``curve="survival"`` or ``"hazard"``, and ``up_to=`` to end the axis early.

    Examples
    --------
    >>> results = sv.life_table(sv.datasets.load("ovarian")).results
    >>> round(results["median"], 2), round(results["restricted_mean"], 2)
    (0.94, 3.92)
    """
    counted.require(data, "life_table", Intervals)
    limits.check_level(level)
    exposed = number_exposed(withdrawals)
    if data._only_exposed:
        if withdrawals == "end":
            raise DataError(f'withdrawals="end" needs the numbers entering. {_NOT_PUBLISHED}')
        exposed = replace(exposed, formula=None)
    return counted.for_each_group(data, lambda part: _work(part, exposed, ci, level, withdrawals))


def _work(data: Intervals, exposed: Column, ci: str, level: float, withdrawals: str) -> Working:
    # Intervals that no one reaches have nothing to estimate from.
    reached = data._column("exposed" if data._only_exposed else "entering") > 0
    if not reached.any():
        raise DataError("No one enters any interval. Check the numbers entering or exposed.")
    rows = data._take(np.logical_or.accumulate(reached[::-1])[::-1])
    tables, results = _formulas(exposed, ci, first_start=float(rows._column("start")[0]))
    given = {str(name): rows._column(name) for name in rows._rows}
    unreached = len(reached) - len(given["start"])
    return Working(
        method="life_table",
        title="Life table",
        tables=tables,
        results=results,
        given={**given, "level": level},
        data=rows,
        meaning=_meaning,
        headings=counted.headings(data) | {"start": counted.headings(data)["time"]},
        sources={
            name: counted.who_is_in_interval(rows, name)
            for name in given
            if name not in ("start", "end")
        },
        conventions=[
            "The numbers exposed are taken as given."
            if data._only_exposed
            else f'{WITHDRAWALS[withdrawals]} (withdrawals="{withdrawals}").',
            "Ŝ, its error and its limits belong to the start of each interval.",
            limits.convention(ci, level),
            "The limits of h are h ± z·SE(h), cut off at 0.",
            "The median and the mean take Ŝ to fall in a straight line across each interval.",
            *(["Later intervals, which no one reaches, have no rows."] if unreached else []),
            *data._about.assumptions,
        ],
    )


def _formulas(
    exposed: Column, ci: str, first_start: float
) -> tuple[list[list[Column]], list[Result]]:
    q = Column("q", "q", "chance of the event in this interval", d / exposed, heading="Risk")
    p = Column(
        "p", "p", "chance of getting past this interval", 1 - q, heading="Conditional survival"
    )
    survival = Column(
        "survival",
        "Ŝ",
        "estimated survival to the start",
        running_product(Previous(p, first=1)),
        heading="Survival at start",
    )
    survival_end = Column(
        "survival_end",
        "Ŝ(end)",
        "estimated survival to the end",
        survival * p,
        heading="Survival at end",
        unless=Case(end >= np.inf, np.nan, width.undefined),
    )
    term = Column("greenwood_term", "g", "interval's own term", q / (exposed * p), places=6)
    greenwood_sum = Column(
        "greenwood_sum",
        "G",
        "sum in Greenwood's formula",
        running_sum(Previous(term, first=0)),
        heading="Greenwood's sum",
        places=6,
        undefined="Once Ŝ is 0, its error cannot be estimated.",
    )
    band = limits.limits(ci, survival, greenwood_sum)

    hazard = Column("hazard", "h", "hazard rate", d / (width * (exposed - d / 2)), heading="Hazard")
    hazard_se = Column(
        "hazard_se",
        "SE(h)",
        "standard error of the hazard rate",
        hazard * sqrt((1 - (hazard * width / 2) ** 2) / d),
        heading="Error",
        unless=Case(
            hazard * width >= 2, 0, "All those exposed had the event, so the formula gives 0."
        ),
        undefined="It needs a closed interval with at least one event.",
    )
    spread = limits.z * hazard_se
    hazard_limits = [
        Column(f"hazard_{side}", f"h({side})", f"{side} limit of h", formula, heading="Limit")
        for side, formula in [("lower", larger(hazard - spread, 0)), ("upper", hazard + spread)]
    ]
    hazard_constant = Column(
        "hazard_constant",
        "λ",
        "constant hazard that would give p",
        -ln(p) / width,
        heading="If constant",
        undefined="It needs a closed interval that someone gets past.",
    )
    area = Column(
        "area", "A", "area under Ŝ", width * (survival + survival_end) / 2, heading="Area"
    )

    halfway = start + width * (survival - 0.5) / (survival - survival_end)
    ends_on_half = First(end, where=survival_end <= 0.5)
    passes_half = First(halfway, where=survival_end < 0.5)
    median = Result(
        "median",
        "median",
        "median survival time",
        passes_half,
        unless=Case(
            is_defined(ends_on_half) > is_defined(passes_half),
            ends_on_half,
            "Ŝ comes down to exactly 0.5, and goes no lower.",
        ),
        missing="not reached",
        undefined="Ŝ is still above 0.5 at the end of the last closed interval.",
    )
    areas = Total(area, where=end < np.inf)
    mean = Result(
        "restricted_mean",
        "mean",
        "mean, restricted to the closed intervals",
        first_start + areas if first_start else areas,
    )
    counts = [d] if exposed.formula is None else [n, d, c]
    return [
        [
            start,
            end,
            *counts,
            exposed,
            q,
            p,
            survival,
            greenwood_sum,
            band.se,
            band.lower,
            band.upper,
        ],
        [start, end, width, hazard, hazard_se, *hazard_limits, hazard_constant, survival_end, area],
    ], [median, mean]


def _meaning(working: Working) -> str:
    about = working.data._about
    closed = np.flatnonzero(np.isfinite(working["end"]))
    if len(closed) == 0:
        return "The only interval is open, so nothing can be estimated."
    horizon = about.duration(working["end"][closed[-1]])
    median = working["median"]
    fall = (
        "stays above one half"
        if np.isnan(median)
        else f"falls to one half at {about.duration(median, 3)}"
    )
    return (
        f"The estimated share {about.surviving} {fall}; by {horizon} it is "
        f"{percent(working['survival_end'][closed[-1]])}."
    )
