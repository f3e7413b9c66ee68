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
    # It seldom binds, so the tree leaves it out of the LP until a solution breaks it.
    LAZY = 1
    # Its value must be an integer. Its coefficients and their columns are never negative.
    INTEGER = 2
    # It constrains nothing. Its value is an integer in every solution that matters, and good to branch on.
    HINT = 3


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
    integer: Flags  # by column
    matrix: csr_array
    row_lower: Floats
    row_upper: Floats
    role: Ints  # by row

    @property
    def column_count(self) -> int:
        return len(self.cost)

    def for_backend(self) -> "Matrices":
        """The same problem for a solver that knows no roles.

        Hints are dropped. Each integer row is set equal to a new integer column, which comes after the
        model's own, so a solution is read in the same way.
        """
        kept = np.flatnonzero(self.role != Role.HINT)
        row_lower = self.row_lower[kept]
        row_upper = self.row_upper[kept]

        integer_rows = np.flatnonzero(self.role[kept] == Role.INTEGER)
        count = len(integer_rows)
        new_columns = csr_array((-np.ones(count), (integer_rows, np.arange(count))), shape=(len(kept), count))
        new_upper = row_upper[integer_rows]
        row_lower[integer_rows] = 0
        row_upper[integer_rows] = 0

        return Matrices(
            offset=self.offset,
            cost=np.r_[self.cost, np.zeros(count)],
            lower=np.r_[self.lower, np.zeros(count)],
            upper=np.r_[self.upper, new_upper],
            integer=np.r_[self.integer, np.ones(count, dtype=bool)],
            matrix=csr_array(hstack([self.matrix[kept], new_columns], format="csr")),
            row_lower=row_lower,
            row_upper=row_upper,
            role=np.full(len(kept), Role.ALWAYS),
        )

    def relaxed(self) -> "Matrices":
        """The LP of the rows that always count."""
        rows = np.flatnonzero(self.role == Role.ALWAYS)
        return replace(
            self,
            integer=np.zeros_like(self.integer),
            matrix=self.matrix[rows],
            row_lower=self.row_lower[rows],
            row_upper=self.row_upper[rows],
            role=self.role[rows],
        )

    def with_cuts(self, cuts: Sequence[Cuts]) -> "Matrices":
        """The cuts become lazy rows, after all the others."""
        lower = np.concatenate([each.lower for each in cuts])
        blocks = [self.matrix, *(each.matrix for each in cuts)]
        return replace(
            self,
            matrix=csr_array(vstack(blocks, format="csr")),
            row_lower=np.r_[self.row_lower, lower],
            row_upper=np.r_[self.row_upper, np.full(len(lower), np.inf)],
            role=np.r_[self.role, np.full(len(lower), Role.LAZY)],
        )


class Model:
    """Collects columns, rows and terms. A field of a block is an array, or one value for all of it."""

    def __init__(self) -> None:
        self.offset = 0.0
        self.column_count = 0
        self.row_count = 0
        self._columns = [np.zeros((4, 0))]  # cost, lower, upper, integer
        self._rows = [np.zeros((3, 0))]  # lower, upper, role
        self._terms = [np.zeros((3, 0))]  # row, column, coefficient

    def columns(
        self,
        count: int,
        *,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: ArrayLike = False,
    ) -> Ints:
        """Adds columns, and gives their indices."""
        self._columns.append(_table(count, cost, lower, upper, integer))
        self.column_count += count
        return np.arange(self.column_count - count, self.column_count)

    def rows(
        self, count: int, *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf, role: Role = Role.ALWAYS
    ) -> Ints:
        """Adds rows with no terms yet, and gives their indices."""
        self._rows.append(_table(count, lower, upper, role))
        self.row_count += count
        return np.arange(self.row_count - count, self.row_count)

    def add(self, rows: ArrayLike, columns: ArrayLike, coefficients: ArrayLike = 1.0) -> None:
        """Adds terms to rows. The arguments broadcast, and terms in the same place add up."""
        terms = np.empty((3, *np.broadcast(rows, columns, coefficients).shape))
        terms[0] = rows
        terms[1] = columns
        terms[2] = coefficients
        self._terms.append(terms.reshape(3, -1))

    def matrices(self) -> Matrices:
        cost, lower, upper, integer = np.hstack(self._columns)
        row_lower, row_upper, role = np.hstack(self._rows)
        rows, columns, coefficients = np.hstack(self._terms)

        places = rows.astype(np.int32), columns.astype(np.int32)
        matrix = csr_array((coefficients, places), shape=(self.row_count, self.column_count))
        matrix.eliminate_zeros()

        return Matrices(
            offset=self.offset,
            cost=cost,
            lower=lower,
            upper=upper,
            integer=integer > 0,
            matrix=matrix,
            row_lower=row_lower,
            row_upper=row_upper,
            role=role.astype(int),
        )


def _table(count: int, *fields: ArrayLike) -> Floats:
    """[field, item]"""
    table = np.empty((len(fields), count))
    for row, field in zip(table, fields, strict=True):
        row[:] = field
    return table
