"""Accelerated failure time regression: ln T = β₀ + β₁x₁ + … + σ·w, where w is luck."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survteach.data.interval_censored import IntervalCensored
from survteach.data.subjects import Sample
from survteach.methods.common.regression.fit import Fit
from survteach.methods.common.regression.formula import Formula
from survteach.methods.models.aft import prediction, rows, sheet
from survteach.methods.models.aft.families import FAMILIES, family_named
from survteach.methods.models.aft.model import AftModel, fitted
from survteach.methods.plumbing import options as o
from survteach.methods.plumbing.clues import Clues, Guess
from survteach.methods.plumbing.declaration import declare
from survteach.worksheet.internal import working_of
from survteach.worksheet.sheet import Worksheet

FORMULA = replace(o.FORMULA, help="the terms of the model, if it has any")
DISTRIBUTION = o.Option(
    "distribution", "Distribution", "the shape of the survival curve", choices=list(FAMILIES)
)
TIMES = o.Option(
    "times", "At times", "when to find the survival", read=o.numbers, example="12,24,60"
)


_KNOWN_BY = r"survreg|\bstreg|lifereg|accelerated.failure|\baft\b|time ratio|loglik.model"


def _guesses(clues: Clues) -> list[Guess]:
    """Its printout is so like Cox's that it is tried only if the words point to it."""
    family = clues.found("exponential|log.?normal|log.?logistic") or "weibull"
    models = (clues.models() or [{}]) if clues.is_named or clues.found(_KNOWN_BY) else []
    return [{"formula": x.get("formula"), "distribution": family} for x in models]


@declare(
    "Parametric regression (AFT)",
    chapter=18,
    takes=(Sample, IntervalCensored),
    options=[o.COVARIATE, FORMULA, DISTRIBUTION, o.LEVEL],
    slips=["aft", "counting"],
    picture="aft.fit_picture",
    other_names={
        rows.linear_predictor: ["linear predictor", "lp", "xb", "mu"],
        rows.lower: ["left"],
        rows.upper: ["right"],
    },
    known_by=_KNOWN_BY,
    telltales=["time_ratio[@]"],
    guesses=_guesses,
)
def aft(
    data: Sample | IntervalCensored,
    formula: Formula = None,
    *,
    distribution: str = "weibull",
    level: float = 0.95,
) -> "AftFit":
    """Fit an accelerated failure time model, in which covariates multiply the survival time.

    Parameters
    ----------
    data : Sample or IntervalCensored
        The subjects, with their covariates. They may enter late. No event may be at time 0.
    formula : str or list, optional
        The terms, as for `cox`, or ``"1"`` for none. By default, they are the groups, if any.
    distribution : {"weibull", "exponential", "log-normal", "log-logistic"}, optional
        That of the survival time. R's and Stata's spellings work too, such as ``"lognormal"``.
    level : float, optional
        The confidence level.

    Returns
    -------
    AftFit
        A row for each subject, with ``eta`` and their ``loglik_term``. Its results include
        ``intercept``, ``sigma`` (R's scale), ``loglik`` and ``aic``; and the test of all the
        terms, ``chi2_lr``, ``df`` and ``p_value``. An estimate that does not exist is infinite.

        With several terms, its picture is a forest plot of the time ratios. Otherwise it is of
        the fitted curves, which ``up_to=`` can take beyond the data. ``curve="ratios"`` or
        ``curve="survival"`` chooses.

    Raises
    ------
    DataError
        If a covariate is missing, constant or collinear with others, or the fit does not converge.

    References
    ----------
    Kalbfleisch and Prentice (2002), The Statistical Analysis of Failure Time Data, chapter 3.

    Examples
    --------
    >>> fit = sv.aft(sv.datasets.load("leukaemia"), "treatment")
    >>> round(fit.results["time_ratio"], 4), round(fit.results["sigma"], 4)
    (0.2816, 0.7322)
    """
    return AftFit({None: sheet.work(fitted(data, formula, family_named(distribution), level))})


class AftFit(Fit):
    """A fitted accelerated failure time model. Make one with `survteach.aft`.

    Examples
    --------
    >>> round(sv.aft(sv.datasets.load("leukaemia")).results["aic"], 2)
    219.16
    """

    @property
    def _model(self) -> AftModel:
        model: AftModel = working_of(self).model
        return model

    @property
    def coefficients(self) -> pd.DataFrame:
        """A row for the intercept and for each term, on the scale of ln T.

        It has ``coef``, ``se``, Wald's ``z`` and ``p_value``; ``time_ratio``, with its limits
        ``lower`` and ``upper``; and ``coef_lower`` and ``coef_upper``. Exponential and Weibull
        models also have ``hazard_ratio``, ``hazard_ratio_lower`` and ``hazard_ratio_upper``.
        """
        table, working = super().coefficients, working_of(self)
        for column in sheet.HAZARD_RATIOS * self._model.family.is_proportional:
            table[column] = [np.nan, *(working[f"{column}[{term}]"] for term in table.index[1:])]
        return table

    @property
    def iterations(self) -> pd.DataFrame:
        """A row for each of Newton's steps, with the coefficients, ``loglik`` and ``sigma``."""
        steps = super().iterations.drop(columns=["score", "information", "step"], errors="ignore")
        return steps.assign(sigma=self._model.peak.sigmas)

    @declare(
        "Parametric regression: someone's predicted curve",
        chapter=18,
        takes=(Sample, IntervalCensored),
        options=[replace(o.VALUES, is_needed=False), TIMES, o.LEVEL],
        after=aft,
        slips=["aft"],
        picture="aft.predicted_curves",
    )
    def predict(
        self,
        subject: Mapping[Hashable, Any] | Iterable[Any] | None = None,
        times: ArrayLike | None = None,
    ) -> Worksheet:
        """Predict someone's survival curve and median, within the data or beyond them.

        Parameters
        ----------
        subject : dict, Series, DataFrame or list, optional
            As for Cox's `predict`. With a single categorical term, the default is a curve for
            each category. A model with no terms needs no subject.
        times : float or list of float, optional
            By default, about ten round times, up to the end of follow-up.

        Returns
        -------
        Worksheet
            A row for each time, with ``survival``, ``lower`` and ``upper``. Its results are
            ``eta``, ``median``, ``median_lower`` and ``median_upper``. In ``.plot``, ``up_to=``
            says where the time axis ends.

        Examples
        --------
        >>> fit = sv.aft(sv.datasets.load("leukaemia"), "treatment")
        >>> round(fit.predict({"treatment": "6-MP"}, times=[52]).results["median"], 2)
        25.72
        """
        return prediction.predict(self._model, subject, times)
