"""Small inputs on which survival software is known to go wrong. Values are R survival 3.5-3's."""

import numpy as np
import pandas as pd
import pytest

import survteach as sv
from random_samples import as_sample, random_frame


def text(sheet):
    return " ".join(sheet.to_text().split())


def survival(data):
    return sv.kaplan_meier(data).table["survival"].tolist()


@pytest.mark.parametrize("last", [4, 24, 1000])
def test_a_curve_that_rests_on_one_half(last):
    data = sv.sample(range(1, last + 1))
    assert sv.kaplan_meier(data).results["median"] == (last + 1) / 2
    assert sv.kaplan_meier(data, median="first").results["median"] == last / 2
    assert sv.percentile(data, 25).results["estimate"] == last / 4 + 0.5


def test_a_median_that_is_not_reached():
    sheet = sv.kaplan_meier(sv.sample("1 2+ 3+"))
    assert np.isnan(sheet.results["median"])
    assert "not reached" in text(sheet)


def test_a_curve_that_reaches_zero_has_no_error_there():
    sheet = sv.kaplan_meier(sv.sample("1 2 3 4 5"))
    assert sheet.table["survival"].iloc[-1] == 0
    assert sheet.table.iloc[-1][["se", "se_peto", "lower", "upper"]].isna().all()
    assert "its standard error cannot be estimated" in text(sheet)


def test_the_risk_set_is_counted_just_before():
    assert sv.kaplan_meier(sv.sample("1 2 2 3")).table["at_risk"].tolist() == [4, 3, 1]


def test_an_event_at_time_zero():
    data = sv.sample("0 2 3")
    assert survival(data)[0] == pytest.approx(2 / 3)
    assert sv.restricted_mean(data).results["mean"] == pytest.approx(5 / 3)
    assert sv.exponential(data).results["rate"] == 3 / 5
    with pytest.raises(sv.DataError, match="row 1"):
        sv.weibull(data)


def test_times_that_differ_by_noise_tie():
    assert survival(sv.sample(time=[0.3, 0.1 + 0.2, 1], event=[0, 1, 1]))[0] == pytest.approx(2 / 3)


@pytest.mark.parametrize("method", [sv.kaplan_meier, sv.nelson_aalen, sv.w_scores, sv.logrank])
def test_no_events(method):
    sheet = method(sv.sample({"A": "1+ 2+", "B": "3+ 4+"}))
    assert "no events" in text(sheet)
    assert np.isnan(sheet.results.get("p_value", np.nan))
    assert "P =" not in text(sheet)


@pytest.mark.parametrize("method", [sv.cox, sv.exponential, sv.weibull, sv.exponential_regression])
def test_no_events_to_fit(method):
    with pytest.raises(sv.DataError, match="no events"):
        method(sv.sample({"A": "1+ 2+", "B": "3+ 4+"}))


def test_a_status_of_one_and_two():
    with pytest.raises(sv.DataError, match="event_value"):
        sv.sample(time=[1, 2, 3, 4], event=[2, 1, 2, 1])
    assert survival(sv.sample(time=[1, 2, 3, 4], event=[2, 1, 2, 1], event_value=2))[-1] == 0.375


def test_a_subject_is_not_at_risk_at_the_time_of_entry():
    data = sv.sample(time=[2, 4, 3, 5], event=[1, 1, 1, 0], entry=[0, 0, 1, 2])
    assert survival(data) == pytest.approx([2 / 3, 4 / 9, 2 / 9])


@pytest.mark.parametrize("unit", [1, 1e-80, 1e100])
def test_the_weibull_form_is_stated(unit):
    sheet = sv.weibull(sv.sample(unit * np.arange(1.0, 5)))
    assert sheet.results["shape"] == pytest.approx(2.453197, abs=1e-6)
    assert sheet.results["scale"] / unit == pytest.approx(2.828696, abs=1e-6)
    assert "S(t) = exp(−(λt)^k)" in text(sheet)


def test_an_infinite_weibull_shape():
    with pytest.raises(sv.DataError, match="infinite"):
        sv.weibull(sv.sample("1+ 2+ 3 3"))


def test_both_statistics_called_logrank():
    results = sv.logrank(sv.sample({"A": "1 2 3", "B": "4 5 6"})).results
    assert (results["chi2"], results["chi2_approximate"]) == pytest.approx((5.051661, 3.681757))


def test_a_group_that_meets_no_other_lowers_df():
    two = {"A": "2 4 5+", "B": "3 6 7"}
    results = sv.logrank(sv.sample({"early": "1+ 1+", **two})).results
    assert results["df"] == 1
    assert results["chi2"] == pytest.approx(sv.logrank(sv.sample(two)).results["chi2"])


@pytest.mark.parametrize(
    ("one", "zero", "ties", "beta"),
    [
        ("1 1 2", "1 2 3", "breslow", 0.693147),
        ("1 1 2", "1 2 3", "efron", 0.871327),
        ("1 1 2", "1 2 3", "discrete", 1.39605),
        ("1 1+ 6", "6 8+ 9", "breslow", 1.475285),
        ("1 1+ 6", "6 8+ 9", "efron", 1.676857),
        ("1 1+ 6", "6 8+ 9", "discrete", np.inf),
        ("1 1+ 6", "6 8+ 9", "marginal", np.inf),
        ("1 2", "3+ 4+", "breslow", np.inf),
        ("3+ 4+", "1 2", "efron", -np.inf),
        ("1", " ".join(map(str, range(2, 2000))), "breslow", np.inf),
    ],
    ids=lambda value: str(value)[:12],
)
def test_cox_estimates(one, zero, ties, beta):
    fit = sv.cox(sv.sample({0: zero, 1: one}), ties=ties)
    assert fit.coefficients["coef"].item() == pytest.approx(beta, abs=5e-6)
    assert ("is infinite" in text(fit)) == np.isinf(beta)
    assert np.isnan(fit.coefficients["se"].item()) == np.isinf(beta)


def test_the_first_newton_step():
    fit = sv.cox(sv.sample({0: "6 8+ 9", 1: "1 1+ 6"}))
    assert fit.iterations["beta"][1] == pytest.approx(1.6)
    assert fit.at(0).results["next_beta"] == pytest.approx(1.6)


@pytest.mark.parametrize("seed", [1, 13, 33, 42, 72, 103, 115])  # Rounding ends each differently.
@pytest.mark.parametrize("late", [False, True])
def test_a_covariate_that_puts_the_events_in_perfect_order(late, seed):
    frame = random_frame(seed, size=60, ties=False, late=late)
    fit = sv.cox(as_sample(frame.assign(x=-frame["time"])), "x")
    assert fit.results["coef"] == np.inf
    assert fit.results["loglik"] == pytest.approx(0, abs=1e-6)


def test_one_far_out_value_does_not_make_an_estimate_infinite():
    """Whoever has the first event and by far the highest risk adds nothing to the likelihood."""
    rows = pd.DataFrame({"time": [1, 2, 3, 4], "x": [-1e7, 1, 0, 1], "event": 1})
    fit = sv.cox(sv.sample(rows, time="time", event="event"), "x")
    assert fit.results["coef"] == pytest.approx(-np.log(2) / 2, rel=1e-5)


@pytest.mark.parametrize("method", [sv.cox, sv.exponential_regression])
def test_one_infinite_estimate_leaves_the_others_as_they_would_be_without_that_group(method):
    frame = random_frame(2, size=45, groups=3)
    frame.loc[frame["group"] == "c", "event"] = False
    found = method(as_sample(frame), "x + group").coefficients
    without = method(as_sample(frame[frame["group"] != "c"]), "x + group").coefficients
    assert found["coef"]["group[c]"] == -np.inf
    np.testing.assert_allclose(found[["coef", "se"]][:-1], without[["coef", "se"]], rtol=1e-4)


def test_failure_to_converge_is_put_in_words():
    data = sv.sample({"A": "0 0", "B": "1 2 3+"})  # A's mean is best at 0, where ℓ has no bound.
    with pytest.raises(sv.DataError, match="did not converge"):
        sv.exponential_regression(data, model="additive")


@pytest.mark.parametrize("method", [sv.cox, sv.exponential_regression])
def test_collinear_covariates_are_both_named(method):
    frame = random_frame(0)
    with pytest.raises(sv.DataError, match=r"'twice' can be worked out exactly from 'x',"):
        method(as_sample(frame.assign(twice=2 * frame["x"] + 1)), "site + x + twice")


def test_a_term_that_is_also_the_strata():
    with pytest.raises(sv.DataError, match="'site' does not vary"):
        sv.cox(as_sample(random_frame(0)), "x + site", strata="site")


@pytest.mark.parametrize("method", [sv.logrank, sv.cox, sv.hazard_ratio])
def test_a_misspelt_option_is_not_swallowed(method):
    with pytest.raises(TypeError, match="stratum"):
        method(as_sample(random_frame(0)), stratum="site")


def test_the_headline_figures_for_leukaemia():
    trial = sv.datasets.load("leukaemia")
    assert sv.permutation_test(trial).results["p_value"] == pytest.approx(2.612e-05, abs=5e-9)
    assert sv.cox(trial).at(0).results["information"] == pytest.approx(6.595682)
    assert sv.cox(trial).results["coef"] == pytest.approx(1.509191)
    assert sv.cox(trial, ties="efron").results["coef"] == pytest.approx(1.572125)


def test_the_product_form_of_the_baseline():
    # With β = ln 2, the risk sets weigh 9, 4 and 1.
    table = sv.cox(sv.sample({0: "1 2 3", 1: "1 1 2"})).baseline().table
    assert table["survival_product"].tolist() == pytest.approx([6 / 9, 6 / 9 * 2 / 4, 0], abs=1e-9)


def test_survival_is_not_compared_beyond_follow_up():
    data = sv.sample({"A": "1 2 3+", "B": "2 4 9"})
    with pytest.raises(sv.DataError, match="'A' is followed only to 3"):
        sv.compare_at(data, 5)
    assert "assumed to stay level" in text(sv.restricted_mean(data, until=5))
    assert sv.compare_means(data).table["mean"].tolist() == pytest.approx([2, 8 / 3])


def test_models_must_be_nested_and_of_the_same_data():
    data = as_sample(random_frame(0))
    small, big = sv.cox(data, "x"), sv.cox(data, "x * group")
    results = sv.compare_models(small, big).results
    assert results["df"] == 2
    assert "No value" not in repr(sv.compare_models(small, big))  # The first row never has a test.
    assert results["chi2"] == pytest.approx(big.results["chi2_lr"] - small.results["chi2_lr"])
    for other, problem in [
        (sv.cox(data, "group + site"), "nested"),
        (sv.cox(data, "x + group", ties="efron"), "same ties"),
        (sv.cox(data.where("site == 1"), "x + group"), "same subjects"),
        (sv.exponential_regression(data, "x + group"), "same kind"),
    ]:
        with pytest.raises(sv.DataError, match=problem):
            sv.compare_models(small, other)


class TestFormulas:
    frame = random_frame(0).assign(
        **{"dose (mg)": lambda f: f["x"] + 5, "note": ["1", "old"] + ["2"] * 28}
    )
    data = as_sample(frame)

    @pytest.mark.parametrize(
        ("formula", "names"),
        [
            ("dose (mg)", ["dose (mg)"]),
            (["dose (mg)", "group"], ["dose (mg)", "group[b]"]),
            ("`dose (mg)` * group", ["dose (mg)", "group[b]", "dose (mg):group[b]"]),
            ("C(site) + group:x", ["site[1]", "group[a]:x", "group[b]:x"]),
            ("(x + site) ** 2", ["x", "site", "x:site"]),
        ],
    )
    def test_names(self, formula, names):
        assert sv.cox(self.data, formula).coefficients.index.tolist() == names

    @pytest.mark.parametrize(
        ("formula", "column"),
        [
            ("log(`dose (mg)`)", np.log(frame["x"] + 5)),
            ("I(x ** 2 / 10)", frame["x"] ** 2 / 10),
            ("I(x > 0 and group == 'a')", (frame["x"] > 0) & (frame["group"] == "a")),
        ],
    )
    def test_calculations(self, formula, column):
        expected = sv.cox(as_sample(self.frame.assign(y=column)), "y").results["coef"]
        assert sv.cox(self.data, formula).results["coef"] == pytest.approx(expected)

    @pytest.mark.parametrize(
        ("formula", "message"),
        [
            ("grop", "Did you mean 'group'"),
            ("time ~ x", "leave out ~"),
            ("x +", "cannot be read"),
            ("x - 1", "must list"),
            ("", "must list"),
            ("log(x)", "row"),
            ("note", "row 2.*'old'"),
            ("*".join(["x"] * 30), "too big"),
            ("(x + site) ** 99", "too big"),
        ],
    )
    def test_refusals(self, formula, message):
        with pytest.raises(sv.DataError, match=message):
            sv.cox(self.data, formula)

    @pytest.mark.parametrize(
        "template", ["open({!r}, 'w')", "I(open({!r}, 'w') > 0)", "{{open({!r}, 'w')}}"]
    )
    def test_nothing_is_run(self, template, tmp_path):
        with pytest.raises(sv.DataError):
            sv.cox(self.data, template.format(str(tmp_path / "ran")))
        assert not list(tmp_path.iterdir())

    def test_a_missing_value_is_not_dropped(self):
        frame = self.frame.assign(x=pd.array([1.0, None] + [2.0] * 28))
        with pytest.raises(sv.DataError, match="'x' is missing: row 2"):
            sv.cox(as_sample(frame), "x")
