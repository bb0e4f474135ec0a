"""Telling a number that is 0 but for floating-point error from one that is truly tiny.

A number alone cannot say which it is. So it is judged beside the numbers that it was made from.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from survteach.arrays import Floats

NOISE = 1e-12  # A float has 16 digits, and a long calculation may spoil the last four.
_LONG = 2000


def cleaned(value: ArrayLike, size: ArrayLike) -> Floats:
    """The value, or 0 where it is lost in the error of numbers of this size."""
    value, size = np.asarray(value), np.asarray(size)
    if value.size > _LONG and _none_is_lost(value, size):
        return value
    return np.where(np.abs(value) < NOISE * np.abs(size), 0.0, value)


def _none_is_lost(values: Floats, sizes: Floats) -> bool:
    """Whether none is lost even beside the largest size. That is quicker than to judge each."""
    limit = NOISE * max(sizes.max(), -sizes.min())
    if values.min() >= limit or values.max() <= -limit:
        return True
    return bool(((values >= limit) | (values <= -limit) | (values == 0)).all())


def difference(first: ArrayLike, second: ArrayLike) -> Floats:
    """The first less the second."""
    return cleaned(np.subtract(first, second), first)


def total(terms: Floats, **which: Any) -> Floats:
    """The sum of the terms. It takes NumPy's options, such as ``axis``."""
    return cleaned(terms.sum(**which), np.abs(terms).sum(**which))


def running_total(terms: Floats) -> Floats:
    """The sum of each term and all before it."""
    sums = np.cumsum(terms)
    if not (terms < 0).any():
        return sums
    sizes = np.abs(terms)
    return sums if _none_is_lost(sums, sizes.sum()) else cleaned(sums, np.cumsum(sizes))


def product(left: Floats, right: Floats) -> Floats:
    """The matrix product, each of whose entries is a sum."""
    return cleaned(left @ right, np.abs(left) @ np.abs(right))


def first_largest(values: Floats) -> int:
    """Where the largest value is; of several that differ only by noise, the first."""
    return int(np.argmax(difference(np.nanmax(values), values) == 0))
