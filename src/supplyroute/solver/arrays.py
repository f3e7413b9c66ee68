"""Names for the array types, and a helper for making them."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Rows = Ints | list[int] | slice  # picks some rows of an array


def extended(values: list[float], length: int) -> list[float]:
    """Cut to that length, or brought up to it by repeating the last value."""
    return values[:length] + values[-1:] * (length - len(values))
