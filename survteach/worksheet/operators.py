"""The operators and functions that a formula may use: what each does, and how it is written."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from importlib import import_module
from typing import Any

import numpy as np

from survteach import noise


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


def _special(name: str) -> Callable[..., Any]:
    """A function from scipy.special, which takes so long to load that it waits until it is used."""
    return lambda *operands: getattr(import_module("scipy.special"), name)(*operands)


def _comparison(compare: np.ufunc, text: str, latex: str) -> Operator:
    if_equal = compare(0, 0)

    # 23/24 × 22/23 × … × 12/13 must count as one half, though floating point makes it a hair more.
    def compute(left: Any, right: Any) -> Any:
        if isinstance(right, float) and right == 0:  # Nothing but 0 is close to 0.
            return compare(left, right)
        hair = 1e-11 * abs(right)
        is_close = np.greater_equal(left, right - hair) & np.less_equal(left, right + hair)
        return compare(left, right) | is_close if if_equal else compare(left, right) & ~is_close

    return Operator(compute, f"@ {text} @", f"@ {latex} @", Binding.COMPARISON)


def _power(base: Any, exponent: Any) -> Any:
    # NumPy makes 1 ** NaN equal 1, but what rests on an undefined value is undefined.
    power, is_undefined = np.power(base, exponent), np.isnan(exponent)
    return np.where(is_undefined, np.nan, power) if is_undefined.any() else power


def _share_of_choices(*pairs: Any) -> Any:
    # By logarithms, because the numbers of choices soon outgrow a float.
    ln_gamma = _special("gammaln")
    first, second, both = (
        ln_gamma(n + 1) - ln_gamma(k + 1) - ln_gamma(n - k + 1)
        for n, k in zip(pairs[::2], pairs[1::2], strict=True)
    )
    return np.exp(first + second - both)


ADD = Operator(lambda a, b: noise.cleaned(np.add(a, b), a), "@ + @", "@ + @", Binding.SUM)
SUBTRACT = Operator(noise.difference, "@ − @", "@ - @", Binding.SUM)
NEGATE = Operator(np.negative, "−@", "-@", Binding.SUM)
MULTIPLY = Operator(np.multiply, "@·@", r"@ \cdot @", Binding.PRODUCT)
DIVIDE = Operator(np.divide, "@ / @", r"\frac{@}{@}", Binding.PRODUCT)
POWER = Operator(_power, "@^@", "{@}^{@}", Binding.POWER)

SQRT = Operator(np.sqrt, "√@", r"\sqrt{@}", Binding.POWER)
LN = Operator(lambda x: noise.cleaned(np.log(x), 1), "ln(@)", r"\ln(@)")  # Near 1, it is x − 1.
EXP = Operator(np.exp, "exp(@)", r"\exp(@)")
ABSOLUTE = Operator(np.abs, "|@|", r"\left|@\right|")
LARGER = Operator(np.maximum, "max(@, @)", r"\max(@, @)")
SMALLER = Operator(np.minimum, "min(@, @)", r"\min(@, @)")
ROUNDED_UP = Operator(np.ceil, "round up(@)", r"\mbox{round up}(@)")

NORMAL_QUANTILE = Operator(
    _special("ndtri"),
    "normal point with area @ below",
    r"\mbox{normal point with area } @ \mbox{ below}",
)
NORMAL_POINT = Operator(
    lambda share: _special("ndtri")((1 + share) / 2),
    "two-sided normal point for @",
    r"\mbox{two-sided normal point for } @",
)
CHI2_TAIL = Operator(
    _special("chdtrc"),
    "area of chi-squared(@) beyond @",
    r"\mbox{area of } \chi^2_{@} \mbox{ beyond } @",
)
NORMAL_BELOW = Operator(
    _special("ndtr"),
    "area of the normal curve below @",
    r"\mbox{area of the normal curve below } @",
)
CHI2_POINT = Operator(
    _special("chdtri"),
    "[point of chi-squared(@) with area @ beyond]",
    r"[\mbox{point of } \chi^2_{@} \mbox{ with area } @ \mbox{ beyond}]",
)
F_TAIL = Operator(
    _special("fdtrc"), "[area of F(@, @) beyond @]", r"[\mbox{area of } F(@, @) \mbox{ beyond } @]"
)
F_POINT = Operator(
    lambda top, bottom, area: _special("fdtri")(top, bottom, 1 - area),
    "point of F(@, @) with area @ beyond",
    r"\mbox{point of } F(@, @) \mbox{ with area } @ \mbox{ beyond}",
)
SHARE_OF_CHOICES = Operator(
    _share_of_choices, "C(@, @) × C(@, @) / C(@, @)", r"\frac{C(@, @) \, C(@, @)}{C(@, @)}"
)

DEFINED = Operator(np.isfinite, "@ is defined", r"@ \mbox{ is defined}", Binding.COMPARISON)
BELOW = _comparison(np.less, "<", "<")
AT_MOST = _comparison(np.less_equal, "≤", r"\le")
ABOVE = _comparison(np.greater, ">", ">")
AT_LEAST = _comparison(np.greater_equal, "≥", r"\ge")
EQUAL = _comparison(np.equal, "=", "=")
