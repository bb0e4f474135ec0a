"""Testing a Cox model by seeing whether further terms would improve it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from survteach import noise
from survteach.arrays import Floats, Positions
from survteach.data.counting import Spans
from survteach.data.internal import one_of_each, records_of, size_in_words, source_of
from survteach.errors import DataError, listed, refusal, setting
from survteach.methods.common import p_values, risk_columns
from survteach.methods.common.newton import Point, independent
from survteach.methods.common.p_values import df
from survteach.methods.common.people import People
from survteach.methods.common.regression import fit
from survteach.methods.common.regression.estimates import Estimates, Rescaled
from survteach.methods.common.regression.fit import Fit
from survteach.methods.common.risk_columns import t
from survteach.methods.models.cox.likelihood import PartialLikelihood
from survteach.methods.models.cox.model import CoxModel, maximise
from survteach.methods.models.cox.residuals import expected_events
from survteach.methods.models.cox.rows import counted_rows, loglik_term
from survteach.methods.models.cox.sheets import on_independence
from survteach.methods.plumbing import options as o
from survteach.worksheet.formulas import Column, Result, Total, larger, ln, sqrt
from survteach.worksheet.internal import working_of
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Working

_PAIRS_AT_ONCE, _MOST_PAIRS = 500_000, 30_000_000
_MOST_RISK_GROUPS = 50


@dataclass(frozen=True)
class Extended:
    """A model with some of its terms also multiplied by ln t."""

    original: CoxModel
    estimates: Estimates
    chosen: Sequence[int]  # which of the original terms


ABOUT_TIME_INTERACTION: dict[str, Any] = {
    "title": "Cox: test of proportional hazards",
    "chapter": 13,
    "options": [o.TERM, o.ROBUST, o.LEVEL],
    "picture": "checks.changing_ratio",
}


def time_interaction(self: Fit, term: str | None = None) -> Fit:
    """Test proportional hazards, by adding a covariate multiplied by ln t.

    Parameters
    ----------
    term : str, optional
        The term to test; by default, all of them together. The name of a category tests all
        its indicators together.

    Returns
    -------
    Fit
        The longer model. Its results include the likelihood-ratio ``chi2``, ``df`` and
        ``p_value``, and ``chi2_wald`` and ``p_wald``.

        Its picture is of the first tested term's hazard ratio over time. ``.plot(term="age")``
        chooses another.

    Examples
    --------
    >>> patients = sv.datasets.load("heart_attack").select("normal", "low")
    >>> longer = sv.cox(patients).time_interaction()
    >>> longer.coefficients.iloc[1][["coef", "se"]].round(4).tolist()
    [0.3169, 0.9466]
    """
    model: CoxModel = working_of(self).model
    model.require_finite("test of proportional hazards")
    names, data = model.terms.names, model.data
    chosen, records = model.terms_called(term), records_of(data)
    source_of(one_of_each(data)).refuse(
        records.event & (records.time == 0),
        records.time,
        "This test needs ln t, but an event is at time 0",
        "Give it a small time, such as half a unit.",
    )
    if (pairs := int((model.spans.stop - model.spans.first).sum())) > _MOST_PAIRS:
        raise DataError(
            f"This test visits every subject in every risk set: {pairs:,} visits, where "
            f"{_MOST_PAIRS:,} are allowed. Round the times, or use fit.schoenfeld()."
        )
    found, by_row = _fit_with_time(model, chosen)
    summary = fit.summary(found, model.level)
    rows = counted_rows(model)
    rows.columns.append(Column("log_time", "ln t", "logarithm of the time", ln(t)))
    log_ratio = "Each subject's η is now βx + γx·ln t, at this row's t."
    rows.add(loglik_term, by_row, risk_columns.saying(f"As in the model's own sheet. {log_ratio}"))
    loglik = Result("loglik", "ℓ", "log-likelihood with the extra terms", Total(loglik_term))
    before = Result("loglik_proportional", "ℓ(before)", "log-likelihood without them")
    chi2 = Result("chi2", "χ²", "likelihood-ratio statistic", larger(2 * (loglik - before), 0))
    wald = Result("chi2_wald", "χ²(Wald)", "Wald statistic", undefined="An estimate is infinite.")
    meaning = "robust P-value" if model.is_robust else "P-value"
    walds = [wald, p_values.from_chi2(wald, name="p_wald", meaning=meaning)]
    working = Working(
        title="Test of proportional hazards, by adding x·ln t",
        subtitle=f"{size_in_words(data)}. Terms: {model.terms.formula}",
        tables=[rows.columns],
        grids=summary.grids,
        results=[loglik, before, chi2, df, p_values.from_chi2(chi2), *walds * model.is_robust],
        extras=[*walds * (not model.is_robust), *summary.extras],
        given=rows.given
        | summary.given
        | {before.name: model.estimates.visited[-1].loglik, "df": len(chosen)}
        | {wald.name: fit.wald_chi2(found, slice(len(names), None))},
        sources=rows.sources | summary.sources,
        data=data,
        model=Extended(model, found, chosen),
        key_name="time",
        meaning=_drift,
        conventions=[
            "A term's own coefficient is now its log hazard ratio at t = 1.",
            *on_independence(model),
            *model.conventions(np.zeros(len(names))),
        ],
    )
    return Fit({None: working})


def _fit_with_time(model: CoxModel, chosen: list[int]) -> tuple[Estimates, Floats]:
    """The estimates, and each row's term of the log-likelihood at them."""
    names, scaled = model.terms.names, model.rescaled
    log_time = np.log(model.spans.time)
    middle, spread = log_time.mean(), np.ptp(log_time) or 1.0
    sizes = np.linalg.norm(scaled.mixing[:, chosen], axis=0)
    changing = scaled.columns @ scaled.mixing[:, chosen] / sizes
    # Centring ln t keeps the new terms from being near copies of the old; `mixing` undoes it.
    mixing = np.block(
        [
            [scaled.mixing, middle * scaled.mixing[:, chosen]],
            [np.zeros((len(chosen), len(names))), np.diag(spread * sizes)],
        ]
    )

    def parts() -> Iterator[tuple[Positions, PartialLikelihood]]:
        for who, spans, rows in _one_row_at_a_time(model.spans):
            clock = ((log_time[rows] - middle) / spread)[spans.first, None]
            x = np.column_stack([scaled.columns[who], changing[who] * clock])
            yield who, PartialLikelihood(spans, x, model.kind)

    def likelihood(beta: Floats) -> Point:
        points = [part(beta) for _, part in parts()]
        score, information = (
            np.sum([getattr(p, x) for p in points], 0) for x in ("score", "information")
        )
        return Point(beta, sum(p.loglik for p in points), score, information)

    columns = np.column_stack([scaled.columns, changing])
    columns = np.vstack([columns, columns * np.repeat([1, -1], [len(names), len(chosen)])])
    longer = [*names, *(f"{names[j]}:ln(t)" for j in chosen)]
    found = maximise(
        likelihood, Rescaled(columns, mixing, np.zeros(len(longer))), longer, model.level
    )
    by_row = np.concatenate([part.pieces(found.top.parameters).loglik for _, part in parts()])
    if model.is_robust:
        scores = np.zeros((len(changing), len(longer)))
        for who, part in parts():
            np.add.at(scores, who, part.score_residuals(found.top.parameters))
        found = model.clusters.sandwich(found, scores, mixing)
    return found, noise.cleaned(by_row, model.spans.events())


def _one_row_at_a_time(spans: Spans) -> Iterator[tuple[np.ndarray, Spans, slice]]:
    """Each subject afresh in each risk set, so that their covariates can change. In batches."""
    batch = np.cumsum(replace(spans, count=None).at_risk()) // _PAIRS_AT_ONCE
    starts = np.flatnonzero(np.diff(batch, prepend=-1))
    for start, end in zip(starts, [*starts[1:], len(batch)], strict=True):
        first = spans.first.clip(start, end)
        counts = spans.stop.clip(start, end) - first
        who = np.repeat(np.arange(len(counts)), counts)
        row = first[who] + np.arange(len(who)) - np.repeat(np.cumsum(counts) - counts, counts)
        event = spans.event[who] & (spans.stop[who] == row + 1)
        rows = slice(start, end)
        count = None if spans.count is None else spans.count[who]
        own = Spans(
            spans.time[rows], spans.stratum[rows], row - start, row - start + 1, event, count
        )
        yield who, own, rows


def _drift(working: Working) -> str:
    extended: Extended = working.model
    names = listed(extended.original.terms.names[j] for j in extended.chosen)
    infinite = " An estimate is infinite, so only this test holds." * bool(
        extended.estimates.infinite.any()
    )
    is_robust = extended.original.is_robust and not np.isnan(working["p_wald"])
    how_often = p_values.how_often(working["p_wald" if is_robust else "p_value"])
    return (
        f"If the hazards were proportional for {names}, a drift over time at least this large "
        f"would arise {how_often}{', by the robust Wald test' * is_robust}.{infinite}"
    )


ABOUT_MAY_HOSMER: dict[str, Any] = {
    "title": "Cox: May–Hosmer test of fit",
    "chapter": 13,
    "options": [o.RISK_GROUPS],
    "picture": "checks.risk_groups",
}


def may_hosmer(self: Fit, groups: int = 10) -> Worksheet:
    """Test the fit by comparing observed and expected events, from low risk to high.

    Parameters
    ----------
    groups : int, optional
        How many risk groups. With few events, use fewer: about one for every 40 events.

    Returns
    -------
    Worksheet
        A row for each group, with ``observed``, ``expected`` and ``z``. Its results are the
        score test's ``chi2``, ``df`` and ``p_value``.

    References
    ----------
    May and Hosmer (1998), Lifetime Data Analysis 4, 109–120.

    Examples
    --------
    >>> sv.cox(sv.datasets.load("brain_tumour"), "symptom_weeks").may_hosmer(4).results["df"]
    3.0
    """
    model: CoxModel = working_of(self).model.by_subject
    if not isinstance(groups, Integral) or not 2 <= groups <= _MOST_RISK_GROUPS:
        raise refusal(f"{setting('groups')} must be from 2 to {_MOST_RISK_GROUPS}, not {groups!r}.")
    data, x = model.data, model.rescaled.columns
    coefficients, people = model.require_finite("test of fit"), model.people
    if not model.has_fixed_covariates:  # Someone may pass from one risk group to another.
        people = People(np.arange(len(people.codes)), people.time)
    # Worked out once for each pattern of covariates, so that like subjects cannot be parted.
    patterns, which = np.unique(model.terms.x, axis=0, return_inverse=True)
    eta = ((patterns - model.origin(coefficients)) @ coefficients)[which.ravel()]
    cuts = np.quantile(eta[people.first], np.arange(1, groups) / groups)
    codes = np.unique(np.searchsorted(cuts, eta), return_inverse=True)[1]
    in_group, is_last = codes[people.first], np.isin(np.arange(len(codes)), people.last)
    count, terms = int(codes.max()) + 1, x.shape[1]

    extended = np.column_stack([x, codes[:, None] == np.arange(1, count)])
    at_fit = np.append(model.estimates.top.parameters, np.zeros(count - 1))
    point = PartialLikelihood(model.spans, extended, model.kind)(at_fit)
    kept = independent(point.information, np.full(len(at_fit), max(1.0, abs(point.loglik))))
    score = noise.cleaned(point.score, data.event.sum())
    useful = Point(at_fit[kept], point.loglik, score[kept], point.information[np.ix_(kept, kept)])

    number = Column("risk_group", "group", "risk group, lowest first", heading="Risk", exact=True)
    size = Column("subjects", "n", "number of subjects", heading="Subjects", exact=True, total=True)
    observed = Column(
        "observed", "O", "observed events", heading="Observed", exact=True, total=True
    )
    expected = Column("expected", "E", "expected events", heading="Expected", total=True)
    z = Column("z", "z", "standardised gap", (observed - expected) / sqrt(expected), heading="Gap")
    too_few = "The model already tells these risk groups apart, so there is nothing left to test."
    chi2 = Result("chi2", "χ²", "score test for the risk groups", undefined=too_few)
    working = Working(
        title="May and Hosmer's test of fit",
        subtitle=f"{size_in_words(data)}. Terms: {model.terms.formula}"
        + ". Risk changes during follow-up, so rows are grouped and counted, and not subjects"
        * (not model.has_fixed_covariates),
        tables=[[number, size, observed, expected, z]],
        results=[chi2, df, p_values.from_chi2(chi2)],
        given={
            "risk_group": np.arange(1, count + 1),
            "subjects": np.bincount(in_group),
            "observed": np.bincount(codes, data.event),
            "expected": np.bincount(codes, expected_events(model)),
            "chi2": useful.chi2 if len(kept) > terms else np.nan,
            "df": len(kept) - terms,
        },
        sources={
            "subjects": lambda row: risk_columns.named(
                data, is_last & (codes == row), "In this group"
            ),
            "observed": lambda row: risk_columns.named(
                data, (codes == row) & data.event, "With the event"
            ),
            "expected": risk_columns.saying("The sum of e in fit.martingale(), over this group."),
            "chi2": risk_columns.saying(
                "It is U′I⁻¹U for the model with an indicator added for each group but the first, "
                "at the fitted β and with the indicators' coefficients at 0."
            ),
        },
        data=data,
        model=model,
        meaning=lambda working: (
            too_few
            if np.isnan(working["chi2"])
            else "If the model were right, gaps between observed and expected at least this large "
            f"would arise {p_values.how_often(working['p_value'])}."
        ),
        conventions=[
            f"Subjects are cut into {groups} groups at the quantiles of η. Those with equal η stay "
            "together, which may leave fewer groups.",
            *model.cautions(),
            *model.conventions(coefficients),
        ],
    )
    return Worksheet({None: working})
