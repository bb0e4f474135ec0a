"""Mistakes and conventions in percentiles, means and differences."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from survteach.methods.mistakes import errors
from survteach.printing import exact
from survteach.worksheet.formulas import Column, InRow, Previous, Total, sqrt
from survteach.worksheet.marking import general
from survteach.worksheet.marking.versions import Alternative, Convention, Mistake, Version

PERCENTILE_REVERSED = Mistake(
    "percentile_reversed",
    "You seem to have counted the percentage from the wrong end.",
    "The 25th percentile is the time by which 25% have had the event, so Ŝ has fallen to 0.75.",
    "chapter 5, “Percentiles”",
)
DENSITY_MULTIPLIED = Mistake(
    "density_multiplied",
    "You seem to have multiplied the error of Ŝ by the slope.",
    "Divide by it: the flatter the curve, the further the time moves for a given error in height.",
    "chapter 5, “Limits from the slope”",
)
TIME_AS_WIDTH = Mistake(
    "time_as_width",
    "You seem to have multiplied each height by a time, and not by a width.",
    "A rectangle reaches only from one event time to the next, so its width is their difference.",
    "chapter 5, “Rectangle by rectangle”",
)
RECTANGLE_OMITTED = Mistake(
    "rectangle_omitted",
    "You seem to have left out the first rectangle or the last.",
    "The area starts at time 0, where the height is 1, and goes right on to the horizon.",
    "chapter 5, “Rectangle by rectangle”",
)
HEIGHT_FROM_OTHER_ROW = replace(
    general.ROW_SHIFTED,
    did="You seem to have paired each width with the height of a neighbouring step.",
    why="The curve drops at an event time and stays at that new height until the next.",
    section="chapter 5, “Rectangle by rectangle”",
)
ERRORS_ADDED = Mistake(
    "errors_added",
    "You seem to have combined the two standard errors directly.",
    "It is variances that add, even for a difference: square each error, add, and take the root.",
    "chapter 5, “The difference of two means”",
)


def in_percentile(sheet: Version) -> Iterator[Alternative]:
    """Reading a time from the curve, and its error from the slope."""
    if (percent := sheet.argument("percent")) != 50:
        yield PERCENTILE_REVERSED, sheet.with_arguments(percent=100 - percent)
    yield DENSITY_MULTIPLIED, sheet.with_formulas(se=sheet["se_at_estimate"] * sheet["density"])
    uncut = Convention("for a limit that is not cut off at 0")
    yield uncut, sheet.with_formulas(lower=sheet["estimate"] - sheet["multiplier"] * sheet["se"])
    yield from errors.in_limits(sheet)


def in_mean(sheet: Version) -> Iterator[Alternative]:
    """Adding up the rectangles."""
    time, end, height, area = (sheet[x] for x in ("time", "end", "survival", "area"))
    assert isinstance(height, Column)
    assert isinstance(area, Column)
    data = sheet.argument("data")
    if sheet.argument("until") is None:
        for until in np.unique([x._event_times().max(initial=0) for x in data._split().values()]):
            words = f"for a horizon at the last event, which until={exact(until)} selects"
            yield Convention(words), sheet.with_arguments(until=float(until))
    for wrong in (time, end):
        yield TIME_AS_WIDTH, sheet.with_formulas(area=height * wrong)
        yield TIME_AS_WIDTH, sheet.with_formulas(width=wrong)
    horizon = float(sheet.first["end"][-1])
    for kept in (time > 0, end < horizon):
        yield RECTANGLE_OMITTED, sheet.with_formulas(mean=Total(area, kept))
    yield HEIGHT_FROM_OTHER_ROW, sheet.with_formulas(area=Previous(height, 1) * sheet["width"])
    later = sheet.with_given(lambda x: {"next": np.append(x["survival"][1:], x["survival"][-1])})
    next_height = Column("next", "Ŝ(next)", "height of the next step")
    yield HEIGHT_FROM_OTHER_ROW, later.with_formulas(area=next_height * sheet["width"])
    yield from errors.unrooted(sheet, "se")
    yield from errors.in_limits(sheet)


def in_difference(sheet: Version) -> Iterator[Alternative]:
    """Putting two groups' estimates together."""
    se = sheet["se"]
    assert isinstance(se, Column)
    one, two = InRow(se, 0), InRow(se, 1)
    for wrong in (one + two, abs(one - two), sqrt(one + two), sqrt(abs(one**2 - two**2))):
        yield ERRORS_ADDED, sheet.with_formulas(difference_se=wrong)
    yield from errors.unrooted(sheet, "difference_se")
    yield errors.VARIANCE_AS_SE, sheet.with_given(lambda each: {"se": each["se"] ** 2})
    yield from errors.in_limits(sheet)
    yield from errors.in_p_value(sheet)
