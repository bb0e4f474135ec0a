"""A number as someone typed it, and whether it agrees with another at that precision."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from survteach.errors import DataError
from survteach.printing import exact, places_for

TOO_COARSE = "That is too roughly rounded to tell. Give more decimal places."
HOW_TO_WRITE = 'Write a number such as 0.857, "6/7" or "85.7%", or "undefined" if it has no value.'

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?"
_NO_VALUE = {"undefined", "not reached", "none", "nr", "na", "n/a", "nan", "-"}
FULL = 12  # places credited to a fraction, which is exact


@dataclass(frozen=True)
class Typed:
    """A value, the decimal places that it was given to, and how it was written."""

    value: float
    places: int
    text: str

    @cached_property
    def slack(self) -> float:
        """How far from this the right value may be.

        It must show something, which 1 for 0.857 does not: two significant figures will do, or two
        decimal places. Python forgets the last zero of 0.50, so zeros are added to a short value.
        """
        if self.value == 0:
            return half_unit(self.places if self.places >= 2 else FULL)
        if self.places < 0 and abs(self.value) >= 10.0 ** (1 - self.places):
            return half_unit(self.places)  # as in 1.2e5
        places = max(self.places, min(2, places_for(0.99 * self.value, 2)))
        if places == 0:
            return 0.49999  # 12 and 13 are equally far from a median of 12.5.
        return half_unit(places) + 1e-8 * abs(self.value)  # Programs' iterations differ that much.

    @property
    def figures(self) -> int:
        """How many significant figures it shows."""
        digits = f"{abs(self.value):.{min(max(self.places, 0), 300)}f}".replace(".", "")
        return len(digits.lstrip("0"))

    def agrees_with(self, expected: float) -> bool:
        """Whether this is the expected value, to the precision typed."""
        return bool(within(self.value, expected, self.slack))

    def is_too_coarse(self, expected: float) -> bool:
        """Whether this is what the expected value becomes, but only when rounded very roughly."""
        roughly = within(self.value, expected, half_unit(self.places))
        return bool(roughly) and not self.agrees_with(expected)


def half_unit(places: int) -> float:
    """The most that rounding to so many places can change a number."""
    return 0.5 * 10.0 ** -max(min(places, 300), -300)


def within(value: Any, expected: Any, slack: Any) -> Any:
    """Where two numbers or arrays differ by no more than the slack, or are both undefined."""
    with np.errstate(invalid="ignore"):
        # The whole of the slack is allowed, since people round halves in either direction.
        is_close = (abs(value - expected) <= slack * (1 + 1e-9)) & np.isfinite(value)
    return is_close | (value == expected) | (np.isnan(value) & np.isnan(expected))


def is_blank(answer: object) -> bool:
    """Whether nothing was entered."""
    if isinstance(answer, str):
        return not answer.strip()
    return answer is ... or (pd.api.types.is_scalar(answer) and bool(pd.isna(answer)))


def read(answer: object, where: str) -> list[Typed]:
    """The readings of an answer, or an error that says where the unreadable one is."""
    if found := readings(answer):
        return found
    raise DataError(
        f"The answer for {where}, {answer!r}, cannot be read. {HOW_TO_WRITE} None leaves it blank."
    )


def readings(answer: object) -> list[Typed]:
    """The ways to read an answer: none if it is no number, and two for the likes of 1,421."""
    if isinstance(answer, Real | Decimal | np.bool_):
        value = float(answer)
        return readings(f"{value:.12g}") if math.isfinite(value) else readings(exact(value))
    if not isinstance(answer, str):
        return []
    shown = answer.strip()
    text = re.sub("[−–—]", "-", shown).lower()
    if text in _NO_VALUE:
        return [Typed(math.nan, 0, shown)]
    if text.lstrip("+-") in ("inf", "infinity", "∞"):
        return [Typed(-math.inf if text[0] == "-" else math.inf, 0, shown)]
    spellings = [text.replace(",", ".")]
    if re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text):
        spellings.append(text.replace(",", ""))
    return [typed for spelling in spellings if (typed := _read(spelling, shown))]


def _read(text: str, shown: str) -> Typed | None:
    if match := re.fullmatch(rf"({_NUMBER})\s*/\s*({_NUMBER})", text):
        top, bottom = map(float, match.groups())
        return Typed(top / bottom, FULL, shown) if bottom else None
    if match := re.fullmatch(rf"({_NUMBER})\s*(%?)", text):
        number = Decimal(match[1]).scaleb(-2 if match[2] else 0)
        return Typed(float(number), -int(number.as_tuple().exponent), shown)
    return None
