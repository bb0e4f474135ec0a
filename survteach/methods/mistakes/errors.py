"""Mistakes and conventions in standard errors, confidence limits and P-values."""

from collections.abc import Iterator

from survteach.worksheet.formulas import Expression, Number, ln
from survteach.worksheet.marking.versions import Alternative, Convention, Mistake, Version

VARIANCE_AS_SE = Mistake(
    "variance_as_se",
    "You seem to have used a variance where a standard error belongs.",
    "The standard error is the square root of the variance.",
    "chapter 3, “Greenwood's formula”",
)
LIMITS_NOT_EXPONENTIATED = Mistake(
    "limits_not_exponentiated",
    "You seem to have left the limits on the logarithmic scale.",
    "They are found on that scale, but must then be turned back, by undoing each logarithm.",
    "chapter 3, “Three kinds of confidence limits”",
)
LIMITS_ON_WRONG_SCALE = Mistake(
    "limits_on_wrong_scale",
    "You seem to have put z standard errors on each side of the ratio itself.",
    "That error belongs to the ratio's logarithm. Find limits for the logarithm, then take exp.",
    "chapter 8, “Observed over expected”",
)
LIMITS_SWAPPED = Mistake(
    "limits_swapped",
    "You seem to have the lower and upper limits the wrong way round.",
    "The lower limit is the smaller number, whichever sign gave it.",
    "chapter 3, “Three kinds of confidence limits”",
)
MULTIPLIER_OMITTED = Mistake(
    "multiplier_omitted",
    "You seem to have gone only one standard error to each side.",
    "For 95% limits the standard error is multiplied by 1.96.",
    "chapter 3, “Three kinds of confidence limits”",
)
WRONG_TAIL = Mistake(
    "wrong_tail",
    "You seem to have given the area on the wrong side of the statistic.",
    "P is the chance of a result at least as extreme as this one. Take yours from 1.",
    "chapter 7, “Reading the P-value”",
)


def unrooted(sheet: Version, *names: str) -> Iterator[Alternative]:
    """Each of these standard errors, squared."""
    for name in names:
        if name in sheet and isinstance(formula := sheet[name].formula, Expression):
            yield VARIANCE_AS_SE, sheet.with_formulas(**{name: formula**2})


def in_limits(sheet: Version) -> Iterator[Alternative]:
    """What can go wrong with any limits that lie z standard errors to each side."""
    if "multiplier" not in sheet or "lower" not in sheet:
        return
    if sheet.first["level"] == 0.95:
        two = Convention("with 2 in place of 1.96, as in quick working")
        yield two, sheet.with_formulas(multiplier=Number(2))
    yield MULTIPLIER_OMITTED, sheet.with_formulas(multiplier=Number(1))
    low, high = sheet["lower"].formula, sheet["upper"].formula
    if isinstance(low, Expression) and isinstance(high, Expression):
        yield LIMITS_SWAPPED, sheet.with_formulas(lower=high, upper=low)


def in_limits_of_ratio(
    sheet: Version, ratio: str, se: str, suffix: str = ""
) -> Iterator[Alternative]:
    """What can go wrong with limits that are found from a ratio's logarithm."""
    spread = sheet["multiplier"] * sheet[se]
    for mistake, centre in [
        (LIMITS_NOT_EXPONENTIATED, ln(sheet[ratio])),
        (LIMITS_ON_WRONG_SCALE, sheet[ratio]),
    ]:
        limits = {f"lower{suffix}": centre - spread, f"upper{suffix}": centre + spread}
        yield mistake, sheet.with_formulas(**limits)


def in_p_value(sheet: Version) -> Iterator[Alternative]:
    """The other tails."""
    if sheet.argument("sides") and "p_value" in sheet:
        for sides in ("both", "upper", "lower"):
            if sides != sheet.argument("sides"):
                kind = "two-sided" if sides == "both" else "one-sided"
                words = f'for a {kind} P-value, which sides="{sides}" selects'
                yield Convention(words), sheet.with_arguments(sides=sides)
    if "p_value" in sheet and isinstance(formula := sheet["p_value"].formula, Expression):
        yield WRONG_TAIL, sheet.with_formulas(p_value=1 - formula)


def other_options(sheet: Version, option: str, described: dict[str, str]) -> Iterator[Alternative]:
    """The sheet with each other value of an option, if its method has that option."""
    if (chosen := sheet.argument(option)) is not None:
        for value in described:
            if value != chosen:
                words = f'{described[value]}, which {option}="{value}" selects'
                yield Convention(words), sheet.with_arguments(**{option: value})
