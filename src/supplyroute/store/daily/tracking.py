"""Holds ledger entries against their parts' latest data."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta

from supplyroute.contracts.daily.tracking_states import UNKNOWN, tracking_of
from supplyroute.contracts.kinds import ALLOCATION, ROUTING, Kind
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.ledger import KEPT_DAYS, EntryTracking, LedgerEntry
from supplyroute.contracts.service.example_parts import is_example
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.store.daily.inputs import PartInputs
from supplyroute.store.ledger import Ledger
from supplyroute.store.posts import Post, Posts


def read_tracking(ledger: Ledger, entries: Sequence[LedgerEntry]) -> dict[str, EntryTracking]:
    """By entry id. A shipment is held against its part's allocation, and other moves against its routing."""
    shipments = [entry for entry in entries if entry.is_shipment]
    others = [entry for entry in entries if not entry.is_shipment]
    return _against(ROUTING, RoutingInstance, ledger, others) | _against(
        ALLOCATION, AllocationInstance, ledger, shipments
    )


def _against(
    kind: Kind,
    model: type[RoutingInstance] | type[AllocationInstance],
    ledger: Ledger,
    entries: Sequence[LedgerEntry],
) -> dict[str, EntryTracking]:
    by_part = defaultdict(list)
    for entry in entries:
        by_part[entry.part].append(entry)

    posts: dict[str, list[Post]] = {}
    for are_examples in set(map(is_example, by_part)):
        posts |= Posts(ledger.connection, kind.name, examples=are_examples).by_part
    inputs = PartInputs(ledger.connection)

    found = dict.fromkeys((entry.id for entry in entries), UNKNOWN)
    for part in by_part.keys() & posts.keys():
        latest = posts[part][0]
        instance = inputs.read(model, part, latest)
        if isinstance(instance, RoutingInstance | AllocationInstance):
            voyages = instance.voyages() if isinstance(instance, RoutingInstance) else ()
            enacted = ledger.moves(part, instance.as_of - timedelta(KEPT_DAYS), voyages)
            found |= tracking_of(by_part[part], instance, latest.job_id, enacted)
    return found
