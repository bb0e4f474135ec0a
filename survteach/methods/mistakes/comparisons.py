"""Mistakes and conventions in the log-rank test, and in the scores and ratios that go with it."""

from collections.abc import Iterator

from survteach.methods.mistakes import errors
from survteach.methods.mistakes.counting import TIES_COUNTED_ONCE
from survteach.worksheet.formulas import Column, Expression, Total, smaller, sqrt
from survteach.worksheet.marking import general
from survteach.worksheet.marking.versions import (
    SAME_THING,
    Alternative,
    Convention,
    Mistake,
    Version,
)

TIE_FACTOR_OMITTED = Mistake(
    "tie_factor_omitted",
    "You seem to have left the factor (n − d)/(n − 1) out of v.",
    "It is 1 when there is a single event, but less when events are tied, because no one can have "
    "the event twice.",
    "chapter 7, “Ties, and where v comes from”",
    is_local=True,
)
EVENTS_OMITTED = Mistake(
    "events_omitted",
    "You seem to have forgotten to multiply by d.",
    "n₁/n is group 1's share of each event, and a row with tied events has d of them to share out.",
    "chapter 7, “Ties, and where v comes from”",
    is_local=True,
)
OWN_EVENTS_SHARED = Mistake(
    "own_events_shared",
    "You seem to have worked out e₁ from group 1's events alone.",
    "What is expected is group 1's share of the events in both groups, so use d, not d₁.",
    "chapter 7, “One death, one table”",
)
DIFFERENCE_NOT_SQUARED = Mistake(
    "difference_not_squared",
    "You seem not to have squared O − E.",
    "χ² is (O − E)²/V. Its square root, (O − E)/√V, is the normal deviate z.",
    "chapter 7, “Adding up the tables”",
)
ONE_GROUP_ONLY = Mistake(
    "one_group_only",
    "You seem to have used (O − E)²/E for one group only.",
    "Either divide by V, or add up (O − E)²/E over both groups.",
    "chapter 7, “Three forms of the statistic”",
)
CORRECTION_OVERSHOOTS = Mistake(
    "correction_overshoots",
    "You seem to have taken a half from a difference that was already less than a half.",
    "The correction moves O − E towards 0, and stops there.",
    "chapter 7, “Three forms of the statistic”",
)
WEIGHT_NOT_SQUARED = Mistake(
    "weight_not_squared",
    "You seem to have multiplied v by the weight, and not by its square.",
    "Multiplying a number by w multiplies its variance by w².",
    "chapter 9, “Weights”",
)
RATIO_INVERTED = Mistake(
    "ratio_inverted",
    "You seem to have a ratio upside down.",
    "A relative rate is O over E, and a ratio of two groups is group 2 over group 1.",
    "chapter 8, “Observed over expected”",
)

_RATIOS = {
    "o/e": "for the ratio of O/E",
    "mantel-haenszel": "for Mantel and Haenszel's ratio",
    "peto": "for Peto's ratio",
}


def in_tables(sheet: Version) -> Iterator[Alternative]:
    """Each row's e and v."""
    n1, n2, d, n = (sheet[x] for x in ("n1", "n2", "d", "n"))
    if "e1" not in sheet:
        return
    in_shares = {"e1": d * (n1 / n), "v": (n1 / n) * (n2 / n) * (d * (n - d) / (n - 1))}
    yield SAME_THING, sheet.with_formulas(**{x: f for x, f in in_shares.items() if x in sheet})
    if "v" in sheet:
        yield TIE_FACTOR_OMITTED, sheet.with_formulas(v=n1 * n2 * d / n**2)
        yield TIE_FACTOR_OMITTED, sheet.with_formulas(v=n1 * n2 / n**2)
    if "factor" in sheet:
        yield TIE_FACTOR_OMITTED, sheet.with_formulas(factor=d / n**2)
    yield EVENTS_OMITTED, sheet.with_formulas(e1=n1 / n)
    if isinstance(events := d.formula, Expression):
        yield TIES_COUNTED_ONCE, sheet.with_formulas(d=smaller(events, 1))
    yield OWN_EVENTS_SHARED, sheet.with_formulas(e1=n1 * sheet["d1"] / n)


def in_test(sheet: Version) -> Iterator[Alternative]:
    """Going from the sums to the statistic."""
    for name, words in [
        ("corrected", "with the continuity correction"),
        ("approximate", "by Σ(O − E)²/E"),
    ]:
        others = {x: sheet[f"{x}_{name}"].formula for x in ("chi2", "z") if f"{x}_{name}" in sheet}
        if formulas := {x: f for x, f in others.items() if f is not None and x in sheet}:
            convention = Convention(f"{words}, which is the result chi2_{name}")
            yield convention, sheet.with_formulas(**formulas)
    yield from errors.in_p_value(sheet)
    if "u" not in sheet:
        return
    u, variance = sheet["u"], sheet["variance"]
    yield errors.VARIANCE_AS_SE, sheet.with_formulas(z=u / variance, chi2=u**2 / variance**2)
    for wrong in (u / variance, abs(u) / variance, abs(u) / sqrt(variance)):
        yield DIFFERENCE_NOT_SQUARED, sheet.with_formulas(chi2=wrong)
    if "weighted_v" in sheet:
        yield WEIGHT_NOT_SQUARED, sheet.with_formulas(weighted_v=sheet["weight"] * sheet["v"])
    if "chi2_corrected" in sheet:
        for name in ("chi2", "chi2_approximate"):
            for expected in (sheet["expected1"], sheet["expected2"]):
                yield ONE_GROUP_ONLY, sheet.with_formulas(**{name: u**2 / expected})
        overshot = (abs(u) - 0.5) ** 2 / variance
        yield CORRECTION_OVERSHOOTS, sheet.with_formulas(chi2_corrected=overshot)


def in_ratio(sheet: Version) -> Iterator[Alternative]:
    """Going from the sums to a hazard ratio and its limits."""
    if sheet.argument("method") in _RATIOS:
        yield from errors.other_options(sheet, "method", _RATIOS)
    yield from inverted(sheet, "ratio")
    yield from inverted(sheet, "relative_rate1", "relative_rate2")
    yield from errors.unrooted(sheet, "se")
    yield from errors.in_limits_of_ratio(sheet, "ratio", "se")
    yield from errors.in_limits(sheet)


def inverted(sheet: Version, *names: str) -> Iterator[Alternative]:
    """These ratios upside down, if the sheet has them."""
    formulas = {name: sheet[name].formula for name in names if name in sheet}
    if wrong := {name: 1 / x for name, x in formulas.items() if isinstance(x, Expression)}:
        yield RATIO_INVERTED, sheet.with_formulas(**wrong)


def in_scores(sheet: Version) -> Iterator[Alternative]:
    """Each subject's W."""
    if isinstance(score := sheet["w"].formula, Expression):
        yield general.SIGN_REVERSED, sheet.with_formulas(w=-score)


def in_hypergeometric(sheet: Version) -> Iterator[Alternative]:
    """The variance of one table."""
    n1, n2, d, term = sheet["n1"], sheet["n2"], sheet["d"], sheet["variance_term"]
    assert isinstance(term, Column)
    yield TIE_FACTOR_OMITTED, sheet.with_formulas(v=n1 * n2 * d / (n1 + n2) ** 2)
    yield errors.VARIANCE_AS_SE, sheet.with_formulas(v=sqrt(Total(term)))
