"""Work whose whole numbers outgrow 32 bits, which is all that NumPy gives them in a browser.

The browser runs this file too, so it imports nothing from the tests.
"""

import numpy as np
import pandas as pd

import survteach as sv

PAIRS = 50_000  # Their number, times that of the event times, is past 2³¹.
FIRST_IN_PAIR = 30_000  # In this many, the treated one has the first event.
LONG_CODES = [2**32 + 1, 20260101001, 1]


def billions(**more):
    rows = pd.DataFrame(
        {
            "time": [1, 2, 2, 3, 4, 5, 1, 2, 3, 4, 5, 5],
            "status": [1, 2, 0, 1, 1, 0, 2, 1, 1, 0, 1, 0],
            "arm": [*"aaaaaabbbbbb"],
            "many": [3, 5, 1, 4, 2, 9, 2, 6, 5, 3, 5, 8],
        }
    )
    rows["many"] = rows["many"].astype("int64") * 1_000_000_007
    status = more or {"event": rows["status"] > 0}
    return sv.sample(rows, time="time", group="arm", count="many", **status)


def matched_pairs():
    start = 2.0 * np.arange(PAIRS) + 1
    is_first = np.arange(PAIRS) < FIRST_IN_PAIR
    rows = pd.DataFrame(
        {
            "time": np.concatenate([start + ~is_first, start + is_first]),
            "treated": np.repeat([1, 0], PAIRS),
            "pair": np.tile(np.arange(PAIRS), 2),
        }
    )
    return sv.sample(rows.assign(event=1), time="time", event="event")


def crowd(**more):
    random, size = np.random.default_rng(32), 100_000
    rows = pd.DataFrame({"x": random.random(size), "status": random.integers(3, size=size)})
    rows = rows.assign(time=random.random(size) / (1 + rows.x), arm=rows.x > 0.5)
    return sv.sample(rows, time="time", group="arm", **(more or {"event": rows.status > 0}))


def visits():
    day = np.arange(1.0, 60_001)
    rows = pd.DataFrame({"lower": day - (day % 100 == 0) * 3, "upper": day})
    return sv.interval_censored(rows, lower="lower", upper="upper")


CAUSES = {"cause": "status", "censored_value": 0}
COUNTED = {
    "kaplan_meier": sv.kaplan_meier,
    "nelson_aalen": sv.nelson_aalen,
    "risk_sets": sv.risk_sets,
    "life_table": lambda data: sv.life_table(data.grouped([0, 2, 4, 6])),
    "restricted_mean": lambda data: sv.restricted_mean(data, until=4),
    "logrank": lambda data: sv.logrank(data, weights="wilcoxon"),
    "hazard_ratio": sv.hazard_ratio,
    "rates": lambda data: sv.rates(data, [2]),
    "poisson_regression": lambda data: sv.poisson_regression(data, breaks=[2]),
    "cox": lambda data: sv.cox(data, ties="efron"),
    "cumulative_incidence": lambda _: sv.cumulative_incidence(billions(**CAUSES), 1),
    "gray_test": lambda _: sv.gray_test(billions(**CAUSES), 1),
}
LONG = {
    "pairs": lambda: sv.cox(matched_pairs(), "treated", strata="pair"),
    "logrank": lambda: sv.logrank(crowd(), weights="wilcoxon"),
    "w_scores": lambda: sv.w_scores(crowd()),
    "concordance": lambda: sv.cox(crowd(), "x").concordance(),
    "proportional_hazards": lambda: sv.cox(crowd(), "x").proportional_hazards("rank"),
    "aft": lambda: sv.aft(crowd(), "x"),
    "gray_test": lambda: sv.gray_test(crowd(**CAUSES), 1),
    "fine_gray": lambda: sv.fine_gray(crowd(**CAUSES), 1, "x"),
    "turnbull": lambda: sv.turnbull(visits()),
    "hypergeometric": lambda: sv.hypergeometric(n1=300_000, n2=500_000, d=4),
    "sample_size": lambda: sv.sample_size(0.99999, median=5, follow_up=2),
}


def numbers(sheet):
    """Each result, and each column's total."""
    columns = sheet.table.select_dtypes("number").astype(float)
    totals = columns.where(np.isfinite(columns)).abs().sum().add_prefix("Σ ")
    results = {name: x for name, x in sheet.results.items() if isinstance(x, int | float)}
    return {**totals.to_dict(), **results}


def everything():
    sheets = {f"{name}, counted": make(billions()) for name, make in COUNTED.items()}
    sheets |= {name: make() for name, make in LONG.items()}
    found = {f"{name}: {k}": v for name, x in sheets.items() for k, v in numbers(x).items()}
    found["β of the pairs"] = sheets["pairs"].coefficients["coef"].item()
    found["the sample"] = repr(billions())
    found["the risk sets"] = sheets["risk_sets, counted"].to_text()
    found["who is at risk"] = str(sv.kaplan_meier(billions()["a"]).explain("at_risk", at=3))
    for kind, codes in {"numbers": LONG_CODES, "text": [*map(str, LONG_CODES)]}.items():
        groups = sv.sample(time=[1, 2, 3], event=[1, 1, 1], group=codes).groups
        found[f"long codes, as {kind}"] = repr(groups)
    alike = np.array([2**32 + 1, 1], dtype=np.int64)
    found["codes alike"] = repr(sv.sample(time=[1, 2], event=[1, 1], group=alike).groups)
    return found
