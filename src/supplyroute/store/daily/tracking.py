"""Holds ledger entries against their parts' latest data."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta

from supplyroute.contracts.daily.tracking_states import UNKNOWN, tracking_of
from supplyroute.contracts.kinds import ROUTING
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.ledger import KEPT_DAYS, EntryTracking, LedgerEntry
from supplyroute.contracts.service.example_parts import is_example
from supplyroute.store.daily.inputs import PartInputs
from supplyroute.store.ledger import Ledger
from supplyroute.store.posts import Post, Posts


def read_tracking(ledger: Ledger, entries: Sequence[LedgerEntry]) -> dict[str, EntryTracking]:
    """By entry id."""
    by_part = defaultdict(list)
    for entry in entries:
        by_part[entry.part].append(entry)

    posts: dict[str, list[Post]] = {}
    for are_examples in set(map(is_example, by_part)):
        posts |= Posts(ledger.connection, ROUTING.name, examples=are_examples).by_part
    inputs = PartInputs(ledger.connection)

    found = dict.fromkeys((entry.id for entry in entries), UNKNOWN)
    for part in by_part.keys() & posts.keys():
        latest = posts[part][0]
        if instance := inputs.read(RoutingInstance, part, latest):
            enacted = ledger.moves(part, instance.as_of - timedelta(KEPT_DAYS), instance.voyages())
            found |= tracking_of(by_part[part], instance, latest.job_id, enacted)
    return found
