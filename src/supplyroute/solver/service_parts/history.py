"""A store's histories as one table. They all end in the same period."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from supplyroute.contracts.stock.service_parts import Store
from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.service_parts.demand import past_periods

# Older periods are left out of a table that would be larger.
MAX_PERIODS = 1500
MAX_CELLS = 10_000_000


@dataclass(frozen=True)
class StoreHistory:
    """It has a row for each class and part with a history."""

    parts: list[str]  # in order of name
    row_class: list[str]
    row_part: Ints
    units: Floats  # [row, period], NaN where unknown

    @classmethod
    def of(cls, store: Store, coming_periods: int) -> Self:
        rows = [
            (each.id, part, past_periods(figures, coming_periods))
            for each in sorted(store.classes, key=lambda each: each.id)
            for part, figures in sorted(each.history.items())
        ]
        longest = max((len(past) for *_, past in rows), default=0)
        length = min(longest, MAX_PERIODS, max(MAX_CELLS // max(len(rows), 1), 1))
        rows = [row for row in rows if not np.isnan(row[2][-length:]).all()]

        units = np.full((len(rows), length), np.nan)
        for at, (*_, past) in enumerate(rows):
            units[at, -len(past) :] = past[-length:]
        parts = sorted({part for _, part, _ in rows})
        place = {part: at for at, part in enumerate(parts)}
        row_part = np.array([place[part] for _, part, _ in rows], dtype=np.int64)
        return cls(parts, [name for name, *_ in rows], row_part, units)

    def by_part(self, values: Floats) -> Floats:
        """Adds up the rows of each part."""
        totals = np.zeros((len(self.parts), *values.shape[1:]))
        np.add.at(totals, self.row_part, values)
        return totals

    def part_units(self) -> Floats:
        """[part, period]. Where only some of a part's classes are known, the others count at their means."""
        is_known = ~np.isnan(self.units)
        filled = np.where(is_known, self.units, np.nanmean(self.units, axis=1, keepdims=True))
        return np.where(self.by_part(is_known.astype(float)) > 0, self.by_part(filled), np.nan)
