"""The 2×2 table at each event time, and the sums that tests and ratios are made from."""

import numpy as np

from survteach.methods.comparing import at_risk_in, events_in
from survteach.worksheet.formulas import Case, Column, Result, Total, larger, smaller, sqrt

NO_VARIANCE = "V is 0: nothing could vary."
ONE_LEFT = "With one subject left, the table could not have been otherwise."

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
