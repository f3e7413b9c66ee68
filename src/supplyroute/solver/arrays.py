"""Names for the array types, and helpers for making them."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Rows = Ints | list[int] | slice  # picks some rows of an array


def extended(values: list[float], length: int) -> list[float]:
    """Cut to that length, or brought up to it by repeating the last value."""
    return values[:length] + values[-1:] * (length - len(values))


def ranges(starts: Ints, counts: Ints) -> Ints:
    """So many numbers from each start, one range after another."""
    before = counts.cumsum() - counts
    numbers: Ints = np.repeat(starts - before, counts) + np.arange(counts.sum())
    return numbers
