"""Tells which of a joint plan's loads have been carried out, and when the others are due."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from supplyroute.contracts.joint.loads import Load
from supplyroute.contracts.routing.enacted_since import EnactedSince
from supplyroute.contracts.routing.ledger import LedgerEntry


class EnactedLoads:
    def __init__(self, loads: Sequence[Load], by_part: Mapping[str, EnactedSince]) -> None:
        self.loads = {load.id: load for load in loads}
        self.load_of = {content.decision_id: load for load in loads for content in load.contents}
        self.entries: dict[str, list[LedgerEntry]] = {}  # by load
        self.enacted_ids: set[str] = set()
        self.edited_ids: set[str] = set()

        added = defaultdict(list)  # entries of parts that an edit put on a load
        for enacted in by_part.values():
            for entry in enacted.others:
                added[entry.replaces].append(entry)

        for load in loads:
            shares = [by_part[content.part].by_decision.get(content.decision_id) for content in load.contents]
            entries = [*filter(None, shares), *added[load.id]]
            self.entries[load.id] = entries

            is_replaced = any(entry.replaces for entry in entries)
            if all(shares) or is_replaced:
                self.enacted_ids.add(load.id)

            has_other_parts = bool(added[load.id]) or (is_replaced and not all(shares))
            has_edited_share = any(
                each.decision_id in by_part[each.part].edited_ids for each in load.contents
            )
            if has_other_parts or has_edited_share:
                self.edited_ids.add(load.id)

    def deadline(self, load: Load) -> date:
        """A swap is worth making only whole, so it is due with the first of its loads still to book."""
        if not (load.reason and load.reason.swap):
            return load.act_by
        members = [self.loads[name] for name in load.reason.swap.decision_ids]
        to_book = [member for member in members if member.id not in self.enacted_ids]
        return min(member.act_by for member in to_book or members)
