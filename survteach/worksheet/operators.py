"""The operators and functions that a formula may use: what each does, and how it is written."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from scipy import special


class Binding(IntEnum):
    """How tightly an operator holds its operands, which decides where brackets go."""

    COMPARISON = 0
    SUM = 1
    PRODUCT = 2
    POWER = 3
    WHOLE = 4  # a symbol, a number, or a function with brackets of its own


@dataclass(frozen=True)
class Operator:
    """An operator. In `text` and `latex`, each ``@`` stands for an operand."""

    compute: Callable[..., Any]
    text: str
    latex: str
    binding: Binding = Binding.WHOLE


def _comparison(compare: np.ufunc, text: str, latex: str) -> Operator:
    # 23/24 × 22/23 × … × 12/13 must count as one half, though floating point makes it a hair more.
    def compute(left: Any, right: Any) -> Any:
        return compare(np.where(np.isclose(left, right, rtol=1e-11, atol=0), right, left), right)

    return Operator(compute, f"@ {text} @", f"@ {latex} @", Binding.COMPARISON)


def _power(base: Any, exponent: Any) -> Any:
    # NumPy makes 1 ** NaN equal 1, but what rests on an undefined value is undefined.
    return np.where(np.isnan(exponent), np.nan, np.power(base, exponent))


ADD = Operator(np.add, "@ + @", "@ + @", Binding.SUM)
SUBTRACT = Operator(np.subtract, "@ − @", "@ - @", Binding.SUM)
NEGATE = Operator(np.negative, "−@", "-@", Binding.SUM)
MULTIPLY = Operator(np.multiply, "@·@", r"@ \cdot @", Binding.PRODUCT)
DIVIDE = Operator(np.divide, "@ / @", r"\frac{@}{@}", Binding.PRODUCT)
POWER = Operator(_power, "@^@", "{@}^{@}", Binding.POWER)

SQRT = Operator(np.sqrt, "√@", r"\sqrt{@}", Binding.POWER)
LN = Operator(np.log, "ln(@)", r"\ln(@)")
EXP = Operator(np.exp, "exp(@)", r"\exp(@)")
ABSOLUTE = Operator(np.abs, "|@|", r"\left|@\right|")
LARGER = Operator(np.maximum, "max(@, @)", r"\max(@, @)")
SMALLER = Operator(np.minimum, "min(@, @)", r"\min(@, @)")

NORMAL_POINT = Operator(
    lambda share: special.ndtri((1 + share) / 2),
    "two-sided normal point for @",
    r"\mbox{two-sided normal point for } @",
)
CHI2_TAIL = Operator(
    special.chdtrc,
    "area of chi-squared(@) beyond @",
    r"\mbox{area of } \chi^2_{@} \mbox{ beyond } @",
)

DEFINED = Operator(np.isfinite, "@ is defined", r"@ \mbox{ is defined}", Binding.COMPARISON)
BELOW = _comparison(np.less, "<", "<")
AT_MOST = _comparison(np.less_equal, "≤", r"\le")
ABOVE = _comparison(np.greater, ">", ">")
AT_LEAST = _comparison(np.greater_equal, "≥", r"\ge")
EQUAL = _comparison(np.equal, "=", "=")
