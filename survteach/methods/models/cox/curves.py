"""The survival curves of a Cox model: the baseline, one subject's, and each group's."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from survteach import noise
from survteach.arrays import Floats
from survteach.data.internal import (
    group_codes,
    one_of_each,
    only_rows,
    records_of,
    size_in_words,
    source_of,
    split_by_group,
    words_for,
)
from survteach.data.subjects import Sample
from survteach.errors import DataError, in_python, listed, unknown
from survteach.methods.common import risk_columns
from survteach.methods.common.regression.fit import Fit
from survteach.methods.common.risk_columns import d, t
from survteach.methods.comparisons.proportional_curves import against_observed
from survteach.methods.curves.kaplan_meier import crossing
from survteach.methods.models.cox import subjects
from survteach.methods.models.cox.model import CoxModel, Periods
from survteach.methods.models.cox.rows import Rows, add_risk_sums, counted_rows, risk_sum
from survteach.methods.plumbing import options as o
from survteach.printing import is_round, percent, subscript
from survteach.reading.columns import ColumnOrValues, Source
from survteach.worksheet.formulas import (
    Column,
    Result,
    exp,
    larger,
    running_product,
    running_sum,
    sum_of,
)
from survteach.worksheet.internal import working_of
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.values import BLOCK, Values
from survteach.worksheet.working import Describer, Working

_BRESLOW = "The baseline hazard is Breslow's estimate."

increment = Column("increment", "q", "baseline hazard increment", d / risk_sum, heading="Increment")
baseline_hazard = Column(
    "cumulative_hazard",
    "Ĥ₀",
    "baseline cumulative hazard",
    running_sum(increment),
    heading="Baseline hazard",
)
baseline_survival = Column(
    "survival", "Ŝ₀", "baseline survival, from Ĥ₀", exp(-baseline_hazard), heading="Survival"
)
product_survival = Column(
    "survival_product",
    "Ŝ₀(product)",
    "baseline survival, as a product",
    running_product(larger(1 - increment, 0)),
    heading="Survival",
)


ABOUT_BASELINE: dict[str, Any] = {
    "title": "Cox: baseline curve",
    "chapter": 11,
    "slips": ["conventions", "counting", "curves"],
    "picture": "partial_likelihood.baseline_curves",
}


def baseline(self: Fit) -> Worksheet:
    """Estimate the curve of someone whose covariates are all 0.

    Returns
    -------
    Worksheet
        For each stratum, Breslow's ``increment`` and ``cumulative_hazard``; ``survival``,
        which is exp(−Ĥ₀); and ``survival_product``, the product of 1 − increment.

        Its picture has both. ``.plot(form="exponential")`` or ``form="product"`` keeps one.

    Examples
    --------
    >>> sv.cox(sv.datasets.load("leukaemia")).baseline().table["survival"].round(3).tolist()[:2]
    [0.983, 0.965]
    """
    model: CoxModel = working_of(self).model
    rows = _risk_rows(model)
    codes = range(len(model.strata.labels)) if model.strata else [0]
    columns = [increment, baseline_hazard, baseline_survival, product_survival]

    def meaning(working: Working) -> str:
        return _ending(working, "For someone with a relative risk of 1")

    return Worksheet(
        {
            model.strata.labels[code] if model.strata else None: _working(
                model,
                rows,
                code,
                columns,
                title="Baseline curve",
                meaning=meaning,
            )
            for code in codes
        }
    )


ABOUT_PREDICT: dict[str, Any] = {
    "title": "Cox: someone's predicted curve",
    "chapter": 12,
    "options": [o.VALUES],
    "slips": ["conventions", "counting"],
    "picture": "regression.predicted_curves",
}


def predict(self: Fit, subject: Mapping[Hashable, Any] | Iterable[Any]) -> Worksheet:
    """Predict someone's survival curve.

    Parameters
    ----------
    subject : dict, Series, DataFrame or list
        Their value for each column in the formula, and for any strata. For several curves,
        give a DataFrame; a list of values for a column; a list of such dicts; or a dict from
        a name for each curve to such a dict.

    Returns
    -------
    Worksheet
        A row for each event time, with ``survival``. Its results are ``eta``,
        ``relative_risk`` and ``median``; where an effect changes, the first two are columns.
        In ``.plot``, ``up_to=`` ends the time axis early.

    Examples
    --------
    >>> fit = sv.cox(sv.datasets.load("leukaemia"), "treatment")
    >>> fit.predict({"treatment": "control"}).results["median"]
    8.0
    """
    model: CoxModel = working_of(self).model
    named, rows = subjects.named_subjects(subject), _risk_rows(model)
    return Worksheet({name: _prediction(model, rows, values) for name, values in named.items()})


ABOUT_CURVES: dict[str, Any] = {
    "title": "Cox: fitted and observed curves",
    "chapter": 13,
    "options": [o.BY],
    "picture": "checks.fitted_curves",
}


def curves(self: Fit, by: ColumnOrValues | None = None) -> Worksheet:
    """Set each group's Kaplan–Meier curve beside the one that the model gives it.

    Parameters
    ----------
    by : str or list, optional
        The column of groups, if not the sample's own.

    Returns
    -------
    Worksheet
        For each group, its own ``survival``, the ``fitted`` curve, and the ``gap``.

        Its picture takes ``scale="log"``, and ``up_to=``, which ends the time axis early.

    Examples
    --------
    >>> sv.cox(sv.datasets.load("leukaemia")).curves().groups
    ['6-MP', 'control']
    """
    model: CoxModel = working_of(self).model
    groups = model.data if by is None else model.data.by(by)
    if records_of(groups).count is None:  # The groups may have been given subject by subject.
        model = model.by_subject
    coefficients, codes = model.require_finite("curves"), group_codes(one_of_each(groups))
    people = model.people
    if model.has_recurrences or not (model.has_fixed_covariates and people.keep(codes)):
        why = "has several events" if model.has_recurrences else "changes group or risk"
        other = in_python("fit.proportional_hazards() or fit.martingale()", "martingale residuals")
        raise DataError(
            f"These curves follow fixed groups to a single event, but here a subject {why}. To "
            f"check the model, use {other}."
        )
    risks = np.exp((model.terms.x - model.origin(coefficients)) @ coefficients)
    hazard, spans = baseline_at_rows(model), model.spans
    strata = model.strata.codes if model.strata else np.zeros(len(risks), dtype=np.intp)
    times = np.unique(spans.time)

    def hazard_in(code: int) -> Floats:
        own = spans.stratum == code
        return np.append(0.0, hazard[own])[np.searchsorted(spans.time[own], times, "right")]

    def work(part: Sample, member: Any) -> Working:
        member = people.first[member[people.first]]  # Each person counts once.
        kinds, which = np.unique([strata[member], risks[member]], axis=1, return_inverse=True)
        sizes = np.bincount(which.ravel(), None if spans.count is None else spans.count[member])
        if len(sizes) == 1:  # All share one curve, which is then a formula.
            risk = Result("relative_risk", "r", "relative risk of this group")
            common = replace(baseline_hazard, formula=None)
            fitted, results = exp(-(risk * common)), [risk]
            given = {risk.name: kinds[1, 0], common.name: hazard_in(int(kinds[0, 0]))}
            return against_observed(part, times, [common], fitted, results, given, [_BRESLOW])
        curves = {code: hazard_in(code) for code in np.unique(strata[member])}
        total = sum(
            k * np.exp(-r * curves[int(c)]) for (c, r), k in zip(kinds.T, sizes, strict=True)
        )
        words = "The fitted curve is the average of the curves of the group's own subjects."
        given = {"fitted": total / sizes.sum()}
        return against_observed(part, times, [], None, [], given, [_BRESLOW, words])

    parts = split_by_group(groups).items()
    return Worksheet({name: work(part, codes == i) for i, (name, part) in enumerate(parts)})


def baseline_at_rows(model: CoxModel) -> Floats:
    """Ĥ₀ in each row."""
    return Values(_risk_rows(model).given, len(model.spans.time))[baseline_hazard]


def _risk_rows(model: CoxModel) -> Rows:
    coefficients = model.require_finite("curves")
    rows = counted_rows(model)
    eta = (model.terms.x - model.origin(coefficients)) @ coefficients
    add_risk_sums(rows, model, eta, {risk_sum: np.ones(len(eta))})
    return rows


def _working(
    model: CoxModel,
    rows: Rows,
    code: int,
    columns: list[Column],
    also: Mapping[str, float] | None = None,
    **rest: Any,
) -> Working:
    """A working on one stratum's rows."""
    own = np.flatnonzero(model.spans.stratum == code)
    member = model.strata.codes == code if model.strata else np.ones(len(model.terms.x), dtype=bool)
    members = only_rows(model.data, member).pooled()
    given = {name: x[own] for name, x in rows.given.items() if name not in (BLOCK, "stratum")}

    def in_stratum(source: Describer) -> Describer:
        return lambda row: source(int(own[row]))

    return Working(
        tables=[[t, risk_columns.n, d, risk_sum, *columns]],
        given=given | dict(also or {}),
        sources={name: in_stratum(source) for name, source in rows.sources.items()},
        data=members,
        model=model,
        conventions=[_BRESLOW, *_cautions(model), *model.conventions(model.estimates.last)],
        **{"results": [], "subtitle": size_in_words(members), **rest},
    )


def _cautions(model: CoxModel) -> list[str]:
    """What a curve means when subjects change, or have several events."""
    events = f"{words_for(model.data).event_name}s"
    changing = (
        "Covariates change in these data. This curve is for someone whose values stay the same "
        "from time 0, which may be true of no one."
    )
    recurring = (
        f"Some subjects have several {events}, so the cumulative hazard is a mean number of them. "
        "Survival is the chance of having none only if one does not make another more likely."
    )
    constant = model.periods.constant if model.periods else model
    return [changing] * (not constant.has_fixed_covariates) + [recurring] * model.has_recurrences


def _prediction(model: CoxModel, rows: Rows, values: Mapping[Any, Any]) -> Working:
    subject = subjects.as_table(values, model.terms.columns, source_of(one_of_each(model.data)))
    if model.periods:
        return _period_by_period(model, model.periods, rows, values, subject)
    coefficients = model.estimates.last
    covariates = model.terms.for_subject(subject) - model.origin(coefficients)
    given: dict[str, float] = {}
    products = []
    for i, (name, b, x) in enumerate(zip(model.terms.names, coefficients, covariates, strict=True)):
        coef = Result(f"coef[{name}]", f"β{subscript(i + 1)}", f"coefficient for {name}")
        value = Result(f"x[{name}]", f"x{subscript(i + 1)}", f"value of {name}", exact=is_round(x))
        given |= {coef.name: b, value.name: x}
        products.append(coef * value)
    eta = Result("eta", "η", "log relative risk", sum_of(products))
    risk = Result("relative_risk", "r", "relative risk", exp(eta))
    survival = Column(
        "survival", "Ŝ", "predicted survival", exp(-(risk * baseline_hazard)), heading="Survival"
    )
    return _predicted(
        model, rows, [increment, baseline_hazard, survival], values, [eta, risk], given
    )


def _period_by_period(
    model: CoxModel, periods: Periods, rows: Rows, values: Mapping[Any, Any], subject: Source
) -> Working:
    """Where an effect changes, so does the relative risk: each increment needs its own."""
    coefficients = model.estimates.last
    x = periods.constant.terms.for_subject(subject)[periods.term] * periods.at(model.spans.time)
    eta = Column("eta", "η", "log relative risk in this period", heading="Log risk")
    risk = Column("relative_risk", "r", "relative risk", exp(eta), heading="Relative risk")
    hazard = Column(
        "own_hazard",
        "Ĥ",
        "predicted cumulative hazard",
        running_sum(risk * increment),
        heading="Hazard",
    )
    survival = Column("survival", "Ŝ", "predicted survival", exp(-hazard), heading="Survival")
    own = Rows([], dict(rows.given), dict(rows.sources))
    how = risk_columns.saying("It is the sum of βx, with the coefficients of this row's period.")
    own.add(eta, noise.product(x - model.origin(coefficients), coefficients), how)
    return _predicted(model, own, [increment, eta, risk, hazard, survival], values)


def _predicted(
    model: CoxModel,
    rows: Rows,
    columns: list[Column],
    values: Mapping[Any, Any],
    results: Sequence[Result] = (),
    given: Mapping[str, float] | None = None,
) -> Working:
    return _working(
        model,
        rows,
        _stratum_of(model, values),
        columns,
        given,
        title="Predicted survival",
        subtitle=subjects.in_words(values),
        results=[*results, crossing("median", "median", "predicted median", columns[-1], 0.5)],
        meaning=lambda working: _ending(working, "For someone like this"),
    )


def _stratum_of(model: CoxModel, values: Mapping[Any, Any]) -> int:
    if model.strata is None:
        return 0
    columns = model.strata.columns
    if not columns or not all(name in values for name in columns):
        need = listed(map(repr, columns)) or "strata that are named columns"
        raise DataError(f"Each stratum has its own baseline, so a prediction needs {need}.")
    own = [
        subjects.as_table(values, [x], source_of(one_of_each(model.data))).frame[x][0]
        for x in columns
    ]
    label = own[0] if len(own) == 1 else ", ".join(map(str, own))
    if label not in model.strata.labels:
        raise DataError(unknown("stratum", label, model.strata.labels))
    return list(model.strata.labels).index(label)


def _ending(working: Working, who: str) -> str:
    about = words_for(working.data)
    if working.rows == 0:
        return f"There are no {about.event_name}s in this stratum, so its curve stays at 1."
    return (
        f"{who}, the estimated chance of getting past {about.duration(working['time'][-1])} is "
        f"{percent(working['survival'][-1])}."
    )
