"""The other methods of chapters 15 to 20 on large samples, from raw arrays to results."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm
from estimates import COEFFICIENTS, LARGE, SMALL, Arrays, lifelines, study
from measuring import KINDS, Row, growth, in_turn, race

import survteach as sv

FEW = SMALL // 10
YEARLY, DAILY = np.arange(0, 3650, 365), np.arange(3650)
TERMS = list(COEFFICIENTS)
FITTERS = {"Weibull": "Weibull", "log-normal": "LogNormal", "log-logistic": "LogLogistic"}


def rows() -> Iterator[Row]:
    """Each method beside its peer, if it has one; and on ten times the rows."""
    for part in (_person_time, _several_rows, _aft, _concordance, _visits):
        yield from part()


def _sample(a: Arrays) -> sv.Sample:
    return sv.sample(a.frame(), time="time", event="event")


def _person_time() -> Iterator[Row]:
    def ours(a: Arrays, breaks: np.ndarray = YEARLY) -> Any:
        return sv.poisson_regression(_sample(a), TERMS, breaks=breaks).coefficients["coef"]

    def theirs(a: Arrays) -> Any:
        who, band = np.nonzero(a.time[:, None] > YEARLY)
        end = np.append(YEARLY[1:], np.inf)[band]
        time = np.minimum(a.time[who], end) - YEARLY[band]
        events = a.event[who] * (a.time[who] <= end)
        x = np.column_stack([*(x[who] for x in a.covariates.values()), np.eye(len(YEARLY))[band]])
        return sm.GLM(events, x, sm.families.Poisson(), exposure=time).fit().params[: len(TERMS)]

    def rates(a: Arrays) -> Any:
        return sv.rates(sv.sample(time=a.time, event=a.event, group=a.group), YEARLY).table

    few, many = (study(size, whole_days=True) for size in (SMALL, LARGE))
    title, yearly = "Poisson regression", partial(ours, few)
    yield race(f"{title}, 10 bands", yearly, "statsmodels", partial(theirs, few), 1, atol=1e-6)
    daily, usual = in_turn(partial(ours, few, DAILY), yearly, rounds=3)
    yield Row(f"{title}, 3,650 bands", daily, "10 bands", usual, 2)
    yield growth(title, ours, few, many, SMALL)
    yield growth("Rates", rates, few, many, SMALL)


def stretches(rows: int, *, whole_days: bool) -> pd.DataFrame:
    """Two rows for each subject, in no order. Half of the subjects switch between them."""
    random, arrays = np.random.default_rng(1), study(rows // 2, whole_days=whole_days)
    # Among so many random times, a few would be close enough to count as tied. Ranks never are.
    time = arrays.time if whole_days else 0.007 * (1 + np.argsort(np.argsort(arrays.time)))
    frame = arrays.frame().assign(time=time + 1, id=np.arange(rows // 2))
    cut = time * random.uniform(0.1, 0.9, rows // 2)
    cut = np.ceil(cut) if whole_days else cut
    before = frame.assign(start=0, time=cut, event=0, switched=0)
    after = frame.assign(start=cut, switched=arrays.group)
    return pd.concat([before, after]).sample(frac=1, random_state=0, ignore_index=True)


def _several_rows() -> Iterator[Row]:
    terms = ["switched", *TERMS]

    def cox(frame: pd.DataFrame, *, is_checked: bool) -> Any:
        data = sv.sample(frame, time="time", event="event", entry="start", subject="id")
        fit = sv.cox(data, " + ".join(terms), ties="efron", robust=is_checked)
        if is_checked:
            for x in fit.deviance(), fit.cox_snell(), fit.dfbeta("x1"), fit.proportional_hazards():
                assert len(x.table)
        return fit.coefficients["coef"]

    def theirs(frame: pd.DataFrame) -> Any:
        fitter = lifelines.CoxTimeVaryingFitter()
        return fitter.fit(frame, "event", "start", "time", id_col="id").params_[terms]

    def switching(method: Any, a: Arrays) -> Any:
        waits = np.random.default_rng(1).exponential(500, len(a.time))
        data = sv.sample(time=a.time, event=a.event).switch_at(waits, "treated")
        return method(data.by("treated")).results

    works = {
        "(start, stop] Cox": partial(cox, is_checked=False),
        "(start, stop] Cox, robust, with four checks": partial(cox, is_checked=True),
    }
    for kind, whole_days in KINDS.items():
        few, many = (stretches(size, whole_days=whole_days) for size in (SMALL, LARGE))
        if whole_days and lifelines:  # It has only the fit, and is too slow to race with no ties.
            *ours, peer = (partial(each, few) for each in [*works.values(), theirs])
            np.testing.assert_allclose(ours[0](), peer(), rtol=1e-4, atol=1e-5)
            *costs, slow = in_turn(*ours, peer, rounds=3)
            for name, cost in zip(works, costs, strict=True):
                yield Row(name, cost, "lifelines", slow, 0.25)
        yield from (growth(f"{x}, {kind}", work, few, many, SMALL) for x, work in works.items())
    few, many = (study(size, whole_days=False) for size in (FEW, SMALL))
    for name, method in {"Mantel–Byar": sv.logrank, "Simon–Makuch": sv.kaplan_meier}.items():
        yield growth(name, partial(switching, method), few, many, FEW)


def _aft() -> Iterator[Row]:
    def ours(name: str, a: Arrays) -> Any:
        return sv.aft(_sample(a), " + ".join(TERMS), distribution=name).coefficients["coef"][TERMS]

    def theirs(name: str, a: Arrays) -> Any:
        fitter = getattr(lifelines, f"{FITTERS[name]}AFTFitter")()
        return fitter.fit(a.frame(), "time", "event").params_.droplevel(0)[TERMS]

    few, many = (study(size, whole_days=True) for size in (FEW, SMALL))
    for name in FITTERS:
        if lifelines:
            work, peer = partial(ours, name, many), partial(theirs, name, many)
            yield race(name, work, "lifelines", peer, 0.25, family="`aft`", atol=1e-3)
        yield growth(f"`aft`, {name}", partial(ours, name), few, many, FEW)


def _concordance() -> Iterator[Row]:
    """Each library starts from a model that is already fitted."""

    def ours(fit: sv.CoxFit) -> Any:
        return fit.concordance().results["concordance"]

    for kind, whole_days in KINDS.items():
        a, more = (study(size, whole_days=whole_days) for size in (SMALL, LARGE))
        few, many = (sv.cox(_sample(each), " + ".join(TERMS)) for each in (a, more))
        title = f"Concordance, {kind}"
        if lifelines:
            eta = a.frame()[TERMS].to_numpy() @ few.coefficients["coef"].to_numpy()
            peer = partial(lifelines.utils.concordance_index, a.time, -eta, a.event)
            work = partial(ours, few)
            yield race(kind, work, "lifelines", peer, 0.25, family="Concordance", rtol=1e-7)
        yield growth(title, ours, few, many, SMALL)


def visits(subjects: int, *, whole_weeks: bool) -> tuple[np.ndarray, np.ndarray]:
    """Each subject has a rhythm of visits of their own, for about two years."""
    random = np.random.default_rng(0)
    time, gap = 60 * random.weibull(1.5, subjects), random.uniform(6, 30, subjects)
    first = gap * random.random(subjects)
    lower = first + gap * np.floor((time - first) / gap)
    lower, upper = lower.clip(0), np.where(lower > 100, np.inf, lower + gap)
    return (np.floor(lower), np.ceil(upper)) if whole_weeks else (lower, upper)


def _visits() -> Iterator[Row]:
    def ours(limits: tuple[np.ndarray, np.ndarray]) -> Any:
        return sv.turnbull(sv.interval_censored(lower=limits[0], upper=limits[1])).results

    for kind, whole_weeks in {"whole weeks": True, "no ties": False}.items():
        few, many = (visits(size, whole_weeks=whole_weeks) for size in (FEW, SMALL))
        yield growth(f"Turnbull, {kind}", ours, few, many, FEW)
    if lifelines:  # It is too slow to race on more.
        few = visits(200, whole_weeks=True)
        peer = partial(lifelines.KaplanMeierFitter().fit_interval_censoring, *few)
        cost, slow = in_turn(partial(ours, few), peer, rounds=3)
        yield Row("Turnbull's estimate, 200", cost, "lifelines", slow, 0.25)
