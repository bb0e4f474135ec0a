"""One covariate's fitted effect, against a reference value; and the test of a straight line."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from survteach.data.internal import words_for
from survteach.errors import DataError, listed, setting
from survteach.methods.common import confidence, p_values
from survteach.methods.common.p_values import df
from survteach.methods.common.regression.estimates import Estimates
from survteach.methods.common.regression.fit import Fit, Ratio, ratio_in
from survteach.methods.common.regression.varied import Varied, varied
from survteach.methods.common.risk_columns import saying
from survteach.methods.models.cox.model import CoxModel
from survteach.methods.plumbing.options import LEVEL, ROBUST, Option, numbers
from survteach.printing import exact, sentence_case, subscript
from survteach.worksheet.formulas import Column, QuadraticForm, Result, exp, larger, sqrt, sum_of
from survteach.worksheet.internal import working_of
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Working


def formulas(gaps: Sequence[Column], kind: Ratio | None) -> list[Column]:
    """From each term's gap from the reference, to the effect and its limits."""
    line = sum_of(beta(i) * gap for i, gap in enumerate(gaps))
    eta = "η" if kind else "μ"  # The one model with no ratio is that of the mean survival time.
    effect = Column("effect", f"Δ{eta}", f"change in {eta}", line, heading="Effect")
    variance = sum_of(
        (gaps[i] ** 2 if i == j else 2 * gaps[i] * gaps[j]) * covariance(i, j)
        for i, j in combinations_with_replacement(range(len(gaps)), 2)
    )
    se = Column("se", "SE", f"standard error of Δ{eta}", sqrt(variance), heading="Standard error")
    columns, ends = [effect, se], [effect - confidence.z * se, effect + confidence.z * se]
    if kind:
        heading = sentence_case(kind.meaning)
        columns.append(Column(kind.name, kind.symbol, kind.meaning, exp(effect), heading=heading))
        ends = list(map(exp, ends))
    of = (kind or effect).symbol
    return columns + [
        Column(side, side, f"{side} confidence limit of {of}", end, heading="Confidence limit")
        for side, end in zip(["lower", "upper"], ends, strict=True)
    ]


loglik = Result("loglik", "ℓ", "log-likelihood with the bends")
straight = Result("loglik_straight", "ℓ(straight)", "log-likelihood without them")
chi2 = Result("chi2", "χ²", "statistic for the bends", larger(2 * (loglik - straight), 0))


def beta(i: int) -> Result:
    """The coefficient of one of the covariate's terms, counted from 0."""
    return Result(f"beta{i + 1}", f"β{subscript(i + 1)}", f"coefficient of term {i + 1}")


def covariance(i: int, j: int) -> Result:
    """The covariance of two of those coefficients."""
    i, j = sorted([i, j])
    one, two = beta(i).symbol, beta(j).symbol
    meaning = f"variance of {one}" if i == j else f"covariance of {one} and {two}"
    return Result(f"covariance_{i + 1}_{j + 1}", f"V{one[1:]}{two[1:]}", meaning)


_OPTIONS = [
    Option("of", "Effect of", "the covariate to vary", "column", passed_as="term"),
    Option("rows_at", "At values", "a value for each row", read=numbers, passed_as="values"),
    Option("against", "Against", "the value to compare the others with", passed_as="reference"),
]
ABOUT: dict[str, Any] = {
    "title": "Cox: a covariate's fitted effect",
    "chapter": 19,
    "options": [*_OPTIONS, ROBUST, LEVEL],
    "slips": ["effects"],
    "picture": "model_building.fitted_effect",
}
_TERMS_SHOWN = 5


@dataclass(frozen=True)
class Effect:
    """What a picture needs: the covariate, and the same table at any other values of it."""

    covariate: Varied
    at: Callable[[Sequence[Any]], Working]


def effect(
    self: Fit, term: Hashable | None = None, values: Any = None, reference: Any = None
) -> Worksheet:
    """Show how the hazard depends on one covariate, and test a spline against a straight line.

    Parameters
    ----------
    term : str, optional
        The covariate's column. By default, it is the first with a spline, or else the first.
    values : list, optional
        Its value in each row. By default, some round values that cover the data.
    reference : float or str, optional
        The value that the others are compared with: by default the median, the lower of two
        values, or the first category.

    Returns
    -------
    Worksheet
        A row for each ``value``, with the ``effect`` on η and its ``se``, and the ``hazard_ratio``
        with ``lower`` and ``upper``. With a spline, ``chi2``, ``df`` and ``p_value`` test linearity
        by the likelihood ratio, unless the errors are robust; ``chi2_wald`` and ``p_wald`` are
        Wald's test. Its picture is the fitted curve, with its confidence band.

    References
    ----------
    Harrell (2015), Regression Modeling Strategies, 2nd edition, section 2.4.

    Examples
    --------
    >>> fit = sv.cox(sv.datasets.load("german_breast"), "tamoxifen + ns(age, 3) + log(nodes)")
    >>> round(fit.effect("age").results["chi2"], 2)
    22.83
    """
    fitted = working_of(self)
    model, covariate = fitted.model, _covariate(fitted, term, reference)

    def at(points: Sequence[Any]) -> Working:
        working = _table(fitted, covariate, covariate.with_reference(points))
        return replace(working, model=Effect(covariate, at))

    working = at(covariate.rows_for(values))
    if not (own := [i for i, j in enumerate(covariate.factors) if j in covariate.bends]):
        return Worksheet({None: working})
    matrix = tuple(tuple(covariance(i, j) for j in own) for i in own)
    form = QuadraticForm(tuple(map(beta, own)), matrix)
    wald = Result("chi2_wald", "χ²(Wald)", "Wald statistic", form)
    cautions: list[str] = []
    given, test, results = {"df": float(len(own))}, "Wald", [replace(chi2, formula=wald)]
    # Models that are built on Cox's, such as Fine and Gray's, have no true likelihood to compare.
    if type(model) is CoxModel and not model.is_robust:
        fewer = model.terms.without([model.terms.names.index(covariate.names[i]) for i in own])
        given[straight.name] = replace(model, terms=fewer).estimates.visited[-1].loglik
        given[loglik.name] = fitted["loglik"]
        test, results, cautions = "likelihood-ratio", [loglik, straight, chi2], model.cautions()
    remark = f"The test of linearity is the {test} test of all the bends together."
    tested = replace(
        working,
        results=[*results, df, p_values.from_chi2(results[-1])],
        extras=[wald, p_values.from_chi2(wald, name="p_wald")],
        given={**working.given, **given},
        conventions=[remark, *cautions, *working.conventions],
    )
    return Worksheet({None: tested})


def _covariate(fitted: Working, term: Hashable | None, reference: Any) -> Varied:
    model = fitted.model
    if not hasattr(model, "terms"):
        raise DataError("This sheet is a test. For a fitted effect, ask the model that it tests.")
    if isinstance(model, CoxModel) and model.periods:
        covariate = varied(
            model.periods.constant.data, model.periods.constant.terms, term, reference
        )
    else:
        # Data that are censored in intervals keep their covariates in `subjects`.
        covariate = varied(getattr(model, "subjects", fitted.data), model.terms, term, reference)
    if not set(covariate.names) <= set(model.estimates.names):
        raise DataError(
            f"The effect of {covariate.name} changes with time, so it is not one curve. Read it "
            f"from the coefficients, or leave out {setting('changes_at')}."
        )
    if model.estimates.infinite.any():
        raise DataError(
            "An estimate is infinite, so the model has no fitted effect. Use fewer terms, or merge "
            "some categories."
        )
    return covariate


def _table(fitted: Working, covariate: Varied, points: list[Any]) -> Working:
    found: Estimates = fitted.model.estimates
    key, terms, gaps, given = covariate.columns_at(points)
    names = covariate.names
    places = [found.names.index(name) for name in names]
    sources = {}
    for i, (name, place) in enumerate(zip(names, places, strict=True)):
        given[beta(i).name] = found.last[place]
        given |= {covariance(i, j).name: found.covariance[place, x] for j, x in enumerate(places)}
        sources[beta(i).name] = saying(f"It is the model's coefficient for {name}.")
        if terms[i].formula is None and terms[i] is not key:
            sources[terms[i].name] = saying(f"It is {name}, at this value of {covariate.name}.")
    shown = [each for each in terms if each is not key] * (len(terms) <= _TERMS_SHOWN)
    products = (f"{beta(i).symbol} is for {name}" for i, name in enumerate(names))
    return Working(
        title=f"Fitted effect of {covariate.name}",
        subtitle=f"{fitted.title}. Terms: {covariate.terms.formula}",
        tables=[[key, *shown, *formulas(gaps, ratio_in(fitted))]],
        results=[],
        given={**given, "level": fitted["level"]},
        sources=sources,
        data=fitted.data,
        meaning=_meaning,
        conventions=[
            f"Each row is compared with {covariate.against}, with any other covariates held "
            f"fixed. Here {listed(products)}.",
            *covariate.conventions(points),
            *["The standard errors are robust."] * (found.naive_covariance is not None),
            *words_for(fitted.data).assumptions,
        ],
    )


def estimate_in(working: Working) -> Column:
    """The column that the limits belong to: the model's ratio, if it has one."""
    ratios = (each for each in working.columns if each.name.endswith("_ratio"))
    return next(ratios, next(each for each in working.columns if each.name == "effect"))


def _meaning(working: Working) -> str:
    covariate: Varied = working.model.covariate
    estimate, values = estimate_in(working), working["value"]
    others = np.flatnonzero(values != covariate.reference).tolist() or [0]

    def in_row(row: int) -> str:
        x, low, high = (exact(working[name][row], 3) for name in (estimate.name, "lower", "upper"))
        return f"{x} ({low} to {high}) at {covariate.in_words(values[row])}"

    ends = " and ".join(map(in_row, dict.fromkeys([others[0], others[-1]])))
    words = f"Against {covariate.against}, the {estimate.meaning} is {ends}."
    if "p_value" in working.quantities:
        line = listed(each.straight.name for each in covariate.splines)
        often = p_values.how_often(working["p_value"])
        test = f"If the effect were a straight line in {line}, bends this large would arise"
        return f"{words} {test} {often}."
    is_curve = covariate.is_scale and len(covariate.seen) > 3 and not covariate.bends
    return words + " The formula sets this shape. To test it, use a spline." * is_curve
