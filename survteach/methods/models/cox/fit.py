"""Fitting Cox's model, and all that can be asked of the fit."""

import numpy as np

from survteach.data.subjects import Sample
from survteach.errors import DataError, check_option, refusal, setting
from survteach.methods.common import risk_columns
from survteach.methods.common.regression.fit import Fit
from survteach.methods.common.regression.formula import Formula
from survteach.methods.common.regression.terms import terms_by_record
from survteach.methods.common.strata import strata_of
from survteach.methods.models import effect
from survteach.methods.models.cox import (
    checks,
    concordance,
    cox_snell_residuals,
    curves,
    deviance_residuals,
    influence,
    periods,
    proportionality,
    residuals,
    sheets,
)
from survteach.methods.models.cox.likelihood import TIES
from survteach.methods.models.cox.model import CoxModel
from survteach.methods.plumbing import options as o
from survteach.methods.plumbing.clues import Clues
from survteach.methods.plumbing.declaration import declare
from survteach.reading.columns import ColumnOrValues
from survteach.worksheet.internal import working_of


@declare(
    "Cox regression",
    chapter=11,
    options=[o.COVARIATE, o.FORMULA, o.TIES, o.STRATA, periods.CHANGES_AT, o.ROBUST, o.LEVEL],
    slips=["conventions", "counting", "models"],
    picture="partial_likelihood.fit_picture",
    known_by="coxph|stcox|phreg",
    telltales=["coef[@]"],
    guesses=Clues.likely_models,
)
def cox(
    data: Sample,
    formula: Formula = None,
    *,
    ties: str = "breslow",
    strata: ColumnOrValues | None = None,
    changes_at: periods.Changes | None = None,
    robust: bool = False,
    level: float = 0.95,
) -> "CoxFit":
    """Fit Cox's model, in which covariates multiply a baseline hazard of any shape.

    Parameters
    ----------
    data : Sample
        The subjects and their covariates. They may enter late, or have several (start, stop] rows.
    formula : str or list, optional
        Columns joined by ``+``. ``a:b`` is an interaction, and ``a * b`` is ``a + b + a:b``.
        Text columns are categories, and ``C(x)`` makes one of numbers. Also allowed are
        ``log(x)``, ``sqrt(x)``, ``I(x / 10)``, ``I(x >= 50)`` and the spline ``ns(x, 3)``;
        nothing is run as Python.
        R's and Stata's spellings work too, such as ``factor(x)``, ``strata(x)`` and ``i.x``.

        By default, the terms are the sample's groups, and group 1 is the reference. A text column's
        reference is its first label, with capitals sorted before small letters. To choose it,
        write ``C(arm, Treatment('control'))``. The sheet says which it is.
    ties : {"breslow", "efron", "discrete", "marginal"}, optional
        How to treat events at the same time.
    strata : str or list, optional
        A column, several columns, or a label for each subject. Each stratum has its own baseline.
    changes_at : dict, optional
        Terms whose effect changes, each with the times when it does: ``{"treatment": [12]}``. Such
        a term has a coefficient for each period. The results then include the likelihood-ratio
        test that these are equal, ``chi2_change``, ``df_change`` and ``p_change``; and Wald's,
        ``chi2_change_wald`` and ``p_change_wald``.
    robust : bool, optional
        Whether to use sandwich errors, which allow for several events in one subject. ``se``, the
        limits and Wald's tests are then robust, and ``naive_se`` is the usual error. The results
        also include ``chi2_score_robust`` and ``p_score_robust``.
    level : float, optional
        The confidence level.

    Returns
    -------
    CoxFit
        A row for each event time, with its ``loglik_term`` and, for a single term, its score
        ``u`` and information ``i``. Its results include ``loglik``, ``loglik_null``, ``df``,
        ``chi2_lr``, ``chi2_wald`` and ``chi2_score``, with ``p_value``, ``p_wald`` and
        ``p_score``. An estimate that does not exist is infinite, and the sheet says why; its one
        confidence limit comes from the profile likelihood.

        With several terms, its picture is a forest plot of the hazard ratios. With one, it is of
        Newton's steps up the likelihood; ``.plot(curve="tests")`` shows what the three tests
        measure, and ``.plot(curve="ratios")`` gives the forest plot.

    Raises
    ------
    DataError
        If a covariate is missing, constant or collinear with others, or the fit does not converge.

    References
    ----------
    Cox (1972), Journal of the Royal Statistical Society B 34, 187–220.
    Lin and Wei (1989), Journal of the American Statistical Association 84, 1074–1078.

    Examples
    --------
    >>> fit = sv.cox(sv.datasets.load("leukaemia"), "treatment", ties="efron")
    >>> fit.coefficients["coef"].round(4).to_dict()
    {'treatment[control]': 1.5721}
    """
    check_option("ties", ties, TIES)
    if not isinstance(robust, bool | np.bool_):
        raise refusal(f"robust= is True or False, not {robust!r}. Name the subjects with subject=.")
    risk_columns.require_events(data)
    terms = terms_by_record(data, formula)
    if terms.strata and strata is not None:
        raise DataError(f"Give the strata once: in the formula, or with {setting('strata')}.")
    within = strata_of(data, list(terms.strata) or strata)
    terms = terms.fittable(within.codes if within else None)
    model = CoxModel(data, terms, ties, within, level, bool(robust))
    if changes_at is not None:
        model = periods.with_changes(model, changes_at)
    return CoxFit({None: sheets.at_estimates(model)})


class CoxFit(Fit):
    """A fitted Cox model. Make one with `survteach.cox`. Each method gives a further worksheet.

    Examples
    --------
    >>> round(sv.cox(sv.datasets.load("leukaemia")).results["hazard_ratio"], 2)
    4.52
    """

    @property
    def _model(self) -> CoxModel:
        model: CoxModel = working_of(self).model
        return model

    # Each of these is declared beside its formulas.
    at = declare(**sheets.ABOUT_AT, after=cox)(sheets.at)
    baseline = declare(**curves.ABOUT_BASELINE, after=cox)(curves.baseline)
    predict = declare(**curves.ABOUT_PREDICT, after=cox)(curves.predict)
    curves = declare(**curves.ABOUT_CURVES, after=cox)(curves.curves)
    martingale = declare(**residuals.ABOUT_MARTINGALE, after=cox)(residuals.martingale)
    schoenfeld = declare(**residuals.ABOUT_SCHOENFELD, after=cox)(residuals.schoenfeld)
    time_interaction = declare(**checks.ABOUT_TIME_INTERACTION, after=cox)(checks.time_interaction)
    may_hosmer = declare(**checks.ABOUT_MAY_HOSMER, after=cox)(checks.may_hosmer)
    deviance = declare(**deviance_residuals.ABOUT, after=cox)(deviance_residuals.deviance)
    cox_snell = declare(**cox_snell_residuals.ABOUT, after=cox)(cox_snell_residuals.cox_snell)
    dfbeta = declare(**influence.ABOUT, after=cox)(influence.dfbeta)
    proportional_hazards = declare(**proportionality.ABOUT, after=cox)(
        proportionality.proportional_hazards
    )
    effect = declare(**effect.ABOUT, after=cox)(effect.effect)
    concordance = declare(**concordance.ABOUT, after=cox)(concordance.concordance)
