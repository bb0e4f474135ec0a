"""Fine and Gray's model: regression on the cumulative incidence of one cause."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from survteach import noise
from survteach.arrays import Floats
from survteach.data.internal import records_of
from survteach.data.subjects import Sample
from survteach.errors import DataError, listed
from survteach.methods.common import confidence, p_values, risk_columns
from survteach.methods.common.competing import causes_in, require_entry_at_zero
from survteach.methods.common.regression import fit
from survteach.methods.common.regression.formula import Formula
from survteach.methods.common.regression.terms import terms_by_record
from survteach.methods.common.risk_columns import d, n
from survteach.methods.models.cox import rows as cox
from survteach.methods.models.subdistribution import FineGrayModel
from survteach.methods.plumbing import options as o
from survteach.methods.plumbing.declaration import declare
from survteach.printing import exact, rounded, sentence_case
from survteach.reading.cells import as_text
from survteach.worksheet.formulas import Column, Result, Total, ln
from survteach.worksheet.working import Describer, Working

# Whoever has a competing event at T is kept in each later risk set, with the weight C(t) / C(T).
uncensored = Column(
    "uncensored", "C", "chance of not being censored before t", heading="Not censored"
)
kept = Column("kept", "W", "total weight of those with a competing event", heading="Kept")
enlarged = Column("r", "r", "enlarged risk set", n + kept, heading="Enlarged")

# The rest is Cox's partial likelihood, with each relative risk multiplied by its weight.
risk_sum = replace(cox.risk_sum, meaning="weighted sum of the relative risks")
loglik_term = replace(cox.loglik_term, formula=cox.eta_sum - d * ln(risk_sum))
loglik = Result("loglik", "ℓ", "log pseudo-likelihood", Total(loglik_term))

RATIO = fit.Ratio("hazard_ratio", "SHR", "subdistribution hazard ratio")
_TERMS_SHOWN = 15


@declare(
    "Fine–Gray regression",
    chapter=17,
    options=[o.FOR_CAUSE, o.COVARIATE, o.FORMULA, o.LEVEL],
    slips=["incidence", "counting", "models"],
    picture="regression.forest",
    known_by=r"\bcrr\b|stcrreg|fine (and )?gray|competing risks regression|\bshr\b",
    telltales=["coef[@]"],
    guesses=lambda clues: [{"formula": x.get("formula")} for x in clues.likely_models()],
)
def fine_gray(
    data: Sample, cause: Hashable, formula: Formula = None, *, level: float = 0.95
) -> fit.Fit:
    """Fit a model in which covariates multiply the subdistribution hazard of one cause.

    Parameters
    ----------
    data : Sample
        Subjects with competing causes and covariates, all followed from time zero.
    cause
        The cause of interest: one of ``data.causes``.
    formula : str or list, optional
        The terms, as for `cox`, but with no strata.
    level : float, optional
        The confidence level.

    Returns
    -------
    Fit
        A row for each time with an event of interest, with ``uncensored``, the weight ``kept``
        after competing events, the enlarged risk set ``r`` and the ``loglik_term``. In its
        ``coefficients``, ``hazard_ratio`` is the subdistribution hazard ratio, and the standard
        errors are robust. Its results are ``loglik``, ``chi2_wald``, ``df`` and ``p_value``.

    References
    ----------
    Fine and Gray (1999), Journal of the American Statistical Association 94, 496–509.

    Examples
    --------
    >>> fit = sv.fine_gray(sv.datasets.load("mgus"), "progression", "age + sex")
    >>> fit.coefficients["coef"].round(4).to_dict()
    {'age': -0.0173, 'sex[male]': -0.26}
    """
    causes = causes_in(data, cause)
    require_entry_at_zero(data, "fine_gray")
    if not causes.own.any():
        raise DataError(f"No one had the event {causes.name}, so there is nothing to fit.")
    terms = terms_by_record(data, formula).fittable()
    if terms.strata:
        raise DataError("Only Cox's model has strata. To make them a term, write C() for strata().")
    model = FineGrayModel(
        data.for_cause(causes.label), terms, "breslow", None, level, causes=causes
    )
    return fit.Fit({None: _work(model)})


def _work(model: FineGrayModel) -> Working:
    causes, found, terms = model.causes, model.estimates, model.terms
    rows, summary = _rows(model), fit.summary(found, model.level, ratio=RATIO)
    wald = Result("chi2_wald", "χ²(Wald)", "Wald test", undefined="An estimate is infinite.")
    given = summary.given | {"df": len(found.names)}
    sources = summary.sources | dict.fromkeys((f"se[{x}]" for x in found.names), _robust)
    if len(found.names) == 1:
        wald = replace(wald, formula=summary.cells[found.names[0]]["z"] ** 2)
    else:
        given[wald.name] = fit.wald_chi2(found, slice(None))
        sources[wald.name] = risk_columns.saying("It is β′V⁻¹β, where V is the robust covariance.")
    steps, table = summary.grids
    heads = [RATIO.symbol if x.lower() == RATIO.meaning else x for x in table.headings]
    moved = zip(terms.names, model.origin(found.last), strict=True)
    origins = listed(f"{name} from {exact(start, 15)}" for name, start in moved if start)
    return Working(
        title="Fine and Gray's model",
        subtitle=f"{causes.size}; η is the sum of βx over {terms.formula}.",
        tables=[rows.columns],
        grids=[steps, replace(table, headings=heads)],
        results=[loglik, wald, p_values.df, p_values.from_chi2(wald)],
        extras=summary.extras,
        given=rows.given | given,
        sources=rows.sources | sources,
        headings={"events": sentence_case(as_text(causes.label))},
        data=causes.data,
        model=model,
        meaning=_meaning,
        conventions=[
            *["The rows are those at the last of Newton's steps."] * bool(found.infinite.any()),
            *causes.conventions,
            "Censoring is taken not to depend on the covariates. Each of any tied events faces the "
            "whole risk set. The standard errors are robust, and allow for C being estimated.",
            *["For C, a censoring at time 0 comes before any event."]
            * (0 in model.risk_sets.losses.time),
            *terms.conventions,
            *[f"To keep the sums readable, we measure {origins}."] * bool(origins),
        ],
    )


def _rows(model: FineGrayModel) -> cox.Rows:
    """The table at the estimates."""
    layout, spans, beta = model.risk_sets, model.spans, model.estimates.last
    eta = noise.product(model.terms.x - model.origin(beta), beta)
    rows = cox.counted_rows(model)
    rows.sources |= model.causes.sources(spans.time)
    rows.add(uncensored, layout.c_by_row, lambda row: _chance_uncensored(model, row))
    lead = "Each weight is C now, over C at the competing event"
    rows.add(
        kept,
        layout.kept(),
        _terms(model, lead, lambda row: layout.weights(row) * ~spans.in_risk_set(row)),
    )
    rows.columns.append(enlarged)
    own = noise.cleaned(spans.events(eta), spans.events(np.abs(eta)))
    rows.add(cox.eta_sum, own, _terms(model, "Subject by subject", spans.with_event, eta))
    risk = layout.sums(eta)
    with np.errstate(all="ignore"):
        totals = risk.by_row([np.ones(len(eta))])[:, 0]
        sums, risks = totals * np.exp(risk.shift), np.exp(eta)
    lead = "Each term is a weight times exp(η)"
    rows.add(risk_sum, sums, _terms(model, lead, layout.weights, risks))
    rows.columns.append(loglik_term)
    if np.abs(eta).max() > 300:  # R is then too large or too small to write down.
        rows.given["risk_sum"] = np.where(np.abs(risk.shift) < 600, sums, np.nan)
        rows.given["loglik_term"] = own - spans.events() * (np.log(totals) + risk.shift)
    return rows


def _chance_uncensored(model: FineGrayModel, row: int) -> str:
    lost = model.risk_sets.losses
    earlier = (lost.time < model.spans.time[row]) | (lost.time == 0)
    if not earlier.any():
        return "No one is censored before this time."
    counts = zip(lost.at_risk()[earlier][:_TERMS_SHOWN], lost.events()[earlier], strict=False)
    factors = " × ".join(f"{exact(n - c)}/{exact(n)}" for n, c in counts)
    more = " × …" * int(earlier.sum() > _TERMS_SHOWN)
    return f"It is a Kaplan–Meier product, over the earlier times of censoring: {factors}{more}."


def _terms(
    model: FineGrayModel, lead: str, weights: Callable[[int], Any], values: Floats | None = None
) -> Describer:
    """For each row, the subjects' weights, or their weighted values, added up."""

    def describe(row: int) -> str:
        records, own = records_of(model.data), weights(row)
        who, names = records.subjects_in(np.flatnonzero(own), _TERMS_SHOWN)
        each = own[who] if values is None else own[who] * values[who]
        terms = " + ".join(f"{rounded(x)} (#{name})" for x, name in zip(each, names, strict=True))
        more = records.total(own > 0) - len(who)
        listing = f"{lead}: {terms}{f' and {more:,} more' * (more > 0)}."
        return listing if terms else "No one has had a competing event before this time."

    return describe


def _robust(row: int) -> str:
    return (
        "It is the square root of this term's entry on the diagonal of I⁻¹BI⁻¹. B adds up the "
        "square of each subject's share of the score, including their effect on C."
    )


def _meaning(working: Working) -> str:
    model: FineGrayModel = working.model
    found, name = model.estimates, model.causes.name
    if found.infinite.any():
        terms = listed(term for term, sign in zip(found.names, found.infinite, strict=True) if sign)
        return (
            f"The estimate for {terms} is infinite: whoever had the event {name} was always at the "
            "same extreme of it. It has no test or limits. Merge its categories, or compare groups "
            "with Gray's test."
        )
    ways = f"above 1 goes with a higher cumulative incidence of {name}"
    if len(found.names) > 1:
        return (
            f"A subdistribution hazard ratio (SHR) {ways}, with the other terms held fixed. It is "
            "not a ratio of those chances."
        )
    (term,) = found.names
    ratio = exact(working[f"hazard_ratio[{term}]"], 3)
    return (
        f"The subdistribution hazard ratio (SHR) for {term} is {ratio}; "
        f"{confidence.span(working, term)}. A ratio {ways}."
    )
