"""Warnings that only a prioritization's finished plans can give."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import AllocationResult
from supplyroute.contracts.warehouse.prioritization_result import RankedShipment
from supplyroute.solver.network.horizon_end import NEAR_HORIZON_END
from supplyroute.solver.prioritization.capacity import Capacities


def near_horizon_end(
    parts: list[AllocationInstance], plans: dict[str, AllocationResult]
) -> Iterator[InputWarning]:
    for index, part in enumerate(parts):
        if part.label not in plans:
            continue
        for warning in plans[part.label].warnings:
            if warning.code == NEAR_HORIZON_END:
                yield warning.model_copy(update={"path": f"parts[{index}].{warning.path}"})


def unlisted_dates(
    ranking: list[RankedShipment], plans: Iterable[AllocationResult], capacities: Capacities
) -> Iterator[InputWarning]:
    """A date with no entry has no limit, so displaced loads go there even if it was only forgotten."""
    added: Counter[tuple[str, date]] = Counter()
    for plan in plans:
        for shipment in plan.shipments:
            added[shipment.pool, shipment.depart] += shipment.loads
    for wanted in ranking:
        added[wanted.pool, wanted.depart] -= wanted.loads

    for (pool, day), loads in sorted(added.items()):
        is_unlisted = pool in capacities.limited_pools and math.isinf(capacities.on(pool, day))
        if loads > 0 and is_unlisted:
            message = (
                f"The plans move {loads} more load(s) onto {pool} on {day}, which has no capacity listed."
            )
            yield InputWarning(code="capacity_not_listed", path="capacities", message=message)
