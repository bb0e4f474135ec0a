"""Residuals of a Cox model: what happened, less what the model expected."""

from dataclasses import replace
from typing import Any

import numpy as np

from survteach import noise
from survteach.arrays import Floats, Positions
from survteach.data.internal import records_of, size_in_words, subject_names
from survteach.errors import listed
from survteach.methods.common import risk_columns
from survteach.methods.common.people import People
from survteach.methods.common.regression.fit import Fit
from survteach.methods.common.risk_columns import t
from survteach.methods.comparisons.w_scores import event, subject
from survteach.methods.models.cox.likelihood import PartialLikelihood
from survteach.methods.models.cox.model import CoxModel
from survteach.methods.models.cox.rows import Rows
from survteach.printing import exact, is_round, rounded, subscript
from survteach.worksheet.formulas import Column, Rebuilder
from survteach.worksheet.internal import working_of
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Describer, Working

FIRST = "first_record"  # Given beside the columns, it leads a picture to each row's covariates.
IN_ORDER = "The subjects are in the order of the data."
_INCREMENTS = "The increments in fit.baseline(), added up while this subject was at risk."
_TERMS_SHOWN = 15

person = replace(subject, symbol="subject", heading="")
relative_risk = Column("relative_risk", "r", "relative risk, exp(η)", heading="Relative risk")
hazard = Column(
    "baseline_hazard",
    "Ĥ₀",
    "baseline hazard that the subject went through",
    heading="Baseline hazard",
)
expected = Column(
    "expected", "e", "expected events", relative_risk * hazard, heading="Expected", total=True
)
martingale_residual = Column(
    "residual", "M", "martingale residual", event - expected, heading="Residual", total=True
)


def expected_events(model: CoxModel) -> Floats:
    """Each subject's cumulative hazard over their own follow-up."""
    if model.kind in ("breslow", "efron"):
        return model.fitted.expected
    coefficients = model.rescaled.mixing @ model.require_finite("residuals")
    return (
        PartialLikelihood(model.spans, model.rescaled.columns, "breslow")
        .pieces(coefficients)
        .expected
    )


def subject_rows(model: CoxModel, people: People) -> Rows:
    """A row for each person, in the order of the data, with their name, time and events."""
    records = records_of(model.data)
    events = people.total(records.event)
    number = replace(event, meaning="number of events", heading="Events")

    def followed(row: int) -> str:
        own = people.records(row)
        stretches = listed((records.written(i) for i in own), _TERMS_SHOWN)
        return f"In the data, subject {records.names[own[0]]} has {stretches}."

    rows = Rows([person], {subject.name: records.names[people.first], FIRST: people.first}, {})
    rows.add(t, records.time[people.last], followed)
    rows.add(number if events.max() > 1 else event, events, followed)
    return rows


def add_expected(rows: Rows, model: CoxModel, column: Column = expected) -> Column:
    """Add each person's expected events: r·Ĥ₀ or, if their r or stratum changes, a sum of those."""
    people, each = model.people, expected_events(model)
    coefficients, records = model.estimates.last, records_of(model.data)
    risks = np.exp((model.terms.x - model.origin(coefficients)) @ coefficients)

    def stretch_by_stretch(row: int) -> str:
        terms = [
            f"{rounded(risks[i])} × {rounded(each[i] / risks[i])} ({records.written(i)})"
            for i in people.records(row)
        ]
        terms[_TERMS_SHOWN:] = ["…"] * (len(terms) > _TERMS_SHOWN)
        return f"It adds up r·Ĥ₀ over the subject's rows: {' + '.join(terms)}."

    def from_covariates(row: int) -> str:
        x = model.terms.x[people.first[row]] - model.origin(coefficients)
        terms = (f"{rounded(b)} × {rounded(own)}" for b, own in zip(coefficients, x, strict=True))
        return f"Each β times the subject's x: exp({' + '.join(terms).replace('+ −', '− ')})."

    if not model.has_fixed_covariates:
        rows.add(column := replace(column, formula=None), people.total(each), stretch_by_stretch)
        return column
    rows.add(relative_risk, risks[people.first], from_covariates)
    rows.add(hazard, people.total(each) / risks[people.first], risk_columns.saying(_INCREMENTS))
    rows.columns.append(column)
    return column


def by_subject(model: CoxModel, rows: Rows, notes: list[str], **rest: Any) -> Worksheet:
    """A sheet with a row for each person."""
    added_up = ["A subject's rows are added up, and t is where their last one ends."]
    usual: dict[str, Any] = {"tables": [rows.columns], "results": [], "key_name": subject.name}
    working = Working(
        subtitle=f"{size_in_words(model.data)}. Terms: {model.terms.formula}",
        given=rows.given,
        sources=rows.sources,
        data=model.data,
        model=model,
        conventions=[
            *notes,
            *added_up * (not model.people.have_one_each),
            *model.conventions(model.estimates.last),
        ],
        **usual | rest,
    )
    return Worksheet({None: working})


def on_the_baseline(model: CoxModel) -> str:
    """The convention behind Ĥ₀."""
    sharing = " Tied events get Efron's shares of it." * (model.kind == "efron")
    return f"The baseline hazard is Breslow's.{sharing}"


ABOUT_MARTINGALE: dict[str, Any] = {
    "title": "Cox: martingale residuals",
    "chapter": 13,
    "slips": ["conventions", "counting"],
    "picture": "checks.martingale_residuals",
}


def martingale(self: Fit) -> Worksheet:
    """Find each subject's martingale residual: their events, less those expected.

    Returns
    -------
    Worksheet
        A row for each subject, in order of time, with ``expected`` and ``residual``. Their
        (start, stop] rows are added up.

        Its picture sets the residuals against η. ``.plot(against="age")`` sets them against
        any one covariate, written as in a formula, whether or not it is in the model.

    Examples
    --------
    >>> len(sv.cox(sv.datasets.load("leukaemia")).martingale().table)
    42
    """
    model: CoxModel = working_of(self).model.by_subject
    rows = subject_rows(model, model.people)
    add_expected(rows, model)
    rows.columns[0] = subject
    rows.columns.append(Rebuilder(rows.columns)(martingale_residual))
    order = _in_time_order(model, model.people.last)

    def reordered(source: Describer) -> Describer:
        return lambda row: source(int(order[row]))

    rows.given = {name: values[order] for name, values in rows.given.items()}
    told = (name for name in (hazard.name, expected.name) if name in rows.sources)
    rows.sources = {name: reordered(rows.sources[name]) for name in told}
    words: dict[str, Any] = {"title": "Martingale residuals", "meaning": _most_surprising}
    return by_subject(model, rows, [on_the_baseline(model)], key_name="time", **words)


def _in_time_order(model: CoxModel, chosen: Positions) -> Positions:
    """An order for these records. Ties go by when each person entered, however rows are cut."""
    records, people = records_of(model.data), model.people
    entry = np.zeros(len(records.time)) if records.entry is None else records.entry
    entered = entry[people.first[people.codes[chosen]]]
    return np.lexsort((entered, ~records.event[chosen], records.time[chosen]))


def schoenfeld_parts(model: CoxModel) -> tuple[Positions, Floats]:
    """The records with events, in order of time; and the x that the model expected of each."""
    spans, x, cases = model.spans, model.terms.x, np.flatnonzero(model.spans.event)
    order = cases[_in_time_order(model, cases)]
    # A row's score is its events' x less their expected x, under any way with ties.
    totals = np.column_stack([spans.events(column) for column in x.T])
    means = noise.cleaned((totals - model.fitted.score) / spans.events()[:, None], x.std(axis=0))
    return order, means[spans.stop[order] - 1]


ABOUT_SCHOENFELD: dict[str, Any] = {
    "title": "Cox: Schoenfeld residuals",
    "chapter": 13,
    "slips": ["conventions", "counting"],
    "picture": "checks.schoenfeld_residuals",
}


def schoenfeld(self: Fit) -> Worksheet:
    """Find each event's Schoenfeld residual: the subject's covariate, less that expected.

    Returns
    -------
    Worksheet
        A row for each event, with ``x``, ``mean`` and ``residual``; or, for several terms,
        ``residual[age]`` and so on.

        Its picture sets the first term's residuals against time. ``.plot(term="age")`` chooses
        another term, and ``scale="log"`` uses ln t.

    Examples
    --------
    >>> len(sv.cox(sv.datasets.load("leukaemia")).schoenfeld().table)
    30
    """
    model: CoxModel = working_of(self).model.by_subject
    data, x = model.data, model.terms.x
    order, means = schoenfeld_parts(model)
    given = {"subject": subject_names(data)[order], "time": data.time[order]}
    tables, sources = [], {}
    for j, name in enumerate(model.terms.names):
        of, low = ("", "") if x.shape[1] == 1 else (f"[{name}]", subscript(j + 1))
        own = Column(
            f"x{of}", f"x{low}", f"subject's {name}", heading=name, exact=is_round(x[:, j])
        )
        mean = Column(
            f"mean{of}",
            f"m{low}",
            f"mean of x{low} among those at risk, weighted by their relative risks",
            heading="Expected",
        )
        residual = Column(
            f"residual{of}",
            f"u{low}",
            "Schoenfeld residual",
            own - mean,
            heading="Residual",
            total=True,
        )
        given |= {own.name: x[order, j], mean.name: means[:, j]}
        sources[mean.name] = risk_columns.saying(
            f"It is the value of {name} that the model expected of whoever had the event."
        )
        if j % 3 == 0:
            tables.append([subject, t])
        tables[-1] += [own, mean, residual]
    working = Working(
        title="Schoenfeld residuals",
        subtitle=f"{size_in_words(data)}. Terms: {model.terms.formula}",
        tables=tables,
        results=[],
        given=given,
        sources=sources,
        data=data,
        model=model,
        key_name="time",
        meaning=lambda working: (
            "A term's residuals add up to 0. If its hazard ratio is constant they show no drift "
            "over time; if they rise, so does the ratio."
        ),
        conventions=["The residuals are not scaled.", *model.conventions(model.estimates.last)],
    )
    return Worksheet({None: working})


def _most_surprising(working: Working) -> str:
    row = noise.first_largest(-working["residual"])
    usual = "A residual near 1 marks an event that came early, and one far below 0 a long survivor"
    recurrent = "A residual is how many more events a subject had than the model expected"
    return (
        f"{recurrent if working.model.has_recurrences else usual}; "
        f"the lowest is {exact(working['residual'][row], 3)}, "
        f"for subject {working.printed(subject, row)}."
    )
