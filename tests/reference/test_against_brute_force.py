"""Where no other package has a method, its definition is worked out in full on tiny data."""

from itertools import combinations, permutations

import numpy as np
import pytest
from scipy.optimize import minimize

import survteach as sv
from random_samples import as_sample, random_frame, random_sample

SEEDS = range(5)


def written_out(frame, beta, ties):
    risk = np.exp(beta[0] * frame["x"] + beta[1] * (frame["group"] == "b")).to_numpy()
    total = 0.0
    for time in frame.loc[frame["event"], "time"].unique():
        at_risk = np.flatnonzero((frame["entry"] < time) & (frame["time"] >= time))
        tied = np.flatnonzero((frame["time"] == time) & frame["event"])
        if ties == "discrete":
            every = sum(risk[list(each)].prod() for each in combinations(at_risk, len(tied)))
            total += np.log(risk[tied].prod() / every)
        else:
            orders = risk[np.array(list(permutations(tied)))]
            left = risk[at_risk].sum() - orders.cumsum(axis=1) + orders
            total += np.log((orders / left).prod(axis=1).sum())
    return total


def derivatives(function, at, step=1e-3):
    """The slope and the curvature, by central differences refined by Richardson's method."""

    def slope(f, x):
        moves = step * np.eye(len(x))
        wide, narrow = (
            np.array([(f(x + k * move) - f(x - k * move)) / (2 * k * step) for move in moves])
            for k in (2, 1)
        )
        return (4 * narrow - wide) / 3

    return slope(function, at), slope(lambda x: slope(function, x), at)


def assert_is_the_peak(loglik, at, sheet_loglik, se):
    slope, curvature = derivatives(loglik, at)
    covariance = np.linalg.inv(-curvature)
    assert sheet_loglik == pytest.approx(loglik(at), rel=1e-10)
    assert covariance @ slope == pytest.approx(np.zeros(len(at)), abs=1e-7)
    assert np.sqrt(covariance.diagonal())[: len(se)] == pytest.approx(se, rel=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("ties", ["marginal", "discrete"])
def test_exact_ties(seed, ties):
    frame = random_frame(seed, size=13, late=seed % 2)
    fit = sv.cox(as_sample(frame), "x + group", ties=ties)
    coef, se = fit.coefficients[["coef", "se"]].T.to_numpy()
    assert_is_the_peak(lambda b: written_out(frame, b, ties), coef, fit.results["loglik"], se)
    for beta in ([0, 0], [3, -4]):
        assert fit.at(beta).results["loglik"] == pytest.approx(written_out(frame, beta, ties))


@pytest.mark.parametrize("ties", ["marginal", "discrete"])
@pytest.mark.parametrize(("size", "tied"), [(500, 50), (3000, 1500)])
def test_a_huge_tie_at_beta_zero_is_one_choice_among_all(ties, size, tied):
    from scipy.special import gammaln

    x = np.random.default_rng(0).normal(size=size)
    died = np.arange(size) < tied
    fit = sv.cox(sv.sample({"t": 2 - died, "d": died, "x": x}, time="t", event="d"), "x", ties=ties)
    log_choices = gammaln(size + 1) - gammaln(tied + 1) - gammaln(size - tied + 1)
    assert fit.results["loglik_null"] == pytest.approx(-log_choices, rel=1e-10)
    assert fit.at(fit.results["coef"]).results["score"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_additive_model(seed):
    frame = random_frame(seed, size=40, late=seed % 2)
    x = np.column_stack([np.ones(40), frame["x"], frame["group"] == "b"])

    def loglik(beta):
        mean = x @ beta
        if (mean <= 0).any():
            return -np.inf
        return (-(frame["event"] * np.log(mean)) - (frame["time"] - frame["entry"]) / mean).sum()

    fit = sv.exponential_regression(as_sample(frame), "x + group", model="additive")
    coef, se = fit.coefficients[["coef", "se"]].T.to_numpy()
    assert_is_the_peak(loglik, coef, fit.results["loglik"], se)
    searched = minimize(lambda b: -loglik(b), [6, 0, 0], method="Nelder-Mead")
    assert fit.results["loglik"] >= -searched.fun - 1e-9


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("lag", [0, 0.5])
def test_weibull_with_late_entry_and_a_lag(seed, lag):
    frame = random_frame(seed, late=True)
    exits, entries = (np.maximum(frame[name] - lag, 0) for name in ("time", "entry"))

    def loglik(parameters):
        log_ratio, shape, constant = parameters
        multiplier = np.exp(constant + log_ratio * (frame["group"] == "b"))
        hazard = multiplier * shape * exits ** (shape - 1)
        return (
            frame["event"] * np.log(hazard) - multiplier * (exits**shape - entries**shape)
        ).sum()

    found = sv.weibull(as_sample(frame), lag=lag).results
    at = np.array([np.log(found["ratio"]), found["shape"], found["shape"] * np.log(found["rate1"])])
    assert_is_the_peak(loglik, at, found["loglik"], [found["se"], found["shape_se"]])


def test_weibull_lag_at_a_known_shape():
    times = np.array([143, 164, 188, 188, 190, 192, 206, 209, 213, 216, 220, 227, 230, 234, 304])
    lags = np.arange(0, 143, 0.001)[:, None]
    profile = 2 * np.log(times - lags).sum(axis=1) - 15 * np.log(((times - lags) ** 3).sum(axis=1))
    found = sv.weibull(sv.sample(times), shape=3, lag="estimate").results
    assert found["lag"] == pytest.approx(lags[profile.argmax(), 0], abs=0.001)


def test_zelens_lag_is_the_first_event():
    results = sv.exponential(sv.sample("2+ 4 6 9+ 13"), lag="estimate").results
    assert (results["lag"], results["rate"]) == (4, 3 / (0 + 0 + 2 + 5 + 9))
    assert results["mean"] == pytest.approx(4 + 16 / 3)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("sides", ["both", "upper", "lower"])
@pytest.mark.parametrize(("size", "ties"), [(7, True), (15, True), (17, False)])
def test_permutation_test(seed, sides, size, ties):
    frame = random_frame(seed, size=size, ties=ties)
    times, events = frame["time"].to_numpy(), frame["event"].to_numpy()
    increments = events / (times >= times[:, None]).sum(axis=1)
    scores = events - (times <= times[:, None]) @ increments
    first = (frame["group"] == "a").to_numpy()
    sums = scores[np.array(list(combinations(range(size), first.sum())))].sum(axis=1)
    observed = scores[first].sum()
    beyond = {"both": abs(sums) - abs(observed), "upper": sums - observed, "lower": observed - sums}
    results = sv.permutation_test(as_sample(frame), sides=sides).results
    assert results["ways_in_all"] == len(sums)
    assert results["ways_as_extreme"] == (beyond[sides] > -1e-9).sum()


@pytest.mark.parametrize("seed", SEEDS)
def test_random_deals_come_within_their_stated_error(seed):
    data = random_sample(seed, size=24)
    exact = sv.permutation_test(data).results["p_value"]
    found = sv.permutation_test(data, method="monte-carlo", draws=5000, seed=seed).results
    assert found["p_value_se"] == pytest.approx(np.sqrt(exact * (1 - exact) / 5000), rel=0.3)
    assert abs(found["p_value"] - exact) < 4 * found["p_value_se"]


def test_peto_and_fleming_harrington_weights_by_hand():
    data = sv.sample({"A": "1 3", "B": "2 4+"})
    peto = sv.logrank(data, weights="peto").table["weight"]
    assert peto.tolist() == pytest.approx([4 / 5, 4 / 5 * 3 / 4, 4 / 5 * 3 / 4 * 2 / 3])
    late = sv.logrank(data, weights=(1, 2)).table["weight"]
    assert late.tolist() == pytest.approx([0, 3 / 4 * (1 / 4) ** 2, 1 / 2 * (1 / 2) ** 2])


def test_ratios_by_hand():
    # One table: 1 of 10 in group 1, and 4 of 10 in group 2.
    data = sv.sample({"A": "1" + " 2+" * 9, "B": "1 " * 4 + " 2+" * 6})
    v = 10 * 10 * 5 * 15 / (20**2 * 19)
    for method, ratio, variance in [
        ("o/e", 4, 2 / 2.5),
        ("peto", np.exp(1.5 / v), 1 / v),
        ("mantel-haenszel", 4, 1 / 1 - 1 / 10 + 1 / 4 - 1 / 10),
        ("mantel-haenszel-grouped", (4 / 8) / (1 / 9.5), 1 / 1 + 1 / 4),
        ("mantel-haenszel-odds", (4 / 6) / (1 / 9), 1 / 1 + 1 / 9 + 1 / 4 + 1 / 6),
    ]:
        results = sv.hazard_ratio(data, method=method).results
        assert (results["ratio"], results["se"] ** 2) == pytest.approx((ratio, variance))


def test_constant_hazards_by_hand():
    data = sv.sample("1 1 1+ 3 3+ 5+").grouped([0, 2, 6])
    table = sv.constant_hazards(data, withdrawals="end").table
    assert table["hazard"].tolist() == pytest.approx([2 / (2 * 5), 1 / (4 * 2.5)])
    assert table["survival_from_hazard"].tolist() == pytest.approx(np.exp([-0.4, -0.8]))
    assert table["hazard_constant"][0] == pytest.approx(-np.log(4 / 6) / 2)
