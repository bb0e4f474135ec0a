"""Kaplan–Meier, the log-rank test and Cox's model on large samples, from raw arrays to results."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from measuring import KINDS, Row, growth, in_turn, peak_mb, race
from statsmodels.duration.survfunc import SurvfuncRight, survdiff

import survteach as sv

try:
    import lifelines
    from lifelines.statistics import logrank_test
except ImportError:  # It needs pandas 2.
    lifelines = None

SMALL, LARGE = 100_000, 1_000_000
COEFFICIENTS = {"x1": 0.5, "x2": -0.3, "x3": 0.2, "x4": 0.0, "x5": 0.1}


@dataclass(frozen=True)
class Arrays:
    """A study, as a user would hold it before giving it to any library."""

    time: np.ndarray
    event: np.ndarray
    group: np.ndarray
    covariates: dict[str, np.ndarray]

    def frame(self) -> pd.DataFrame:
        """The columns for a regression."""
        return pd.DataFrame({"time": self.time, "event": self.event, **self.covariates})


def study(subjects: int, *, whole_days: bool) -> Arrays:
    """Ten years of follow-up, in no order, with about 70% having the event."""
    random = np.random.default_rng(0)
    group = random.integers(0, 2, subjects)
    covariates = {name: random.normal(size=subjects) for name in COEFFICIENTS}
    eta = 0.02 * group + sum(beta * covariates[name] for name, beta in COEFFICIENTS.items())
    ends, closes = random.exponential(1000 * np.exp(-eta)), random.uniform(0, 3650, subjects)
    time = np.minimum(ends, closes)
    return Arrays(np.ceil(time) if whole_days else time, 1 * (ends <= closes), group, covariates)


# Each returns the same number or numbers as its peers, so that they can be checked against it.
def _our_curve(a: Arrays) -> Any:
    return sv.kaplan_meier(sv.sample(time=a.time, event=a.event)).table["survival"].iloc[-1]


def _statsmodels_curve(a: Arrays) -> Any:
    return SurvfuncRight(a.time, a.event).surv_prob[-1]


def _lifelines_curve(a: Arrays) -> Any:
    return lifelines.KaplanMeierFitter().fit(a.time, a.event).survival_function_.iloc[-1, 0]


def _our_test(a: Arrays) -> Any:
    return sv.logrank(sv.sample(time=a.time, event=a.event, group=a.group)).results["chi2"]


def _statsmodels_test(a: Arrays) -> Any:
    return survdiff(a.time, a.event, a.group)[0]


def _lifelines_test(a: Arrays) -> Any:
    one, two = a.group == 0, a.group == 1
    return logrank_test(a.time[one], a.time[two], a.event[one], a.event[two]).test_statistic


def _our_cox(a: Arrays) -> Any:
    data = sv.sample(a.frame(), time="time", event="event")
    return sv.cox(data, " + ".join(COEFFICIENTS), ties="efron").coefficients["coef"].to_numpy()


def _lifelines_cox(a: Arrays) -> Any:
    return lifelines.CoxPHFitter().fit(a.frame(), "time", "event").params_.to_numpy()


@dataclass(frozen=True)
class Method:
    """Our way, the peer that it races, and lifelines' way, whose memory it must not exceed."""

    name: str
    ours: Callable[[Arrays], Any]
    peer: str
    theirs: Callable[[Arrays], Any]
    in_lifelines: Callable[[Arrays], Any]
    limits: tuple[float, float]  # with times in whole days, and with no ties
    sizes: tuple[int, int] = (SMALL, LARGE)


METHODS = [
    Method(
        "Kaplan–Meier", _our_curve, "statsmodels", _statsmodels_curve, _lifelines_curve, (0.75, 1.5)
    ),
    Method("Log-rank", _our_test, "statsmodels", _statsmodels_test, _lifelines_test, (0.75, 1.5)),
    Method(
        "Cox", _our_cox, "lifelines", _lifelines_cox, _lifelines_cox, (0.25, 0.25), (10_000, SMALL)
    ),
]


def rows() -> Iterator[Row]:
    """Time, memory and growth, for each method and each kind of time."""
    for method in METHODS:
        for kind, limit in zip(KINDS, method.limits, strict=True):
            yield from _compare(method, kind, limit)
    yield from _counted()


def _counted() -> Iterator[Row]:
    """A hundred rows that stand for a million subjects, beside the same rows with one each."""
    a = study(100, whole_days=True)
    frame = a.frame().assign(group=a.group, k=10_000)
    efron = partial(sv.cox, formula="x1 + x2", ties="efron")

    def results(method: Callable[..., Any], count: str | None) -> Any:
        data = sv.sample(frame, time="time", event="event", group="group", count=count)
        return method(data).results

    for name, method in {
        "Kaplan–Meier": sv.kaplan_meier,
        "Log-rank": sv.logrank,
        "Cox": efron,
    }.items():
        many, few = in_turn(
            partial(results, method, "k"), partial(results, method, None), rounds=21
        )
        yield Row(name, many, "100 subjects", few, 2, family="1,000,000 counted in 100 rows")


def _compare(method: Method, kind: str, limit: float) -> Iterator[Row]:
    title = f"{method.name}, {kind}"
    studies = {size: study(size, whole_days=KINDS[kind]) for size in method.sizes}
    for size, arrays in studies.items():
        if size < SMALL or (method.peer == "lifelines" and not lifelines):
            continue
        work = title if size == SMALL else f"{title}, {size:,}"
        ours, theirs = partial(method.ours, arrays), partial(method.theirs, arrays)
        rounds = 3 if method.peer == "lifelines" else 15 if size == LARGE else 101
        yield race(work, ours, method.peer, theirs, limit, rounds=rounds, rtol=1e-4, atol=1e-5)
        if lifelines:
            memory = peak_mb(partial(method.in_lifelines, arrays))
            yield Row(work, peak_mb(ours), "lifelines", memory, 1, "MB", family="Memory")
    yield growth(title, method.ours, *studies.values(), method.sizes[0])
