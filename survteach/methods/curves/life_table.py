"""The life table: survival and hazard from counts in intervals."""

from dataclasses import replace

import numpy as np

from survteach.data.internal import column_of, has_only_exposed, only_rows, rows_of, words_for
from survteach.data.intervals import Intervals
from survteach.errors import DataError, check_option, setting
from survteach.methods.common import confidence, risk_columns
from survteach.methods.common.risk_columns import c, d
from survteach.methods.curves import kaplan_meier
from survteach.methods.plumbing import options as o
from survteach.methods.plumbing.clues import Clues, Guess
from survteach.methods.plumbing.declaration import declare
from survteach.printing import percent
from survteach.worksheet.formulas import (
    Case,
    Column,
    First,
    Previous,
    Quantity,
    Rebuilder,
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
n = replace(risk_columns.n, name="entering", meaning="number entering", heading="Entering")


exposed = Column(
    "exposed", "n′", "number exposed to risk", n - c / 2, heading="Exposed", exact=True
)

q = Column("q", "q", "chance of the event in this interval", d / exposed, heading="Risk")
p = Column("p", "p", "chance of getting past this interval", 1 - q, heading="Conditional survival")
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
greenwood_term = Column("greenwood_term", "g", "interval's own term", q / (exposed * p), places=6)
greenwood_sum = replace(
    kaplan_meier.greenwood_sum, formula=running_sum(Previous(greenwood_term, first=0)), places=6
)
se = Column(
    "se", "SE", "standard error of Ŝ", survival * sqrt(greenwood_sum), heading="Standard error"
)


hazard = Column("hazard", "h", "hazard rate", d / (width * (exposed - d / 2)), heading="Hazard")
hazard_se = Column(
    "hazard_se",
    "SE(h)",
    "standard error of the hazard rate",
    hazard * sqrt((1 - (hazard * width / 2) ** 2) / d),
    heading="Standard error",
    unless=Case(hazard * width >= 2, 0, "All those exposed had the event, so the formula gives 0."),
    undefined="It needs a closed interval with at least one event.",
)
spread = confidence.z * hazard_se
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

area = Column("area", "A", "area under Ŝ", width * (survival + survival_end) / 2, heading="Area")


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
mean = Result(
    "restricted_mean",
    "mean",
    "mean, restricted to the closed intervals",
    Total(area, where=end < np.inf),
)

WITHDRAWALS = {
    "half": "The censored count as at risk for half of their last interval",
    "end": "The censored count as at risk for the whole of their last interval",
}


def _guesses(clues: Clues) -> list[Guess]:
    """Unless it is plainly a life table, it may be in discrete time, with nothing to halve."""
    says_so = clues.is_named or clues.found("life.?table|actuarial|ltable|withdr")
    is_plain = says_so or "exposed" in clues.roles or "w" in clues.symbols
    return [{}] if is_plain else [{}, {"withdrawals": "end"}]


@declare(
    "Life table",
    chapter=4,
    takes=(Intervals,),
    options=[o.CI, o.LEVEL, o.WITHDRAWALS],
    slips=["counting", "curves"],
    picture="curves.life_table_curves",
    worked_out=[exposed, q, p, survival_end],
    countable=lambda working: [n, d, c],
    known_by="life ?table|actuarial|ltable",
    telltales=["exposed"],
    guesses=_guesses,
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
    check_option("withdrawals", withdrawals, WITHDRAWALS)
    if has_only_exposed(data) and withdrawals == "end":
        raise DataError(
            f"{setting('withdrawals', 'end')} needs the numbers entering. Only the numbers exposed "
            "were given."
        )
    return risk_columns.for_each_group(data, lambda part: _work(part, ci, level, withdrawals))


def _work(data: Intervals, ci: str, level: float, withdrawals: str) -> Working:
    # Intervals that no one reaches have nothing to estimate from.
    reached = column_of(data, "exposed" if has_only_exposed(data) else "entering") > 0
    if not reached.any():
        raise DataError("No one enters any interval. Check the numbers entering or exposed.")
    rows = only_rows(data, np.logical_or.accumulate(reached[::-1])[::-1])
    *_, lower, upper = confidence.of_survival(ci, survival, greenwood_sum, se)
    counts = [d] if has_only_exposed(data) else [n, d, c]
    curve = [exposed, q, p, survival, greenwood_sum, se, lower, upper]
    rates = [width, hazard, hazard_se, *hazard_limits, hazard_constant, survival_end, area]
    changed: list[Quantity] = []
    if has_only_exposed(data) or withdrawals == "end":
        changed.append(replace(exposed, formula=None if has_only_exposed(data) else n))
    if first_start := float(column_of(rows, "start")[0]):
        changed.append(replace(mean, formula=first_start + Total(area, where=end < np.inf)))
    rebuilt = Rebuilder(changed)
    tables = [[*map(rebuilt, [start, end, *own])] for own in ([*counts, *curve], rates)]
    given = {str(name): column_of(rows, name) for name in rows_of(rows)}
    unreached = len(reached) - len(given["start"])
    return Working(
        tables=tables,
        results=[rebuilt(median), rebuilt(mean)],
        given={**given, "level": level},
        data=rows,
        meaning=_meaning,
        headings={"start": risk_columns.headings(data)["time"]},
        sources={
            name: risk_columns.who_is_in_interval(rows, name)
            for name in given
            if name not in ("start", "end")
        },
        conventions=[
            "The numbers exposed are taken as given."
            if has_only_exposed(data)
            else f'{WITHDRAWALS[withdrawals]} (withdrawals="{withdrawals}").',
            "Ŝ, its standard error and its limits belong to the start of each interval.",
            confidence.convention(ci, level),
            "The limits of h are h ± z·SE(h), cut off at 0.",
            "The median and the mean take Ŝ to fall in a straight line across each interval.",
            *(["Later intervals, which no one reaches, have no rows."] if unreached else []),
            *words_for(data).assumptions,
        ],
    )


def _meaning(working: Working) -> str:
    about = words_for(working.data)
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
