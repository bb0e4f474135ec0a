"""Names for the kinds of array that are passed around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Positions = NDArray[np.intp]


def paired(first: Positions, second: Positions, kinds: int) -> NDArray[np.int64]:
    """One number for each pair, where `second` is below `kinds`. `divmod` parts them again."""
    return first.astype(np.int64) * kinds + second  # In a browser, a position has only 32 bits.
