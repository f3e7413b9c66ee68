"""Past demand against a base stock. A history gives only each period's total, so its orders are drawn."""

from typing import NamedTuple

import numpy as np

from supplyroute.solver.arrays import Floats, Ints

DRAWS = 30_000  # about so many units stand for all the demand
MAX_DRAWS_A_PERIOD = 200
MAX_ORDERS = 1e6  # in a period; more would change nothing


class Demands(NamedTuple):
    """Units drawn from a history. One is filled at once if the stock is above `ahead`."""

    row: Ints
    period: Ints
    ahead: Floats  # units of its part that came before it within a lead time
    units: Floats  # that it stands for

    def unfilled(self, stock: Floats | Ints) -> Floats:
        """By row."""
        missed = self.units * (self.ahead >= stock[self.row])
        return np.bincount(self.row, missed, len(stock)).astype(float)


def replayed(
    units: Floats, faced: Floats, lead_periods: Floats, lumpiness: Floats, draw: np.random.Generator
) -> Demands:
    """`units` are a part's by row and period. `faced` are those of them that count, and zero elsewhere.

    Orders come at random moments, and have logarithmic sizes that give the part its lumpiness. Given a
    period's total, the share of it in any stretch then follows a beta law. Steady demand comes singly,
    and very lumpy demand as one order a period.
    """
    sales = np.nan_to_num(units)
    row, period = np.nonzero(faced > 0)
    usual = (sales * (faced > 0)).sum(axis=1) / np.maximum((faced > 0).sum(axis=1), 1)
    share_busy = (sales > 0).sum(axis=1) / np.maximum((~np.isnan(units)).sum(axis=1), 1)
    concentration = (usual * share_busy / lumpiness.clip(min=1e-12)).clip(1e-3, MAX_ORDERS)

    repeats = int(np.clip(DRAWS // max(len(row), 1), 1, MAX_DRAWS_A_PERIOD))
    moment = ((np.arange(repeats) + draw.random((len(row), repeats))) / repeats).ravel()
    row = row.repeat(repeats)
    period = period.repeat(repeats)
    lead = lead_periods[row]

    def share_in(stretch: Floats) -> Floats:
        stretch = stretch.clip(1e-9, 1 - 1e-9)
        return np.asarray(draw.beta(concentration[row] * stretch, concentration[row] * (1 - stretch)))

    def some_of(count: Floats, share: Floats) -> Ints:
        return draw.binomial(np.rint(count).astype(np.int64).clip(min=0), share.clip(0, 1))

    own_order = draw.beta(1, concentration[row])
    before_it = own_order * draw.random(len(row)) + (1 - own_order) * share_in(np.minimum(moment, lead))
    ahead = some_of(sales[row, period] - 1, before_it).astype(float)

    # The lead time reaches back over whole periods, and into one more.
    start = (period + np.minimum(moment - lead, 0)).clip(min=0)
    first_whole = np.ceil(start).astype(np.int64)
    total_before = np.c_[np.zeros(len(sales)), sales.cumsum(axis=1)]
    ahead += total_before[row, period] - total_before[row, first_whole]
    ahead += some_of(sales[row, first_whole - 1] * (first_whole > start), share_in(first_whole - start))
    return Demands(row, period, ahead, faced[row, period] / repeats)
