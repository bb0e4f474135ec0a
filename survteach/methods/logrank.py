"""The log-rank test: a 2×2 table at each event time, added up."""

import numpy as np

from survteach.data.base import SurvivalData
from survteach.data.grouped import Intervals
from survteach.data.risk_tables import Counts
from survteach.data.subjects import Sample
from survteach.methods import comparing, counted
from survteach.methods.comparing import d, d1, d2, n, n1, n2, p_value_of
from survteach.methods.counted import t
from survteach.printing import exact
from survteach.worksheet.formulas import Case, Column, Result, Total, larger
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Working

e1 = Column("e1", "e₁", "expected events in group 1", n1 * d / n, heading="Expected", total=True)
v = Column(
    "v",
    "v",
    "variance of d₁",
    n1 * n2 * d * (n - d) / (n**2 * (n - 1)),
    heading="Variance",
    total=True,
    unless=Case(n <= 1, 0, "With one subject left, the table could not have been otherwise."),
)

observed1 = Result("observed1", "O₁", "observed in group 1", Total(d1), exact=True)
expected1 = Result("expected1", "E₁", "expected in group 1", Total(e1))
observed2 = Result("observed2", "O₂", "observed in group 2", Total(d2), exact=True)
expected2 = Result("expected2", "E₂", "expected in group 2", observed1 + observed2 - expected1)
u = Result("u", "U", "excess in group 1", observed1 - expected1)
variance = Result("variance", "V", "variance of U", Total(v))
chi2 = Result(
    "chi2", "χ²", "log-rank statistic", u**2 / variance, undefined="V is 0: nothing could vary."
)
df = Result("df", "df", "degrees of freedom", exact=True)
p_value = p_value_of(chi2, df)
chi2_corrected = Result(
    "chi2_corrected",
    "χ²(corrected)",
    "continuity-corrected statistic",
    larger(abs(u) - 0.5, 0) ** 2 / variance,
    undefined=chi2.undefined,
)
chi2_approximate = Result(
    "chi2_approximate",
    "χ²(approximate)",
    "approximate statistic",
    (observed1 - expected1) ** 2 / expected1 + (observed2 - expected2) ** 2 / expected2,
    unless=Case(variance <= 0, np.nan, chi2.undefined),
)


def logrank(data: Sample | Intervals | Counts) -> Worksheet:
    """Test whether two groups have the same survival curve.

    Parameters
    ----------
    data : Sample, Intervals or Counts
        Data in two groups. With intervals, the numbers exposed stand for the numbers at risk.

    Returns
    -------
    Worksheet
        A row for each event time, with ``time``, ``d1``, ``n1``, ``d2``, ``n2``, ``d``, ``n``,
        ``e1`` and ``v``. Its results are ``observed1``, ``expected1``, ``observed2``,
        ``expected2``, ``u``, ``variance``, ``chi2``, ``df``, ``p_value``, ``chi2_corrected`` and
        ``chi2_approximate``.

    References
    ----------
    Mantel (1966), Cancer Chemotherapy Reports 50, 163–170.

    Examples
    --------
    >>> sheet = sv.logrank(sv.sample({"A": "1 2 3", "B": "4 5 6"}))
    >>> round(sheet.results["chi2"], 4), round(sheet.results["p_value"], 4)
    (5.0517, 0.0246)
    """
    counted.require(data, "logrank", Sample, Intervals, Counts)
    comparing.require_two_groups(data, "logrank")
    working = comparing.from_group_counts(data, extra={"df": 1})(
        method="logrank",
        title="Log-rank test",
        tables=[[t, d1, n1, d2, n2, d, n, e1, v]],
        results=[
            *(observed1, expected1, observed2, expected2, u, variance),
            *(chi2, df, p_value, chi2_corrected, chi2_approximate),
        ],
        meaning=_meaning,
        conventions=[
            *comparing.conventions(data),
            "P is two-sided, and comes from χ² without the correction. The correction stops at 0.",
        ],
    )
    return Worksheet({None: working})


def _meaning(working: Working) -> str:
    data: SurvivalData = working.data
    if working.rows == 0:
        return "There are no events to compare."
    if np.isnan(working["chi2"]):
        return "No event could have fallen in a different group, so the groups cannot be compared."
    return (
        f"Group 1 ({data.groups[0]}) had {data._about.events(working['observed1'])} where "
        f"{exact(working['expected1'], 3)} were expected; if the groups were alike, a gap at least "
        f"this large, either way, would arise {comparing.how_often(working['p_value'])}."
    )
