"""A mixed-integer minimisation, built in blocks of columns and rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, hstack, vstack

from supplyroute.solver.arrays import Flags, Floats, Ints


class Role(IntEnum):
    """What a row is for."""

    ALWAYS = 0
    LAZY = 1
    INTEGER = 2  # its value must be a whole number; its terms and their columns are never negative
    HINT = 3  # its value is whole in any solution, and is good to branch on


@dataclass(frozen=True)
class Cuts:
    """matrix @ x >= lower"""

    matrix: csr_array
    lower: Floats


@dataclass(frozen=True)
class Matrices:
    """Minimise offset + cost @ x, with lower <= x <= upper and row_lower <= matrix @ x <= row_upper."""

    offset: float
    cost: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    matrix: csr_array
    row_lower: Floats
    row_upper: Floats
    role: Ints

    def for_backend(self) -> "Matrices":
        """As a MIP solver takes it: no hints, and a whole column added at the end for each whole row."""
        kept = np.flatnonzero(self.role != Role.HINT)
        sums = np.flatnonzero(self.role[kept] == Role.INTEGER)
        count = len(sums)
        new = csr_array((-np.ones(count), (sums, np.arange(count))), shape=(len(kept), count))
        row_lower, row_upper = self.row_lower[kept], self.row_upper[kept]
        upper = np.r_[self.upper, row_upper[sums]]
        row_lower[sums] = row_upper[sums] = 0
        return Matrices(
            self.offset,
            np.r_[self.cost, np.zeros(count)],
            np.r_[self.lower, np.zeros(count)],
            upper,
            np.r_[self.integer, np.ones(count, dtype=bool)],
            csr_array(hstack([self.matrix[kept], new], format="csr")),
            row_lower,
            row_upper,
            np.zeros(len(kept), dtype=int),
        )

    def relaxed(self) -> "Matrices":
        """The LP of the rows that always count."""
        rows = np.flatnonzero(self.role == Role.ALWAYS)
        columns = self.cost, self.lower, self.upper, np.zeros_like(self.integer)
        kept = self.matrix[rows], self.row_lower[rows], self.row_upper[rows], self.role[rows]
        return Matrices(self.offset, *columns, *kept)

    def with_cuts(self, cuts: Sequence[Cuts]) -> "Matrices":
        lower = np.concatenate([each.lower for each in cuts])
        return replace(
            self,
            matrix=csr_array(vstack([self.matrix, *(each.matrix for each in cuts)], format="csr")),
            row_lower=np.r_[self.row_lower, lower],
            row_upper=np.r_[self.row_upper, np.full(len(lower), np.inf)],
            role=np.r_[self.role, np.full(len(lower), Role.LAZY)],
        )


class Model:
    def __init__(self) -> None:
        self.offset = 0.0
        self.column_count = 0
        self.row_count = 0
        self._columns = [np.zeros((4, 0))]
        self._rows = [np.zeros((3, 0))]
        self._terms = [np.zeros((3, 0))]

    def columns(
        self,
        count: int,
        *,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: ArrayLike = False,
    ) -> Ints:
        self._columns.append(_table(count, cost, lower, upper, integer))
        self.column_count += count
        return np.arange(self.column_count - count, self.column_count)

    def rows(
        self, count: int, *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf, role: Role = Role.ALWAYS
    ) -> Ints:
        self._rows.append(_table(count, lower, upper, role))
        self.row_count += count
        return np.arange(self.row_count - count, self.row_count)

    def add(self, rows: ArrayLike, columns: ArrayLike, coefficients: ArrayLike = 1.0) -> None:
        """Adds terms to rows. The arguments broadcast, and terms in the same place add up."""
        terms = np.empty((3, *np.broadcast(rows, columns, coefficients).shape))
        terms[0], terms[1], terms[2] = rows, columns, coefficients
        self._terms.append(terms.reshape(3, -1))

    def matrices(self) -> Matrices:
        cost, lower, upper, integer = np.hstack(self._columns)
        row_lower, row_upper, role = np.hstack(self._rows)
        rows, columns, values = np.hstack(self._terms)
        shape = (self.row_count, self.column_count)
        matrix = csr_array((values, (rows.astype(np.int32), columns.astype(np.int32))), shape=shape)
        matrix.eliminate_zeros()
        return Matrices(
            self.offset, cost, lower, upper, integer > 0, matrix, row_lower, row_upper, role.astype(int)
        )


def _table(count: int, *fields: ArrayLike) -> Floats:
    table = np.empty((len(fields), count))
    for row, field in zip(table, fields, strict=True):
        row[:] = field
    return table
