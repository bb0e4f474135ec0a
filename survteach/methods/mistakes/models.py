"""Mistakes and conventions in fitting models: exponential, Weibull and Cox's."""

from collections.abc import Iterator
from dataclasses import replace

from survteach.methods.mistakes import comparisons, errors
from survteach.methods.mistakes.counting import TIES_COUNTED_ONCE
from survteach.worksheet.formulas import Expression, exp, ln
from survteach.worksheet.marking.versions import Alternative, Mistake, Version

RATE_INVERTED = Mistake(
    "rate_inverted",
    "You seem to have given the time for each event, and not the events for each unit of time.",
    "The rate λ has events on top. Its reciprocal is a time: the mean, or Weibull's scale.",
    "chapter 10, “Scoring a guess”",
)
MEAN_AS_MEDIAN = Mistake(
    "mean_as_median",
    "You seem to have mixed up the mean and the median.",
    "With a constant hazard the mean is 1/λ, and the median is shorter: ln(2)/λ.",
    "chapter 10, “Scoring a guess”",
)
NOT_DOUBLED = Mistake(
    "likelihood_ratio_not_doubled",
    "You seem not to have doubled the gain in log-likelihood.",
    "It is twice the gain that follows the chi-squared distribution.",
    "chapter 10, “The likelihood-ratio test”",
)
RISK_NOT_EXPONENTIATED = Mistake(
    "risk_not_exponentiated",
    "You seem to have used β itself where exp(β) belongs.",
    "β is the logarithm of the hazard ratio. A subject's relative risk is exp(βx).",
    "chapter 11, “The model”",
)
MEAN_NOT_WEIGHTED = Mistake(
    "mean_not_weighted",
    "You seem to have taken the ordinary mean of x in the risk set.",
    "That is right only at β = 0. Otherwise each subject counts in proportion to exp(βx).",
    "chapter 11, “The score”",
)
STEP_REVERSED = Mistake(
    "step_reversed",
    "You seem to have taken Newton's step in the wrong direction.",
    "A positive score means that the likelihood rises with β, so U/I is added.",
    "chapter 11, “Newton's step”",
)
INFORMATION_AS_VARIANCE = Mistake(
    "information_as_variance",
    "You seem to have multiplied by the information where it should divide.",
    "More information means a shorter step and a smaller error: the variance is 1/I.",
    "chapter 11, “The information”",
)

_TIES = {
    "breslow": "for Breslow's way with ties",
    "efron": "for Efron's way with ties",
    "discrete": "for Cox's discrete way with ties",
    "marginal": "for the marginal way with ties",
}


def in_rates(sheet: Version) -> Iterator[Alternative]:
    """The exponential and Weibull models."""
    rate = sheet["rate"]
    if isinstance(rate.formula, Expression):
        yield RATE_INVERTED, sheet.with_formulas(rate=1 / rate.formula)
    if "mean" in sheet:
        yield MEAN_AS_MEDIAN, sheet.with_formulas(median=1 / rate)
        yield MEAN_AS_MEDIAN, sheet.with_formulas(mean=ln(2) / rate)
    yield from comparisons.inverted(sheet, "ratio")
    yield from errors.unrooted(sheet, "se")
    yield from in_tests(sheet)


def in_tests(sheet: Version) -> Iterator[Alternative]:
    """Likelihood-ratio tests."""
    for name in ("chi2_lr", "chi2_exponential", "statistic"):
        if name in sheet and isinstance(formula := sheet[name].formula, Expression):
            yield NOT_DOUBLED, sheet.with_formulas(**{name: formula / 2})
    yield from errors.in_p_value(sheet)


def in_coefficients(sheet: Version) -> Iterator[Alternative]:
    """Going from each β and its error to a hazard ratio."""
    names = [x.removeprefix("hazard_ratio") for x in sheet.first.quantities if "ratio[" in x]
    if not names:
        return
    ses = [f"se{term}" for term in names]
    as_ratios = {f"hazard_ratio{term}": sheet[f"coef{term}"] for term in names}
    yield RISK_NOT_EXPONENTIATED, sheet.with_formulas(**as_ratios)
    yield errors.VARIANCE_AS_SE, sheet.with_given(lambda x: {se: x[se] * x[se] for se in ses})
    inverses = {se: 1 / sheet.first[se] for se in ses if sheet.first[se]}
    yield INFORMATION_AS_VARIANCE, sheet.with_given(lambda _: inverses)
    for term in names:
        yield from errors.in_limits_of_ratio(sheet, f"hazard_ratio{term}", f"se{term}", term)


def with_ties(sheet: Version) -> Iterator[Alternative]:
    """The other ways with ties, if there are any."""
    data = sheet.argument("data")
    if len(data._event_times()) < data.event.sum():
        yield from errors.other_options(sheet, "ties", _TIES)


def in_partial_likelihood(sheet: Version) -> Iterator[Alternative]:
    """The rows of Cox's likelihood, and Newton's step."""
    if "mean" not in sheet:
        return
    beta, s, mean, total = (sheet[x] for x in ("beta", "event_sum", "mean", "risk_sum"))
    once = {"u": s - mean, "loglik_term": beta * s - ln(total)}
    if isinstance(information := sheet["i"].formula, Expression):
        once["i"] = information / sheet["events"]
    yield replace(TIES_COUNTED_ONCE, section="chapter 11, “Ties”"), sheet.with_formulas(**once)
    if "n2" in sheet:
        n1, n2 = sheet["n1"], sheet["n2"]
        unexponentiated = {"risk_sum": n1 + n2 * beta, "mean": n2 * beta / total}
        yield RISK_NOT_EXPONENTIATED, sheet.with_formulas(**unexponentiated)
        for wrong in (n2 / (n1 + n2), n2 / total, n2 * exp(beta) / (n1 + n2)):
            yield MEAN_NOT_WEIGHTED, sheet.with_formulas(mean=wrong)
    if "next_beta" in sheet:
        u, i = sheet["score"], sheet["information"]
        yield STEP_REVERSED, sheet.with_formulas(next_beta=beta - u / i)
        yield INFORMATION_AS_VARIANCE, sheet.with_formulas(next_beta=beta + u * i)
