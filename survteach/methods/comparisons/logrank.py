"""The log-rank test: a 2×2 table at each event time, added up."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from survteach.data.internal import words_for
from survteach.data.intervals import Intervals
from survteach.data.risk_tables import Counts
from survteach.data.subjects import Sample
from survteach.errors import check_option
from survteach.methods.common import group_columns, p_values
from survteach.methods.common.group_columns import (
    NO_VARIANCE,
    ONE_LEFT,
    GroupCounts,
    at_risk_in,
    events_in,
)
from survteach.methods.common.p_values import SIDES, df
from survteach.methods.common.several_rows import COMPARISONS, cautioned
from survteach.methods.common.strata import Strata, strata_of, stratum_number
from survteach.methods.comparisons import logrank_groups
from survteach.methods.comparisons.logrank_weights import Weights, weighting
from survteach.methods.plumbing import options as o
from survteach.methods.plumbing.declaration import declare
from survteach.printing import exact
from survteach.reading.columns import ColumnOrValues
from survteach.worksheet.formulas import (
    Case,
    Column,
    Rebuilder,
    Result,
    Total,
    larger,
    smaller,
    sqrt,
)
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Grid, Working

d1, n1, d2, n2 = events_in(1), at_risk_in(1), events_in(2), at_risk_in(2)
d = Column("d", "d", "events in both groups", d1 + d2, exact=True, total=True)
n = Column("n", "n", "number at risk in both groups", n1 + n2, exact=True)

e1 = Column("e1", "e₁", "expected events in group 1", n1 * d / n, heading="Expected", total=True)
v = Column(
    "v",
    "v",
    "variance of d₁",
    n1 * n2 * d * (n - d) / (n**2 * (n - 1)),
    heading="Variance",
    total=True,
    unless=Case(n <= 1, 0, ONE_LEFT),
)

observed1 = Result("observed1", "O₁", "observed in group 1", Total(d1), exact=True)
expected1 = Result("expected1", "E₁", "expected in group 1", Total(e1))
observed2 = Result("observed2", "O₂", "observed in group 2", Total(d2), exact=True)
expected2 = Result(
    "expected2",
    "E₂",
    "expected in group 2",
    observed1 + observed2 - expected1,
    unless=Case(expected1 >= observed1 + observed2, 0, "Group 2 was not at risk at any event."),
)
u = Result("u", "U", "excess in group 1", observed1 - expected1)
variance = Result("variance", "V", "variance of U", Total(v))

chi2 = Result("chi2", "χ²", "log-rank statistic", u**2 / variance, undefined=NO_VARIANCE)
z = Result("z", "z", "normal deviate", u / sqrt(variance), undefined=NO_VARIANCE)

relative_rate1 = Result("relative_rate1", "θ₁", "O/E in group 1", observed1 / expected1)
relative_rate2 = Result("relative_rate2", "θ₂", "O/E in group 2", observed2 / expected2)

chi2_corrected = Result(
    "chi2_corrected",
    "χ²(corrected)",
    "continuity-corrected statistic",
    larger(abs(u) - 0.5, 0) ** 2 / variance,
    undefined=NO_VARIANCE,
)
z_corrected = Result(
    "z_corrected",
    "z(corrected)",
    "continuity-corrected normal deviate",
    larger(u - 0.5, 0) / sqrt(variance),
    unless=Case(u < 0, smaller(u + 0.5, 0) / sqrt(variance), "U is moved half a unit towards 0."),
    undefined=NO_VARIANCE,
)
chi2_approximate = Result(
    "chi2_approximate",
    "χ²(approximate)",
    "approximate statistic",
    (observed1 - expected1) ** 2 / expected1 + (observed2 - expected2) ** 2 / expected2,
    unless=Case(variance <= 0, np.nan, NO_VARIANCE),
)


# With weights, U and V are the totals of these. The weights themselves are in logrank_weights.py.
w = Column("weight", "w", "weight")
weighted_u = Column(
    "weighted_u", "u", "weighted excess", w * (d1 - e1), heading="Excess", total=True
)
weighted_v = Column(
    "weighted_v", "w²v", "weighted variance", w**2 * v, heading="Variance", total=True
)

_STRATA_LISTED = 20
_WEIGHTED = "wilcoxon|gehan|weight"


@declare(
    "Log-rank test",
    chapter=7,
    takes=(Sample, Intervals, Counts),
    compares="any",
    options=[o.WEIGHTS, o.POWERS, o.STRATA, o.SIDES, o.TREND, o.SCORES],
    slips=["conventions", "counting", "comparisons"],
    picture="comparisons.logrank_picture",
    known_by="log ?rank|survdiff|sts test|mantel.?byar",
    telltales=["expected#", "e#"],
    guesses=lambda clues: [{}, {"weights": "wilcoxon"}] if clues.found(_WEIGHTED) else [{}],
    may_add_rows=True,
)
def logrank(
    data: Sample | Intervals | Counts,
    *,
    weights: Weights = "logrank",
    strata: ColumnOrValues | None = None,
    trend: logrank_groups.Trend = None,
    sides: str = "both",
) -> Worksheet:
    """Test whether the groups have the same survival curve.

    Parameters
    ----------
    data : Sample, Intervals or Counts
        Data in two or more groups. With intervals, the numbers exposed are the numbers at risk.
        If subjects change group, each counts in the group that they are in at the time. That is
        Mantel and Byar's test.
    weights : {"logrank", "wilcoxon", "tarone-ware", "peto"} or (p, q), optional
        How much each event time counts. Two numbers are Fleming and Harrington's powers.
    strata : str or list, optional
        A column, several columns, or a label for each subject. Groups are then compared only
        within each stratum, and the sums added up.
    trend : True, list or dict, optional
        Test for a trend across ordered groups, with these scores. ``True`` means 1, 2, 3, …,
        in the order that you gave the groups, or else that of the numbers in their labels.
    sides : {"both", "upper", "lower"}, optional
        For a one-sided P-value: whether only a high U counts as evidence, or only a low one.
        A high U means more events than expected in group 1 or, with `trend`, at high scores.

    Returns
    -------
    Worksheet
        A row for each event time, with ``time``, ``d1``, ``n1``, ``d2``, ``n2``, ``d``, ``n``,
        ``e1``, ``v`` and any ``weight``. Its results are ``chi2``, ``df`` and ``p_value``, and
        each group's ``observed1``, ``expected1`` and ``relative_rate1`` (O/E), and so on. Two
        groups, or a trend, add ``u``, ``variance`` and ``z``. Without weights there is
        ``chi2_approximate`` and, for two groups, ``chi2_corrected`` and ``z_corrected``.

        More groups have ``e2``, ``u2``, ``variance_1_2`` and the like, and the small tables
        ``"groups"`` and ``"covariance"``. A trend adds ``chi2_overall`` and ``chi2_departure``.

        Its picture is of the groups' survival curves. ``.plot(curve="excess")`` draws O − E as it
        builds up over time, and ``up_to=`` ends the time axis early.

    References
    ----------
    Mantel (1966), Cancer Chemotherapy Reports 50, 163–170.

    Mantel and Byar (1974), Journal of the American Statistical Association 69, 81–86.

    Examples
    --------
    >>> sheet = sv.logrank(sv.sample({"A": "1 2 3", "B": "4 5 6"}))
    >>> round(sheet.results["chi2"], 4), round(sheet.results["p_value"], 4)
    (5.0517, 0.0246)
    """
    check_option("sides", sides, SIDES)
    counts = group_columns.group_counts(data, strata_of(data, strata))
    if len(data.groups) == 2 and (trend is None or trend is False):
        working = _two_groups(counts, weights, sides)
    else:
        working = logrank_groups.work(counts, weights, trend, sides)
    return cautioned(Worksheet({None: working}), counts.data, COMPARISONS)


def _two_groups(counts: GroupCounts, weights: Weights, sides: str) -> Working:
    weighted = weighting(weights, n, d)
    columns = [*counts.first_columns, d1, n1, d2, n2, d, n, e1, v, *weighted.columns]
    others = [chi2_corrected, chi2_approximate]
    extras = [relative_rate1, relative_rate2, z_corrected]
    remark = " The continuity correction is not used for it, and stops at 0."
    rebuilt = Rebuilder([])
    if weighted.columns:
        columns += map(Rebuilder(weighted.columns), [weighted_u, weighted_v])
        own_u = replace(u, meaning="weighted excess in group 1", formula=Total(columns[-2]))
        rebuilt = Rebuilder([own_u, replace(variance, formula=Total(columns[-1]))])
        others, extras, remark = [], extras[:2], ""
    statistic = rebuilt(replace(chi2, meaning="test statistic") if weighted.columns else chi2)
    if sides == "both":
        test, extras = [statistic, df, p_values.from_chi2(statistic)], [*extras, rebuilt(z)]
    else:
        p_value = p_values.p_value(p_values.normal_tails(rebuilt(z), sides))
        test, extras = [rebuilt(z), p_value], [*extras, statistic, df]
    sums = [observed1, expected1, observed2, expected2, rebuilt(u), rebuilt(variance)]
    return counts.working(
        title=weighted.title_for(counts.data) + (", stratified" if counts.strata else ""),
        tables=[columns],
        grids=_by_stratum(counts.strata),
        results=[*sums, *test, *others],
        extras=extras,
        given={"df": 1},
        meaning=lambda working: _meaning(working, sides, is_weighted=bool(weighted.columns)),
        conventions=[*weighted.conventions, f"P is {SIDES[sides]}.{remark}"],
    )


def _by_stratum(strata: Strata | None) -> Sequence[Grid]:
    if strata is None or len(strata.labels) > _STRATA_LISTED:
        return []
    sums = {"observed1": ("O₁", d1), "expected1": ("E₁", e1), "variance": ("V", v)}

    def cells(number: int, label: object) -> list[Result]:
        return [
            Result(
                f"{name}[{number}]",
                symbol,
                f"total of the {column.meaning}, in stratum {label}",
                Total(column, stratum_number.equals(number)),
                exact=column.exact,
            )
            for name, (symbol, column) in sums.items()
        ]

    rows = [(str(label), cells(i, label)) for i, label in enumerate(strata.labels, start=1)]
    return [Grid("strata", "The sums within each stratum", ["Stratum", "O₁", "E₁", "V"], rows)]


def _meaning(working: Working, sides: str, *, is_weighted: bool) -> str:
    data = working.data
    if working.rows == 0:
        return "There are no events to compare."
    if np.isnan(working["chi2"]):
        return logrank_groups.NOTHING_TO_COMPARE
    gap = {
        "both": "gap at least this large, either way,",
        "upper": "result at least this unfavourable to group 1",
        "lower": "result at least this favourable to group 1",
    }[sides]
    return (
        f"Group 1 ({data.groups[0]}) had {words_for(data).events(working['observed1'])} where "
        f"{exact(working['expected1'], 3)} were expected; if the groups were alike, a "
        f"{'weighted ' * is_weighted}{gap} would arise {p_values.how_often(working['p_value'])}."
    )
