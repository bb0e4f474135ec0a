"""The identities that the workbook teaches, on seeded random samples."""

import numpy as np
import pytest

import survteach as sv
from random_samples import as_sample, random_frame, random_sample

pytestmark = pytest.mark.parametrize("seed", range(8))
TIES = ["breslow", "efron", "discrete", "marginal"]
RANK_METHODS = [
    sv.logrank,
    lambda data: sv.logrank(data, weights="peto", strata="site"),
    lambda data: sv.logrank(data, weights=(0.5, 1), trend=True),
    sv.w_scores,
    sv.permutation_test,
    lambda data: sv.permutation_test(data, method="monte-carlo", draws=500),
    lambda data: sv.hazard_ratio(data, method="mantel-haenszel"),
    lambda data: sv.cox(data, "x + group", ties="efron", strata="site"),
    lambda data: sv.cox(data, "x").may_hosmer(3),
]
OTHER_METHODS = [sv.exponential, sv.weibull, sv.compare_means, sv.exponential_regression]


def assert_same_results(one, other):
    assert one.results == pytest.approx(other.results, rel=1e-7, abs=1e-9, nan_ok=True)


def test_scores_add_up_to_observed_minus_expected(seed):
    data = random_sample(seed, groups=3, late=seed % 2)
    scores, test = sv.w_scores(data).results, sv.logrank(data).results
    for i in (1, 2, 3):
        assert scores[f"sum{i}"] == pytest.approx(test[f"observed{i}"] - test[f"expected{i}"])


@pytest.mark.parametrize("groups", [2, 4])
def test_the_score_test_with_discrete_ties_is_the_logrank_test(seed, groups):
    data = random_sample(seed, size=40, groups=groups, late=seed % 2)
    fit = sv.cox(data, ties="discrete", strata="site")
    assert fit.results["chi2_score"] == pytest.approx(
        sv.logrank(data, strata="site").results["chi2"]
    )


def test_score_and_information_at_zero_are_the_logrank_sums(seed):
    data = random_sample(seed, late=seed % 2)
    at_zero, test = sv.cox(data, ties="discrete").at(0).results, sv.logrank(data).results
    assert (at_zero["score"], at_zero["information"]) == pytest.approx(
        (-test["u"], test["variance"])
    )


def test_the_four_ways_with_ties_agree_without_ties(seed):
    data = random_sample(seed, ties=False, late=seed % 2)
    first, *others = (sv.cox(data, "x + group", ties=ties) for ties in TIES)
    for other in others:
        assert_same_results(first, other)


@pytest.mark.parametrize("formula", ["x", "group"])
def test_the_table_by_hand_leads_where_the_fit_went(seed, formula):
    fit = sv.cox(random_sample(seed, late=seed % 2), formula, strata="site")
    for step in fit.iterations.itertuples():
        by_hand = fit.at(step.beta).results
        assert [by_hand[name] for name in ("loglik", "score", "information")] == pytest.approx(
            [step.loglik, step.score, step.information], abs=1e-9
        )


def test_row_order_never_matters(seed):
    frame = random_frame(seed, size=24, late=seed % 2)
    data, shuffled = as_sample(frame), as_sample(frame.sample(frac=1, random_state=seed))
    for method in [*RANK_METHODS, *OTHER_METHODS]:
        assert_same_results(method(data), method(shuffled))
    for method in (sv.risk_sets, sv.kaplan_meier, sv.nelson_aalen, sv.restricted_mean):
        assert method(data).table.equals(method(shuffled).table)


def test_a_monotone_change_of_time_leaves_rank_methods_alone(seed):
    frame = random_frame(seed, size=24, late=seed % 2)
    stretched = frame.assign(time=np.log1p(frame["time"]) ** 3, entry=np.log1p(frame["entry"]) ** 3)
    for method in RANK_METHODS:
        assert_same_results(method(as_sample(frame)), method(as_sample(stretched)))


@pytest.mark.parametrize(("scale", "offset"), [(1e-9, 0), (1e9, 0), (1, 1e7), (-365, 2e5)])
@pytest.mark.parametrize("fit", [sv.cox, sv.exponential_regression])
def test_covariates_of_any_scale_or_offset_fit(seed, scale, offset, fit):
    frame = random_frame(seed, late=seed % 2)
    moved = as_sample(frame.assign(x=frame["x"] * scale + offset))
    for formula in ("x", "x * group"):
        before, after = fit(as_sample(frame), formula), fit(moved, formula)
        assert after.results["chi2_lr"] == pytest.approx(before.results["chi2_lr"], abs=1e-5)
        assert scale * after.coefficients["coef"]["x"] == pytest.approx(
            before.coefficients["coef"]["x"], rel=1e-5
        )


def test_a_prediction_does_not_depend_on_where_zero_is(seed):
    frame = random_frame(seed)
    near = sv.cox(as_sample(frame), "x").predict({"x": 1})
    far = sv.cox(as_sample(frame.assign(x=frame["x"] + 1e5)), "x").predict({"x": 1e5 + 1})
    np.testing.assert_allclose(far.table["survival"], near.table["survival"], rtol=1e-6)


def test_without_censoring_the_curve_and_the_mean_are_the_ordinary_ones(seed):
    times = random_frame(seed)["time"].to_numpy()
    curve = sv.kaplan_meier(sv.sample(times))
    shares = (times > curve.table[["time"]].to_numpy()).mean(axis=1)
    np.testing.assert_allclose(curve.table["survival"], shares, atol=1e-12)
    np.testing.assert_allclose(curve.table["se"][:-1], np.sqrt(shares * (1 - shares) / 30)[:-1])
    assert curve.results["median"] == np.median(times)
    mean = sv.restricted_mean(sv.sample(times)).results
    assert (mean["mean"], mean["se"]) == pytest.approx((times.mean(), times.std() / np.sqrt(30)))


def test_a_weibull_shape_of_one_is_the_exponential_model(seed):
    data = random_sample(seed, late=seed % 2)
    constant, weibull = sv.exponential(data).results, sv.weibull(data, shape=1).results
    for name in ("loglik", "rate1", "ratio", "chi2_lr"):
        assert weibull[name] == pytest.approx(constant[name])
    for model in ("multiplicative", "additive"):
        fit = sv.exponential_regression(data, model=model)
        assert fit.results["loglik"] == pytest.approx(constant["loglik"])
