"""The worksheet of the partial likelihood: at the estimates, or at any other coefficients."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from survteach import noise
from survteach.arrays import Floats
from survteach.data.internal import size_in_words, words_for
from survteach.errors import DataError, listed, setting
from survteach.methods.common import p_values, risk_columns
from survteach.methods.common.p_values import df
from survteach.methods.common.regression import fit
from survteach.methods.common.regression.fit import Fit
from survteach.methods.models.cox import periods
from survteach.methods.models.cox.model import CoxModel
from survteach.methods.models.cox.rows import Rows, likelihood_rows
from survteach.methods.models.cox.rows import beta as chosen
from survteach.methods.plumbing import options as o
from survteach.printing import exact, rounded
from survteach.worksheet.formulas import Result, Total, larger
from survteach.worksheet.internal import working_of
from survteach.worksheet.sheet import Worksheet
from survteach.worksheet.working import Grid, Working

_FEW_SUBJECTS = 30
WHY_INFINITE = (
    "at every event time, whoever had the event was at the same extreme of it among those at risk"
)

next_beta = Result("next_beta", "β(next)", "Newton's next value")
loglik_null = Result("loglik_null", "ℓ₀", "log-likelihood with every β at 0")
robust_score = Result(
    "chi2_score_robust",
    "χ²(robust score)",
    "robust score test",
    undefined="The subjects are too few.",
)


def at_estimates(model: CoxModel) -> Working:
    """The fitted model's own sheet."""
    found = model.estimates
    rows = likelihood_rows(model, found.last)
    summary = fit.summary(found, model.level)
    loglik = _loglik(rows)
    lr = Result("chi2_lr", "χ²(LR)", "likelihood-ratio test", larger(2 * (loglik - loglik_null), 0))
    no_wald = fit.NO_WALD if model.is_robust else "An estimate is infinite."
    wald = Result("chi2_wald", "χ²(Wald)", "Wald test", undefined=no_wald)
    score = Result("chi2_score", "χ²(score)", "score test")
    given = summary.given | {"loglik_null": found.visited[0].loglik, "df": len(found.names)}
    sources, extras = dict(summary.sources), [df, *summary.extras]
    if len(found.names) == 1:
        (cells,) = summary.cells.values()
        u = Result("score_null", "U(0)", "score at β = 0")
        i = Result("information_null", "I(0)", "information at β = 0")
        wald, score = replace(wald, formula=cells["z"] ** 2), replace(score, formula=u**2 / i)
        given |= {u.name: found.visited[0].score[0], i.name: found.visited[0].information[0, 0]}
        sources |= dict.fromkeys([u.name, i.name], risk_columns.saying("See the sheet fit.at(0)."))
        # With only one term, its cells need not be asked for by its name.
        plain = ["coef", "se", "hazard_ratio", "lower", "upper", *["naive_se"] * model.is_robust]
        extras += [u, i, *(replace(cells[x], name=x, formula=cells[x], unless=None) for x in plain)]
    else:
        given |= {wald.name: fit.wald_chi2(found, slice(None)), score.name: found.chi2_score}
        sources[wald.name] = risk_columns.saying(
            "It is β′V⁻¹β, with the robust covariance V."
            if model.is_robust
            else "It is β′Iβ, with the information I at the estimates."
        )
        sources[score.name] = risk_columns.saying("It is U′I⁻¹U, with every β at 0.")
    tests = [
        ("Likelihood ratio", lr, "p_value"),
        ("Wald", wald, "p_wald"),
        ("Score", score, "p_score"),
    ]
    if model.is_robust:
        tests.append(("Score", robust_score, "p_score_robust"))
        given[robust_score.name] = _robust_score_test(model)
        sources[robust_score.name] = risk_columns.saying(
            "It is U′V⁻¹U, with every β at 0. V adds up the squares and products of each subject's "
            "share of U."
        )
    lines: list[Any] = [
        (
            model.label(test, is_robust=chi2 in (wald, robust_score)),
            [chi2, df, p_values.from_chi2(chi2, name=p)],
        )
        for test, chi2, p in tests
    ]
    grid = Grid("tests", "Tests that every β is 0", ["Test", "χ²", "df", "P"], lines)
    grids = [grid]
    if model.periods:
        change = periods.equality_test(model, model.periods, loglik)
        grids, extras = grids + change.grids, extras + change.extras
        given, sources = given | change.given, sources | change.sources
    conventions = [*on_independence(model), *model.conventions(found.last)]
    if found.infinite.any():
        conventions.insert(0, "The rows are those at the last of Newton's steps.")
    return _working(
        model,
        rows,
        title="Cox's proportional hazards model",
        grids=[*summary.grids, *grids],
        results=[loglik, loglik_null],
        extras=list(dict.fromkeys([*(cell for each in grids for cell in each.cells), *extras])),
        given=given,
        sources=sources | {"loglik_null": risk_columns.saying("See the sheet fit.at(0).")},
        meaning=_in_words,
        conventions=conventions,
    )


def on_independence(model: CoxModel) -> list[str]:
    """Which errors a sheet has, wherever there is a choice to be made."""
    events = f"{words_for(model.data).event_name}s"
    if model.is_robust:
        few = len(model.clusters.people) < _FEW_SUBJECTS and model.clusters.count is None
        return [
            "The robust errors are the sandwich estimate, with each subject's rows added up, and "
            "Wald's tests and limits use them. The naive errors and tests take a subject's "
            f"{events} as independent of each other; so does any likelihood-ratio test.",
            *["With so few subjects, robust errors tend to be too small."] * few,
        ]
    return [
        f"Some subjects have several {events}, which these errors and tests take as independent. "
        f"For errors that do not, use {setting('robust', True)}."
    ] * model.has_recurrences


def _robust_score_test(model: CoxModel) -> float:
    return model.clusters.score_test(
        model.likelihood.score_residuals(np.zeros(len(model.terms.names)))
    )


def _in_words(working: Working) -> str:
    model: CoxModel = working.model
    if model.periods and not model.estimates.infinite.any():
        return periods.in_words(working, model.periods)
    return fit.in_words(working, words_for(model.data).event_name, WHY_INFINITE)


ABOUT_AT: dict[str, Any] = {
    "title": "Cox: the working at any β",
    "chapter": 11,
    "options": [o.BETA],
    "slips": ["conventions", "counting", "models"],
    "picture": "partial_likelihood.chosen_beta",
}


def at(self: Fit, beta: float | Iterable[float] | Mapping[str, float]) -> Worksheet:
    """Work the partial likelihood out at any coefficients.

    Parameters
    ----------
    beta : float, list or dict
        One number for every term, or a number for each.

    Returns
    -------
    Worksheet
        Its results are ``loglik`` and, for a single term, ``score``, ``information``,
        ``next_beta`` (where Newton's step leads) and ``chi2_score``.

    Examples
    --------
    >>> results = sv.cox(sv.datasets.load("leukaemia")).at(0).results
    >>> round(results["score"], 4), round(results["information"], 4)
    (10.2505, 6.5957)
    """
    model: CoxModel = working_of(self).model
    names = model.terms.names
    try:
        if isinstance(beta, Mapping):
            beta = [beta[name] for name in names] if len(beta) == len(names) else []
        coefficients = np.broadcast_to(np.asarray_chkfinite(beta, dtype=float), len(names))
    except (KeyError, TypeError, ValueError):
        raise DataError(f"Give a finite β for each term: {listed(map(repr, names))}.") from None
    rows = likelihood_rows(model, coefficients)
    results, grids = [_loglik(rows)], []
    given: dict[str, float] = {}
    if len(coefficients) == 1:
        u = Result("score", "U", "score: the slope of ℓ", Total(rows["u"]))
        i = Result("information", "I", "information: how fast the slope falls", Total(rows["i"]))
        flat = "ℓ is too flat here to say."
        step = replace(next_beta, formula=chosen + u / i, undefined=flat)
        chi2 = Result("chi2_score", "χ²", "score test of this β", u**2 / i, undefined=flat)
        results = [chosen, *results, u, i, step, chi2]
    else:
        grid, given = _slopes(model, coefficients)
        grids = [grid]
    working = _working(
        model,
        rows,
        method="cox_at",
        title=f"Partial likelihood at β = {', '.join(exact(x, 5) for x in coefficients)}",
        results=results,
        grids=grids,
        extras=[cell for grid in grids for cell in grid.cells],
        given=given,
        sources={},
        meaning=_how_far_below,
        conventions=model.conventions(coefficients),
    )
    return Worksheet({None: working})


def _working(model: CoxModel, rows: Rows, *, given: Any, sources: Any, **rest: Any) -> Working:
    names = model.terms.names
    terms = (
        f"x is {names[0]}" if len(names) == 1 else f"η is the sum of βx over {model.terms.formula}"
    )
    return Working(
        subtitle=f"{size_in_words(model.data)}; {terms}.",
        tables=[rows.columns],
        given=rows.given | given,
        sources=rows.sources | sources,
        data=model.data,
        model=model,
        key_name="time",
        **rest,
    )


def _loglik(rows: Rows) -> Result:
    return Result("loglik", "ℓ", "log partial likelihood", Total(rows["loglik_term"]))


def _slopes(model: CoxModel, coefficients: Floats) -> tuple[Grid, dict[str, float]]:
    pieces = model.pieces(coefficients)
    point = pieces.point
    back = np.linalg.inv(model.rescaled.mixing)
    step = back @ np.linalg.pinv(point.information) @ point.score
    following = noise.cleaned(coefficients + step, np.abs(coefficients) + np.abs(back).sum(axis=1))
    columns = {
        "beta": ("β", "coefficient", coefficients),
        "score": ("U", "score", noise.total(pieces.score, axis=0)),
        "next_beta": ("β(next)", "Newton's next value, β + I⁻¹U,", following),
    }
    names = model.terms.names
    rows: list[Any] = [
        (
            name,
            [
                Result(f"{x}[{name}]", s, f"{words} for {name}")
                for x, (s, words, _) in columns.items()
            ],
        )
        for name in names
    ]
    given = {
        f"{x}[{name}]": value
        for x, (_, _, values) in columns.items()
        for name, value in zip(names, values, strict=True)
    }
    return Grid("coefficients", "Newton's step", ["Term", "β", "U", "β(next)"], rows), given


def _how_far_below(working: Working) -> str:
    below = working.model.estimates.visited[-1].loglik - working["loglik"]
    if below < 5e-5:
        return "The log-likelihood is as high here as it can be."
    slope = working["score"] if "score" in working.quantities else 0
    way = f", and rises if β is made {'larger' if slope > 0 else 'smaller'}" if slope else ""
    return f"The log-likelihood is {rounded(below)} below its highest{way}."
