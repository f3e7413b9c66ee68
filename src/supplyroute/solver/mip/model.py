"""A mixed-integer minimisation, built in blocks of columns and rows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from supplyroute.solver.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Matrices:
    """Minimise offset + cost @ x, with lower <= x <= upper and row_lower <= matrix @ x <= row_upper."""

    offset: float
    cost: Floats
    lower: Floats
    upper: Floats
    whole: Flags
    matrix: csr_array
    row_lower: Floats
    row_upper: Floats


class Model:
    def __init__(self) -> None:
        self.offset = 0.0
        self.column_count = 0
        self.row_count = 0
        self._columns = [np.zeros((4, 0))]
        self._rows = [np.zeros((2, 0))]
        self._terms = [np.zeros((3, 0))]

    def columns(
        self,
        count: int,
        *,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        whole: ArrayLike = False,
    ) -> Ints:
        self._columns.append(_block(count, cost, lower, upper, whole))
        self.column_count += count
        return np.arange(self.column_count - count, self.column_count)

    def rows(self, count: int, *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        self._rows.append(_block(count, lower, upper))
        self.row_count += count
        return np.arange(self.row_count - count, self.row_count)

    def add(self, rows: ArrayLike, columns: ArrayLike, coefficients: ArrayLike = 1.0) -> None:
        """Adds terms to rows. The arguments broadcast, and terms in the same place add up."""
        terms = np.broadcast_arrays(rows, columns, coefficients)
        self._terms.append(np.array([term.ravel() for term in terms], dtype=float))

    def matrices(self) -> Matrices:
        cost, lower, upper, whole = np.hstack(self._columns)
        row_lower, row_upper = np.hstack(self._rows)
        rows, columns, values = np.hstack(self._terms)
        shape = (self.row_count, self.column_count)
        matrix = csr_array((values, (rows.astype(np.int32), columns.astype(np.int32))), shape=shape)
        matrix.eliminate_zeros()
        return Matrices(self.offset, cost, lower, upper, whole > 0, matrix, row_lower, row_upper)


def _block(count: int, *fields: ArrayLike) -> Floats:
    block = np.empty((len(fields), count))
    for row, field in zip(block, fields, strict=True):
        row[:] = field
    return block
