"""Agreement with statsmodels and SciPy, on the methods that R's survival package lacks."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.duration.survfunc import survdiff
from statsmodels.stats.contingency_tables import StratifiedTable

import survteach as sv
from random_samples import random_sample

SEEDS = range(6)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("groups", [2, 3])
@pytest.mark.parametrize(
    ("weights", "theirs"),
    [
        ("logrank", {}),
        ("wilcoxon", {"weight_type": "gb"}),
        ("tarone-ware", {"weight_type": "tw"}),
    ],
)
def test_weighted_stratified_tests(seed, groups, weights, theirs):
    data = random_sample(seed, size=60, groups=groups)
    frame = data.frame
    chi2, p_value = survdiff(
        data.time, frame["event"], frame["group"].to_numpy(str), strata=frame["site"], **theirs
    )
    results = sv.logrank(data, weights=weights, strata="site").results
    assert (results["chi2"], results["p_value"]) == pytest.approx((chi2, p_value), rel=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_mantel_haenszel_ratios(seed):
    data = random_sample(seed, size=60, late=seed % 2)
    rows = sv.logrank(data).table.query("n1 > 0 and n2 > 0")
    cells = [[rows.d2, rows.n2 - rows.d2], [rows.d1, rows.n1 - rows.d1]]
    theirs = StratifiedTable(np.array(cells, dtype=float))
    odds = sv.hazard_ratio(data, method="mantel-haenszel-odds").results
    assert odds["ratio"] == pytest.approx(theirs.oddsratio_pooled)
    assert (odds["lower"], odds["upper"]) == pytest.approx(theirs.oddsratio_pooled_confint())
    hazards = sv.hazard_ratio(data, method="mantel-haenszel").results
    assert hazards["ratio"] == pytest.approx(theirs.riskratio_pooled)


@pytest.mark.parametrize(("n1", "n2", "d"), [(21, 12, 3), (2, 5, 6), (10_000, 300, 200), (1, 0, 1)])
def test_hypergeometric(n1, n2, d):
    sheet = sv.hypergeometric(n1=n1, n2=n2, d=d)
    expected = stats.hypergeom.pmf(sheet.table["d1"], n1 + n2, n1, d)
    np.testing.assert_allclose(sheet.table["probability"], expected, rtol=1e-8, atol=1e-300)
    assert expected.sum() == pytest.approx(1)
    assert sheet.results["e1"] == pytest.approx(n1 * d / (n1 + n2))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("sides", "alternative"), [("upper", "greater"), ("lower", "less")])
def test_one_sided_p_values(seed, sides, alternative):
    data = random_sample(seed)
    first, second = (
        stats.CensoredData.right_censored(data[name].time, ~data[name].event) for name in "ab"
    )
    theirs = stats.logrank(first, second, alternative=alternative)
    results = sv.logrank(data, sides=sides).results
    assert (results["z"], results["p_value"]) == pytest.approx((theirs.statistic, theirs.pvalue))
