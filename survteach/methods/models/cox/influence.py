"""How hard each subject pulls on a coefficient: dfbeta.

Leaving a subject out takes their share L from the score, and one of Newton's steps then lowers the
estimates by I⁻¹L. For a single term, that is Δβ = L × SE².
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from survteach import noise
from survteach.arrays import Floats
from survteach.data.internal import clusters_of
from survteach.errors import DataError, listed
from survteach.methods.common import risk_columns
from survteach.methods.common.people import People
from survteach.methods.common.regression.fit import Fit
from survteach.methods.models.cox import residuals
from survteach.methods.models.cox.model import CoxModel
from survteach.methods.models.cox.residuals import person
from survteach.methods.plumbing import options as o
from survteach.methods.slips import attached_to
from survteach.printing import exact, rounded, subscript
from survteach.worksheet.formulas import Column, Rebuilder, Result, Total, sqrt, sum_of
from survteach.worksheet.internal import working_of
from survteach.worksheet.marking.versions import Alternative, Convention, Version, slip
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Describer, Working

coef = Result("coef", "β", "coefficient")
se = Result("se", "SE", "standard error, from the information")
share = Column("score", "L", "subject's share of the score", heading="Score", total=True)
change = Column("dfbeta", "Δβ", "subject's pull on β", share * se**2, total=True)
scaled = Column("dfbetas", "Δβ/SE", "pull in standard errors", change / se, heading="In SEs")
without = Column(
    "without", "β(without)", "β without the subject, roughly", coef - change, heading="Left out"
)
square = Column("squared", "Δβ²", "square of the pull", change**2, total=True)
robust_se = Result("robust_se", "SE(robust)", "robust standard error", sqrt(Total(square)))

TERM = replace(o.TERM, help="the coefficient to look at; by default, the first")
_TERMS_SHOWN, _SHARES_IN_A_TABLE = 15, 6


@attached_to(change)
def _slips(sheet: Version) -> Iterator[Alternative]:
    pull = sheet[change.name].formula
    assert pull is not None
    reversed_ = sheet.with_formulas(dfbeta=-pull, without=coef + sheet[change.name])  # type: ignore[operator]
    yield Convention("for Δβ as the estimate without the subject, less that with them"), reversed_
    yield slip("pull_added"), sheet.with_formulas(without=coef + sheet[change.name])
    if sheet.has(share):
        yield slip("se_not_squared"), sheet.with_formulas(dfbeta=share * se)
        yield slip("information_as_variance"), sheet.with_formulas(dfbeta=share / se**2)


ABOUT: dict[str, Any] = {
    "title": "Cox: each subject's influence",
    "chapter": 19,
    "options": [TERM],
    "slips": [_slips, "conventions", "counting"],
    "picture": "checks.influence",
    "other_names": {
        change: ["dfbeta", "delta beta", "deltabeta", "dfb"],
        scaled: ["dfbetas", "scaled dfbeta", "standardised dfbeta"],
        share: ["score residual", "esr", "ressco"],
    },
}


def dfbeta(self: Fit, term: str | None = None) -> Worksheet:
    """Find how much each subject pulls on a coefficient, without fitting the model again.

    Parameters
    ----------
    term : str, optional
        The coefficient; by default, the first.

    Returns
    -------
    Worksheet
        A row for each ``subject``, in the order of the data. ``dfbeta`` is the estimate with them,
        less that ``without`` them; ``dfbetas`` is the same in standard errors. A subject's rows are
        added up. Its results are ``coef``, ``se`` and ``robust_se``.

        Its picture sets Δβ against the term; ``.plot(against="age")`` uses another covariate.

    References
    ----------
    Cain and Lange (1984), Biometrics 40, 493–499.

    Examples
    --------
    >>> terms = "tamoxifen + log(nodes) + size + progesterone"
    >>> fit = sv.cox(sv.datasets.load("german_breast"), terms)
    >>> round(float(fit.dfbeta("log(nodes)").table["dfbeta"].abs().max()), 4)
    0.0151
    """
    fitted: CoxModel = working_of(self).model
    model, j = fitted.by_subject, _place(fitted, term)
    model.require_finite("residuals")
    model.require_shares("These residuals")
    people = model.people
    if model is fitted:  # Two eyes are left out together.
        people = People.of(model.data, clusters_of(model.data))
    names, found, mixing = model.terms.names, model.estimates, model.rescaled.mixing
    shares = people.total(model.likelihood.score_residuals(found.top.parameters)) @ mixing
    shares = noise.cleaned(shares, np.abs(mixing).sum(axis=0))

    rows = residuals.subject_rows(model, people)
    rows.given |= {coef.name: found.last[j], se.name: found.naive_se[j]}
    rows.sources |= dict.fromkeys(
        [coef.name, se.name], risk_columns.saying("See the model's sheet.")
    )
    labels, pull, steps = list(rows.columns), change, [share]
    if len(names) > 1:  # Each term's share moves this coefficient, through their covariance.
        naive = found.covariance if found.naive_covariance is None else found.naive_covariance
        naive = noise.cleaned(naive, np.outer(found.naive_se, found.naive_se))
        steps, products = [], []
        for i, name in enumerate(names):
            low = subscript(i + 1)
            steps.append(replace(share, name=f"score[{name}]", symbol=f"L{low}", heading=name))
            words = f"covariance of the estimates for {name} and {names[j]}"
            products.append(steps[i] * (weight := Result(f"covariance[{name}]", f"V{low}", words)))
            rows.given[weight.name] = naive[i, j]
        pull = replace(change, formula=sum_of(products))
    for i, step in enumerate(steps):
        rows.add(step, shares[:, i], _time_by_time(model, people, i))
    *columns, robust = Rebuilder([pull])((change, scaled, without, robust_se))
    parts = [steps[i : i + _SHARES_IN_A_TABLE] for i in range(0, len(steps), _SHARES_IN_A_TABLE)]
    tables = (
        [[*labels, *steps, *columns]]
        if len(steps) <= 3
        else [[*labels, *columns], *([person, *x] for x in parts)]
    )
    together = "Rows with the same subject's name are left out together."
    return residuals.by_subject(
        model,
        rows,
        [residuals.IN_ORDER, _ONE_STEP, *[together] * (len(people) < len(model.people))],
        title=f"Influence on the coefficient for {names[j]}",
        tables=tables,
        results=[coef, se, robust],
        headings={change.name: names[j]},
        meaning=_meaning,
    )


_ONE_STEP = (
    "Δβ is the estimate with the subject, less that without. It comes from one of Newton's steps, "
    "so it tends to understate the largest changes."
)


def _place(model: CoxModel, term: str | None) -> int:
    first, *others = model.terms_called(term)
    if others and term is not None:
        names = listed(repr(model.terms.names[j]) for j in [first, *others])
        raise DataError(f"{term!r} has several coefficients. Choose one of {names}.")
    return first


def _time_by_time(model: CoxModel, people: People, j: int) -> Describer:
    def describe(row: int) -> str:
        spans, own = model.spans, people.records(row)
        times = np.concatenate([spans.time[spans.first[i] : spans.stop[i]] for i in own])
        if len(times) == 0:
            return "The subject was not at risk at any event."
        beta, back = model.estimates.top.parameters, model.rescaled.mixing[:, j]
        values: Floats = model.likelihood.shares_by_row(beta, own) @ back
        values = noise.cleaned(values, np.abs(back).sum())
        shown = [*range(min(len(times) - 1, _TERMS_SHOWN)), len(times) - 1]
        terms = [f"{rounded(values[i])} (t = {exact(times[i])})" for i in shown]
        terms[-1:-1] = ["…"] * (len(times) > len(terms))
        return (
            "At each event time while at risk, it gains (x − m) × (own event − r·q), where m is "
            f"the risk-weighted mean of x: {' + '.join(terms).replace('+ −', '− ')}."
        )

    return describe


def _meaning(working: Working) -> str:
    row = noise.first_largest(np.abs(working["dfbeta"]))
    return (
        f"Subject {working.printed(person, row)} pulls hardest. Without them, β would be about "
        f"{exact(working['without'][row], 3)} and not {exact(working['coef'], 3)}: a change of "
        f"{exact(abs(working['dfbetas'][row]), 2)} standard errors."
    )
