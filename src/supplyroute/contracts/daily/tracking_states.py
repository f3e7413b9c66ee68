"""Tells whether the ERP's data has caught up with what was enacted."""

from collections.abc import Sequence
from datetime import timedelta

from supplyroute.contracts.routing.enacted import Supply
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.ledger import (
    KEPT_DAYS,
    EnactedMove,
    EntryTracking,
    LedgerEntry,
    TrackingState,
)
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.enacted_shipments import EnactedShipments

MESSAGES: dict[TrackingState, str] = {
    "waiting": "The data of {as_of} does not show it yet.",
    "shown": "The data of {as_of} shows it.",
    "arrived": "It was due before {as_of}, and is taken to be in stock.",
    "differs": "The data of {as_of} does not agree with it.",
}
UNKNOWN = EntryTracking(
    state="unknown", as_of=None, job_id=None, message="The service has no data of its part."
)


def tracking_of(
    entries: Sequence[LedgerEntry],
    part: RoutingInstance | AllocationInstance,
    job_id: str,
    enacted: list[EnactedMove],
) -> dict[str, EntryTracking]:
    """By the very matching that a solve does. `enacted` is all that one would be given now."""
    is_allocation = isinstance(part, AllocationInstance)
    enacted = [move for move in enacted if move.is_shipment == is_allocation]
    supply = EnactedShipments(part, enacted) if is_allocation else Supply(part, enacted)
    warnings = {warning.path: warning.message for warning in supply.warnings}
    paths = {move.id: f"enacted[{index}]" for index, move in enumerate(enacted)}

    found = {}
    for entry in entries:
        is_long_past = entry.arrive < part.as_of - timedelta(KEPT_DAYS)
        state = supply.states.get(entry.id, "arrived" if is_long_past else "waiting")
        words = [MESSAGES[state].format(as_of=part.as_of), warnings.get(paths.get(entry.id, ""))]
        message = " ".join(filter(None, words))
        found[entry.id] = EntryTracking(state=state, as_of=part.as_of, job_id=job_id, message=message)
    return found
