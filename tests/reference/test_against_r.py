"""Agreement with R's survival package. The command behind each value is in record.R."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import survteach as sv

HERE = Path(__file__).parent
SAMPLES = pd.read_csv(HERE / "samples.csv")
RECORDED = pd.read_csv(HERE / "recorded.csv", dtype={"values": str}, keep_default_na=False)


def limits(data, ci):
    table = sv.kaplan_meier(data.pooled(), ci=ci).table.query("survival > 0")
    return [table["lower"], table["upper"]]


def curve(data):
    table = sv.kaplan_meier(data.pooled()).table
    return [table["time"], table["at_risk"], table["survival"], table["se"].dropna()]


def median(data):
    return [sv.kaplan_meier(data.pooled()).results["median"]]


def hazard(data):
    return sv.nelson_aalen(data.pooled()).table[["cumulative_hazard", "se"]].T.to_numpy()


def mean(data):
    return pick(sv.restricted_mean(data.pooled(), until=6), "mean", "se")


def logrank(data, kind=None):
    options = {
        None: {},
        "strata": {"strata": "site"},
        "trend": {"strata": "site", "trend": [0, 1, 4]},
        "weighted": {"strata": "site", "weights": (1, 0)},
    }[kind]
    matrix = [f"variance_{min(i, j)}_{max(i, j)}" for i in (1, 2, 3) for j in (1, 2, 3)]
    return pick(sv.logrank(data, **options), "chi2", *matrix * (kind == "weighted"))


def stratified(data, ties):
    return sv.cox(data, "x + group", strata="site", ties=ties.replace("exact", "discrete"))


def cox(data, ties):
    fit = stratified(data, ties)
    return [*estimates(fit), *pick(fit, "loglik_null", "loglik", "chi2_score", "chi2_wald")]


def martingale(data, ties):
    return sorted(stratified(data, ties).martingale().table["residual"])


def schoenfeld(data, ties):
    return sorted(stratified(data, ties).schoenfeld().table["residual[x]"])


def time(data, ties):
    fit = sv.cox(data, "x", ties=ties).time_interaction()
    return [*estimates(fit), fit.results["loglik"]]


def interaction(data):
    return sv.cox(data, "x * group").coefficients["coef"]


def predict(data):
    return sv.cox(data, "x * group").predict({"x": 0.5, "group": "b"}).table["survival"]


def baseline(data):
    return sv.cox(data, "x * group").baseline().table["cumulative_hazard"]


def may(data, _hosmer):
    return pick(sv.cox(data, "x").may_hosmer(4), "chi2")


def exponential(data):
    fit = sv.exponential_regression(data, "x + group")
    return [*estimates(fit), fit.results["chi2_lr"]]


def weibull(data, shape="common"):
    sheet = sv.weibull(data, shape=shape)
    shapes = ["shape", "shape_se"] if shape == "common" else ["shape1", "shape2", "shape3"]
    return pick(sheet, *shapes, "scale1", "scale2", "scale3", "loglik")


def pick(sheet, *names):
    return [sheet.results[name] for name in names]


def estimates(fit):
    return fit.coefficients["coef"], fit.coefficients["se"]


@pytest.mark.parametrize(
    ("case", "name", "values"),
    [pytest.param(*row, id=f"{row.name} {row.case}") for row in RECORDED.itertuples(index=False)],
)
def test_agrees_with_r(case, name, values):
    frame = SAMPLES[SAMPLES["case"] == case]
    entry = "entry" if frame["entry"].any() else None
    data = sv.sample(frame, time="time", event="event", group="group", entry=entry)
    function, *options = name.split()
    ours = np.hstack(list(globals()[function](data, *options)))
    theirs = [np.nan if value == "NA" else float(value) for value in values.split()]
    np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-8)
