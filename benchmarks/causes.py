"""The methods for competing causes on large samples, from raw arrays to results."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from measuring import KINDS, Row, growth, race
from statsmodels.duration.survfunc import CumIncidenceRight

import survteach as sv

Arrays = dict[str, np.ndarray]

FEW, MANY = 10_000, 100_000


def study(subjects: int, *, whole_days: bool) -> Arrays:
    """Ten years of follow-up, in no order. Cause 1 depends on x, and 0 is censored."""
    random = np.random.default_rng(0)
    x, group = random.normal(size=subjects), random.integers(0, 2, subjects)
    ends = [
        random.uniform(0, 3650, subjects),
        random.exponential(3000 * np.exp(-0.5 * x)),
        random.exponential(2000, subjects),
    ]
    time = np.ceil(np.min(ends, axis=0)) if whole_days else np.min(ends, axis=0)
    return {"time": time, "cause": np.argmin(ends, axis=0), "group": group, "x": x}


def _our_curve(a: Arrays) -> Any:
    data = sv.sample(time=a["time"], cause=a["cause"], censored_value=0)
    return sv.cumulative_incidence(data, 1).table["incidence"].iloc[-1]


def _statsmodels_curve(a: Arrays) -> Any:
    with np.errstate(all="ignore"):  # Its standard error divides by 0 if no one is left.
        return CumIncidenceRight(a["time"], a["cause"]).cinc[0][-1]


def _results(method: Callable[..., Any], a: Arrays) -> Any:
    data = sv.sample(pd.DataFrame(a), time="time", cause="cause", censored_value=0, group="group")
    return method(data, 1).results


METHODS = {
    "Cumulative incidence": _our_curve,
    "Gray's test": partial(_results, sv.gray_test),
    "Fine–Gray": partial(_results, partial(sv.fine_gray, formula="x + group")),
}


def rows() -> Iterator[Row]:
    """The race with statsmodels, which also finds standard errors; and each method's growth."""
    for kind, whole_days in KINDS.items():
        few, many = (study(size, whole_days=whole_days) for size in (FEW, MANY))
        ours, theirs = partial(_our_curve, many), partial(_statsmodels_curve, many)
        title = f"Cumulative incidence, {kind}"
        yield race(title, ours, "statsmodels", theirs, 1, rounds=101, rtol=1e-6)
        yield from (growth(f"{name}, {kind}", x, few, many, FEW) for name, x in METHODS.items())
