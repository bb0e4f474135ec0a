"""Finding which rows of a covariance matrix add nothing to those before them."""

import numpy as np

from survteach.data.base import Floats

_NEGLIGIBLE = 1e-10


def independent(matrix: Floats, sizes: Floats) -> list[int]:
    """The rows with variance left over, once those kept before them are allowed for.

    What is left counts as nothing if it is a negligible part of that row's entry in `sizes`.
    """
    left = np.array(matrix, dtype=float)
    kept = []
    for row, size in enumerate(sizes):
        if left[row, row] > _NEGLIGIBLE * size:
            kept.append(row)
            left -= np.outer(left[row], left[row]) / left[row, row]
    return kept
