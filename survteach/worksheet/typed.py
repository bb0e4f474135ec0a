"""A number as someone typed it, and whether it agrees with another at that precision."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

import pandas as pd

from survteach.printing import exact, places_for

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?"
_NO_VALUE = {"undefined", "not reached", "none", "nr", "na", "n/a", "nan", "-"}
_FULL = 12  # places credited to a fraction, which is exact


@dataclass(frozen=True)
class Typed:
    """A value, the decimal places that it was given to, and how it was written."""

    value: float
    places: int
    text: str

    def rounds_from(self, expected: float) -> bool:
        """Whether the expected value, rounded as far as this was, could give this."""
        if math.isnan(self.value) or not math.isfinite(expected):
            return self.value == expected or (math.isnan(self.value) and math.isnan(expected))
        return _within(self.value, expected, self.places)

    def is_fine_enough(self, expected: float) -> bool:
        """Whether it shows anything: 1 for 0.857 does not.

        Two significant figures will do, or two decimal places. Python forgets the last zero of
        0.50, so a shorter value also passes if it is still right with zeros added.
        """
        if not math.isfinite(expected) or _within(self.value, expected, _FULL):
            return True
        if self.value == 0:
            return self.places >= 3 and abs(expected) < 1e-4  # a tiny P-value, printed as 0.000
        if self.places <= 0 and expected % 1 == 0.5:
            return False  # 12 and 13 are equally far from a median of 12.5
        return _within(self.value, expected, max(self.places, min(2, places_for(expected, 2))))


def is_blank(answer: object) -> bool:
    """Whether nothing was entered."""
    if isinstance(answer, str):
        return not answer.strip()
    return answer is ... or (pd.api.types.is_scalar(answer) and bool(pd.isna(answer)))


def readings(answer: object) -> list[Typed]:
    """The ways to read an answer: none if it is no number, and two for the likes of 1,421."""
    if isinstance(answer, Real | Decimal):
        value = float(answer)
        return readings(f"{value:.12g}") if math.isfinite(value) else readings(exact(value))
    if not isinstance(answer, str):
        return []
    shown = answer.strip()
    text = re.sub("[−–—]", "-", shown).lower()
    if text in _NO_VALUE:
        return [Typed(math.nan, 0, shown)]
    if text in ("inf", "infinity", "∞"):
        return [Typed(math.inf, 0, shown)]
    spellings = [text.replace(",", ".")]
    if re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text):
        spellings.append(text.replace(",", ""))
    return [typed for spelling in spellings if (typed := _read(spelling, shown))]


def _read(text: str, shown: str) -> Typed | None:
    if match := re.fullmatch(rf"({_NUMBER})\s*/\s*({_NUMBER})", text):
        top, bottom = map(float, match.groups())
        return Typed(top / bottom, _FULL, shown) if bottom else None
    if match := re.fullmatch(rf"({_NUMBER})\s*(%?)", text):
        number = Decimal(match[1]).scaleb(-2 if match[2] else 0)
        return Typed(float(number), -int(number.as_tuple().exponent), shown)
    return None


def _within(value: float, expected: float, places: int) -> bool:
    # Exactly half a unit is allowed, since people round halves in either direction.
    half_a_unit = 0.5 * 10.0 ** -max(min(places, 300), -300)
    return abs(value - expected) <= half_a_unit + 1e-10 * abs(expected) + (
        1e-13 if not value else 0
    )
