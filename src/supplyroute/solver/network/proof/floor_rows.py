"""The MIP's rows on floor space."""

import numpy as np

from supplyroute.solver.mip.model import Model
from supplyroute.solver.network.floors import Floors
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.proof.balance import StockBalance


def overflow_costs_money(model: Model, network: Network, floors: Floors, stock: StockBalance) -> None:
    """With `held` for each site and day that is counted, and `over` for each floor and day:

        held >= idle supply + moved - used,    held >= 0
        over >= sum of pallets_per_unit * held - capacity,    over >= 0

    `over` costs the floor's rate. The cheapest solution makes both as small as they may be, so this is exact.
    """
    counted = np.nonzero(floors.pallets_per_unit)
    sites, days = counted
    held = model.columns(len(sites))
    at_least_stock = model.rows(len(sites), lower=(network.supply - floors.used)[counted])
    model.add(at_least_stock, held)
    model.add(at_least_stock, stock.moved[counted], -1)

    shape = len(floors.names), network.days
    over = model.columns(shape[0] * shape[1], cost=np.broadcast_to(floors.rate, shape).ravel())
    within_capacity = model.rows(len(over), upper=np.broadcast_to(floors.capacity, shape).ravel())
    model.add(within_capacity, over, -1)
    model.add(
        within_capacity.reshape(shape)[floors.floor_of[sites], days], held, floors.pallets_per_unit[counted]
    )
