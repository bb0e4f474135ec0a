"""Every number that the source texts print, against its independently recomputed value."""

import csv
import os
import re
from functools import cache
from pathlib import Path

import pandas as pd
import pytest

import survteach as sv

TESTS = Path(__file__).parent.parent
with (TESTS / "fixtures" / "published.csv").open(encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file))

# Caplehorn and Bell's data are not ours to ship. To check those rows, give the path of a CSV file
# that has the columns time, status, dose, prison and clinic.
METHADONE = os.environ.get("SURVTEACH_METHADONE")

load = cache(sv.datasets.load)
LEVEL_1_96 = 0.950004209703559  # The limits were recomputed with z = 1.96 exactly.


def cell(sheet, column, at):
    table = sheet.table
    if at == "total":
        return table[column].sum()
    (value,) = table.loc[table["time" if "time" in table else "start"] == float(at), column]
    return value


def leukaemia(quantity, at):
    trial = load("leukaemia")
    if match := re.fullmatch("(hazard increment|cumulative hazard), (.*)", quantity):
        data = trial.pooled() if match[2] == "pooled" else trial[match[2]]
        column = "increment" if "increment" in quantity else "cumulative_hazard"
        return cell(sv.nelson_aalen(data), column, at)
    make, options, name = {
        "expected, 6-MP": (sv.logrank, {}, "expected1"),
        "expected, control": (sv.logrank, {}, "expected2"),
        "sum of W-scores, control = U(0)": (sv.w_scores, {}, "sum2"),
        "log-rank variance = I(0)": (sv.logrank, {}, "variance"),
        "O/E, 6-MP": (sv.hazard_ratio, {}, "relative_rate1"),
        "Mantel-Haenszel odds ratio, control to 6-MP": (
            sv.hazard_ratio,
            {"method": "mantel-haenszel-odds"},
            "ratio",
        ),
        "Mantel-Haenszel hazard ratio, control to 6-MP": (
            sv.hazard_ratio,
            {"method": "mantel-haenszel"},
            "ratio",
        ),
        "total time, 6-MP": (sv.exponential, {}, 0),
        "total time, control": (sv.exponential, {}, 1),
        "F(42, 18) upper 2.5% point": (sv.exponential, {}, "f_upper"),
        "F(42, 18) lower 2.5% point": (sv.exponential, {}, "f_lower"),
        "Cox beta, discrete ties": (sv.cox, {"ties": "discrete"}, "coef"),
        "Cox hazard ratio, discrete ties": (sv.cox, {"ties": "discrete"}, "hazard_ratio"),
        "Cox beta, marginal ties": (sv.cox, {"ties": "marginal"}, "coef"),
        "Cox hazard ratio, marginal ties": (sv.cox, {"ties": "marginal"}, "hazard_ratio"),
        "Weibull common shape": (sv.weibull, {}, "shape"),
        "Weibull ratio of rates": (sv.weibull, {}, "ratio_of_rates"),
        "Weibull hazard ratio": (sv.weibull, {}, "ratio"),
    }[quantity]
    sheet = make(trial, **options)
    return sheet.results[name] if isinstance(name, str) else sheet.table["total_time"][name]


def heart_attack(quantity, at):
    patients = load("heart_attack")
    curve, test = sv.kaplan_meier(patients.pooled()), sv.logrank(patients)
    if at:
        sheet, column = {
            "conditional survival": (curve, "p"),
            "survival": (curve, "survival"),
            "at risk": (sv.risk_sets(patients.pooled()), "at_risk"),
            "at risk, low": (test, "n1"),
            "at risk, normal": (test, "n2"),
            "expected, low": (test, "e1"),
            "variance": (test, "v"),
        }[quantity]
        return cell(sheet, column, at)
    fit = sv.cox(patients.select("normal", "low"))
    low = fit.coefficients.iloc[0]
    return {
        "fourth death time": curve.table["time"][3],
        "second death time, normal": sv.kaplan_meier(patients["normal"]).table["time"][1],
        "log-rank chi-square": test.results["chi2"],
        "log-rank P": test.results["p_value"],
        "time at risk": sv.exponential(patients).table["total_time"].sum(),
        "Cox beta, low": low["coef"],
        "Cox se": low["se"],
        "Wald z": low["z"],
        "Wald P": low["p_value"],
        "beta lower limit": low["coef_lower"],
        "beta upper limit": low["coef_upper"],
        "hazard ratio": low["hazard_ratio"],
        "hazard ratio se": low["hazard_ratio_se"],
        "hazard ratio lower limit": low["lower"],
        "hazard ratio upper limit": low["upper"],
        "log partial likelihood": fit.results["loglik"],
        "likelihood ratio chi-square": fit.results["chi2_lr"],
        "likelihood ratio P": fit.results["p_value"],
    }[quantity]


def ovarian(quantity, at):
    table = sv.life_table(load("ovarian"), ci="plain", level=LEVEL_1_96)
    if not at:
        return table.results[quantity.replace(" ", "_")]
    if "limits" in quantity:
        start, side = at.split()
        return cell(table, side if "survival" in quantity else f"hazard_{side}", start)
    return cell(table, quantity.removesuffix(" at start").replace(" ", "_"), at)


def alcohol(quantity, at):
    clinic = load("alcohol")
    curve, test = sv.kaplan_meier(clinic.pooled(), median="interpolated"), sv.logrank(clinic)
    if quantity == "median":
        return sv.kaplan_meier(clinic).results["median"][at]
    if at:
        sheet, column = {
            "at risk": (curve, "at_risk"),
            "conditional survival": (curve, "p"),
            "survival": (curve, "survival"),
            "Greenwood se": (curve, "se"),
            "Peto se": (curve, "se_peto"),
            "expected, female": (test, "e1"),
            "variance": (test, "v"),
        }[quantity]
        return cell(sheet, column, at)
    return {
        "mean restricted to 31 months": sv.restricted_mean(clinic.pooled(), until=31).results[
            "mean"
        ],
        "interpolated median": curve.results["median"],
        "corrected chi-square": test.results["chi2_corrected"],
        "approximate chi-square": test.results["chi2_approximate"],
        "log-rank chi-square": test.results["chi2"],
    }[quantity]


def colorectal(quantity, at):
    trial = load("colorectal")
    curve = sv.kaplan_meier(trial["linoleic acid"])
    if at:
        sheet, column = {
            "at risk, linoleic acid": (curve, "at_risk"),
            "conditional survival, linoleic acid": (curve, "p"),
            "survival, linoleic acid": (curve, "survival"),
            "expected, linoleic acid": (sv.logrank(trial), "e1"),
            "expected, control": (sv.logrank(trial.select("control", "linoleic acid")), "e1"),
        }[quantity]
        return cell(sheet, column, at)
    name = {
        "ratio of O/E": "ratio",
        "log ratio": "log_ratio",
        "se of log ratio": "se",
        "log ratio, lower 95% limit": "log_lower",
        "log ratio, upper 95% limit": "log_upper",
        "ratio, lower 95% limit": "lower",
        "ratio, upper 95% limit": "upper",
    }[quantity]
    return sv.hazard_ratio(trial, reference="control", level=0.95).results[name]


def hypertension(quantity, at):
    screened = load("hypertension")
    test = sv.logrank(screened)
    if match := re.fullmatch("(survival|se)(?: at start)?, (.*)", quantity):
        if at != "8":
            return cell(sv.life_table(screened[match[2]]), match[1], at)
        return sv.compare_at(screened, 8).table.set_index("group").loc[match[2], match[1]]
    if quantity in ("expected, <1.7", "variance"):
        return cell(test, "v" if quantity == "variance" else "e1", at)
    return {
        "observed, <1.7": test.results["observed1"],
        "corrected chi-square": test.results["chi2_corrected"],
        "approximate chi-square": test.results["chi2_approximate"],
        "z for survival at 2 years": sv.compare_at(screened, 2).results["z"],
    }[quantity]


def iud(quantity, at):
    sheet = sv.percentile(load("iud"), 50, level=LEVEL_1_96)
    if at:
        return cell(sheet, quantity, at)
    name = {
        "median": "estimate",
        "se of survival at the median": "se_at_estimate",
        "density at the median": "density",
        "se of the median": "se",
        "median lower limit": "lower",
        "median upper limit": "upper",
    }[quantity]
    return sheet.results[name]


def breast_hpa(quantity, at):
    if at:
        column = {"expected, negative": "e1", "variance": "v"}[quantity]
        return cell(sv.logrank(load("breast_hpa")), column, at)
    test, name = quantity.split()
    sheet = sv.logrank(load("breast_hpa"), weights=test.lower().replace("-", ""))
    return sheet.results[{"U": "u", "V": "variance", "chi-square": "chi2", "P": "p_value"}[name]]


SYMPTOMS = {"L": (0, 30), "M": (30, 70), "H": (70, 999), "L+M": (0, 70), "M+H": (30, 999)}


def having(frame, factor, level):
    if factor == "symptoms":
        return frame["symptom_weeks"].between(*SYMPTOMS[level], inclusive="left")
    if factor == "age":
        return (frame["age"] < 50) == (level == "L")
    if factor == "sex":
        return frame["sex"] == level
    return frame[factor].between(int(level[0]), int(level[-1]))


def brain_tumour(quantity, at):
    contrast, *subgroups = at.split(", ")
    factor, first, _, second = contrast.split()
    patients = load("brain_tumour")
    patients = patients.where(lambda f: having(f, factor, first) | having(f, factor, second))
    for subgroup in subgroups:
        patients = patients.where(having(patients.frame, *subgroup.split()))
    # The second group is put first here, since z is signed for group 1.
    results = sv.logrank(patients.by(~having(patients.frame, factor, second))).results
    name = {
        "expected, second group": "expected1",
        "variance": "variance",
        "corrected z, second group": "z_corrected",
        "O/E, first group": "relative_rate2",
        "O/E, second group": "relative_rate1",
    }[quantity]
    return results[name]


def methadone(quantity, at):
    if not METHADONE:
        pytest.skip("The methadone data are not shipped. Set SURVTEACH_METHADONE to a copy's path.")
    addicts = sv.sample(pd.read_csv(METHADONE), time="time", event="status")
    column = {
        "hazard ratio": "hazard_ratio",
        "hazard ratio se": "hazard_ratio_se",
        "Wald z": "z",
        "lower limit": "lower",
        "upper limit": "upper",
    }[quantity.removeprefix("Cox stratified by clinic, Breslow: ")]
    return sv.cox(addicts, "dose + prison", strata="clinic").coefficients.loc[at, column]


def test_the_table_is_whole():
    assert len(ROWS) == 587


@pytest.mark.parametrize("row", ROWS, ids=lambda row: "|".join(list(row.values())[:3]))
def test_published_value(row):
    # A row that no function above covers raises KeyError, and so fails.
    ours = globals()[row["dataset"]](row["quantity"], row["at"])
    assert ours == pytest.approx(float(row["computed"]), rel=1e-6, abs=1e-12)
