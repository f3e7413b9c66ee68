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
    """The shipment with its worth, before it is ranked."""
    [route] = (route for route in part.shipping_routes if route.id == shipment.route)
    # The two gaps err in opposite directions, so the larger bounds the error.
    error = max(result.cost.total - (result.lower_bound or 0.0) for result in (baseline, rerun))
    return RankedShipment(
        part=part.part.id,
        **shipment.model_dump(include={"route", "site", "pool", "depart", "loads"}),
        capacity_per_load=route.capacity_per_load,
        shortage_reduction_per_load=(baseline.cost.shortage - rerun.cost.shortage) / shipment.loads,
        net_saving_per_load=(baseline.cost.total - rerun.cost.total) / shipment.loads,
        net_saving_error=error / shipment.loads,
        rank=0,
        loads_granted=0,
    )


def ranked(shipments: Iterable[RankedShipment], capacities: Capacities) -> list[RankedShipment]:
    ranking = []
    for (pool, depart), rivals in groupby(
        sorted(shipments, key=_place), lambda each: (each.pool, each.depart)
    ):
        left = capacities.on(pool, depart)
        for rank, shipment in enumerate(rivals, start=1):
            granted = math.floor(min(shipment.loads, (left + ROUNDING / 2) / shipment.capacity_per_load))
            left -= granted * shipment.capacity_per_load
            ranking.append(shipment.model_copy(update={"rank": rank, "loads_granted": max(granted, 0)}))
    return ranking


def _place(shipment: RankedShipment) -> tuple[object, ...]:
    # In cents, so that rounding noise does not decide a tie.
    reduction = Fraction(round(100 * shipment.shortage_reduction_per_load)) / Fraction(
        str(shipment.capacity_per_load)
    )
    saving = round(shipment.net_saving_per_load, 2)
    return shipment.pool, shipment.depart, -reduction, -saving, shipment.part, shipment.route
