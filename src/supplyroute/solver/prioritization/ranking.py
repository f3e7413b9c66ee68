"""Ranks shipments within each pool and date, and gives out the capacity in that order."""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import groupby

from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import Shipment
from supplyroute.contracts.warehouse.prioritization_result import BriefResult, RankedShipment
from supplyroute.solver.network.network import ROUNDING
from supplyroute.solver.prioritization.capacity import Capacities


def valued(
    part: AllocationInstance, shipment: Shipment, baseline: BriefResult, rerun: BriefResult
) -> RankedShipment:
    """The shipment with its worth, before it is ranked (Foreman 2008, section 4.2.2).

    With n loads, the baseline planned with no shipment, and the rerun with this one alone:

        shortage reduction per load = (baseline's shortage cost - rerun's shortage cost) / n
        net saving per load         = (baseline's total cost - rerun's total cost) / n

    Each total lies above its optimum by between zero and its gap. One is subtracted from the other, so
    the net saving is off by no more than the larger gap, over n.
    """
    [route] = (route for route in part.shipping_routes if route.id == shipment.route)
    larger_gap = max(result.cost.total - (result.lower_bound or 0.0) for result in (baseline, rerun))
    return RankedShipment(
        part=part.part.id,
        **shipment.model_dump(include={"route", "site", "pool", "depart", "loads"}),
        capacity_per_load=route.capacity_per_load,
        shortage_reduction_per_load=(baseline.cost.shortage - rerun.cost.shortage) / shipment.loads,
        net_saving_per_load=(baseline.cost.total - rerun.cost.total) / shipment.loads,
        net_saving_error=larger_gap / shipment.loads,
        rank=0,
        loads_granted=0,
    )


def ranked(shipments: Iterable[RankedShipment], capacities: Capacities) -> list[RankedShipment]:
    """Each shipment with its rank among those of its pool and date, and the loads that still fit."""
    in_order = sorted(shipments, key=_rank_order)
    ranking = []
    for (pool, depart), rivals in groupby(in_order, key=lambda shipment: (shipment.pool, shipment.depart)):
        room = capacities.on(pool, depart)
        for rank, shipment in enumerate(rivals, start=1):
            loads_that_fit = (room + ROUNDING / 2) / shipment.capacity_per_load
            granted = math.floor(min(shipment.loads, loads_that_fit))
            room -= granted * shipment.capacity_per_load
            ranking.append(shipment.model_copy(update={"rank": rank, "loads_granted": max(granted, 0)}))
    return ranking


def _rank_order(shipment: RankedShipment) -> tuple[object, ...]:
    """Within a pool and date: most reduction per unit of capacity, then most net saving, then by name."""
    # In whole cents and exact fractions, so that rounding noise does not decide a tie.
    cents = round(100 * shipment.shortage_reduction_per_load)
    reduction = cents / Fraction(str(shipment.capacity_per_load))
    saving = round(shipment.net_saving_per_load, 2)
    return shipment.pool, shipment.depart, -reduction, -saving, shipment.part, shipment.route
