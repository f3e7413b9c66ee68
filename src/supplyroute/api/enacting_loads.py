"""Turns a request to enact a joint job's loads into an entry for each part on them."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from supplyroute.api.enacting import draft_of, require_known_plan, split_swap_warning
from supplyroute.contracts.base.problems import Fault, InputWarning, fault, invalid_input, suggestion
from supplyroute.contracts.joint.footprint import JointAdvice
from supplyroute.contracts.joint.ledger import LoadEnactment, OwnLoad, load_id_of
from supplyroute.contracts.joint.loads import Load, LoadContent
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.ledger import LedgerEntry, LoggedMove
from supplyroute.contracts.routing.result import Decision
from supplyroute.contracts.service.jobs import JobSummary
from supplyroute.solver.network.network import ROUNDING
from supplyroute.solver.routing.network import routing_network
from supplyroute.solver.routing.review import Review
from supplyroute.store.jobs import Jobs
from supplyroute.store.ledger import EntryDraft, Ledger


class JointJob:
    """It may have a thousand parts, so only those that a request names are read in full."""

    def __init__(self, summary: JobSummary, jobs: Jobs) -> None:
        self._summary = summary
        self._advice = jobs.joint_advice(summary.id) or JointAdvice(loads=[], parts={})
        self._loads = {load.id: load for load in self._advice.loads}
        reasons = [load.reason for load in self._advice.loads if load.reason]
        self._swaps = {reason.swap.id: reason.swap for reason in reasons if reason.swap}

        parts = json.loads(jobs.input(summary.id))["parts"]
        self._documents: dict[str, Any] = {part["part"]["id"]: part for part in parts if part}
        self._instances: dict[str, RoutingInstance] = {}

    def drafts(self, request: LoadEnactment) -> list[EntryDraft]:
        """Raises every fault of the request at once."""
        faults: list[Fault] = []
        if request.decisions:
            faults.append(fault(["decisions"], None, "names no part, so give a joint job's moves in `loads`"))

        if request.decision_ids:
            require_known_plan(self._summary, request.plan_id)

        drafts = []
        for content in self._recommended(request.decision_ids, faults):
            decisions = self._advice.parts[content.part].decisions
            decision = next(each for each in decisions if each.id == content.decision_id)
            move = LoggedMove.model_validate(decision.model_dump())
            drafts.append(draft_of(request, self._instance(content.part), move, is_recommended=True))

        for index, load in enumerate(request.loads):
            for part, move in self._shares(load, index, faults).items():
                replaces = self._replaced(load.replaces or load_id_of(move), part)
                instance = self._instance(part)
                drafts.append(draft_of(request, instance, move, is_recommended=False, replaces=replaces))

        if faults:
            raise invalid_input(faults)
        return drafts

    def warnings(
        self, request: LoadEnactment, entries: Sequence[LedgerEntry], ledger: Ledger
    ) -> list[InputWarning]:
        return self._split_swaps(entries, ledger) + self._overfull_loads(request, ledger)

    def _split_swaps(self, entries: Sequence[LedgerEntry], ledger: Ledger) -> list[InputWarning]:
        just_entered = set(map(load_id_of, entries))
        warnings = []
        for swap in self._swaps.values():
            if just_entered.intersection(swap.decision_ids):
                lacking = [name for name in swap.decision_ids if not self._is_entered(name, ledger)]
                warnings += [split_swap_warning(swap, lacking)] if lacking else []
        return warnings

    def _overfull_loads(self, request: LoadEnactment, ledger: Ledger) -> list[InputWarning]:
        """Recommended loads whose room has gone to others since the plan was made."""
        parts = {content.decision_id for content in self._recommended(request.decision_ids, [])}
        warnings = []
        for load in self._loads.values():
            if load.places is None or parts.isdisjoint(content.decision_id for content in load.contents):
                continue
            taken = self._places_taken(load, ledger.of_load(load.id))
            if taken > load.places + ROUNDING:
                remedy = (
                    "Book another truck" if load.type == "truck" else "Agree the extra room with the carrier"
                )
                message = (
                    f"The load from {load.origin} to {load.to} on {load.depart} now takes {taken:g} places, "
                    f"and its plan counted on {load.places:g}: other parts have been booked on it since. "
                    f"{remedy}, or take the load back and plan again."
                )
                warnings.append(InputWarning(code="load_overfull", path="decision_ids", message=message))
        return warnings

    def _places_taken(self, load: Load, entries: list[LedgerEntry]) -> float:
        if load.type == "milk_run":
            return sum(entry.pallets or 0 for entry in entries)
        per_truck: int = min(
            self._documents[each.part]["part"]["pallets_per_truck"] for each in load.contents
        )
        trucks = sum(
            entry.pallets / entry.pallets_per_truck
            for entry in entries
            if entry.pallets and entry.pallets_per_truck
        )
        return trucks * per_truck

    def _is_entered(self, load_id: str, ledger: Ledger) -> bool:
        load = self._loads[load_id]
        return any(entry.arrive >= load.act_by for entry in ledger.of_load(load_id))

    def _instance(self, part: str) -> RoutingInstance:
        if part not in self._instances:
            self._instances[part] = RoutingInstance.model_validate(self._documents[part])
        return self._instances[part]

    def _recommended(self, ids: list[str], faults: list[Fault]) -> list[LoadContent]:
        named = dict(self._shares_by_id())
        chosen: dict[str, LoadContent] = {}
        for index, name in enumerate(ids):
            if name in named:
                chosen |= {content.decision_id: content for content in named[name]}
            else:
                message = f"unknown load; {suggestion(name, self._loads)}"
                faults.append(fault(["decision_ids", index], name, message))
        return list(chosen.values())

    def _shares_by_id(self) -> Iterator[tuple[str, list[LoadContent]]]:
        """A part's pallets can be booked by themselves, but its share of a box stands for the box."""
        for load in self._loads.values():
            yield load.id, load.contents
            for content in load.contents:
                yield content.decision_id, load.contents if load.type == "reroute" else [content]
        for swap in self._swaps.values():
            yield swap.id, [content for name in swap.decision_ids for content in self._loads[name].contents]

    def _shares(self, load: OwnLoad, index: int, faults: list[Fault]) -> dict[str, LoggedMove]:
        """By part. A load that has been booked need not keep the rules, but its arrival must be known."""
        moves = self._in_box(load) if load.type == "reroute" else self._on_vehicle(load, index, faults)
        priced = {part: self._priced(part, move) for part, move in moves.items()}
        any_priced = next(filter(None, priced.values()), None)
        if any_priced is None:
            message = "is no load that the job can date; check it, or log its moves by `part`"
            faults.append(fault(["loads", index], None, message))
            return {}

        shares = {}
        for part, move in moves.items():
            known: dict[str, Any] = {"arrive": any_priced.arrive}
            if decision := priced[part]:
                known = decision.model_dump(
                    include={"container", "origin", "quantity", "arrive"}, by_alias=False
                )
            shares[part] = move.model_copy(update=known).with_origin(self._instance(part).containers)
        return shares

    def _in_box(self, load: OwnLoad) -> dict[str, LoggedMove]:
        """A part that lacks the new site needs no entry: it loses the box by those of the others."""
        key = container_key(str(load.container))
        moves = {}
        for part, document in self._documents.items():
            numbers = (row.get("id") or "" for row in document["containers"])
            if key in map(container_key, numbers) and load.to in self._sites(part):
                moves[part] = load.share(None)
        return moves

    def _on_vehicle(self, load: OwnLoad, index: int, faults: list[Fault]) -> dict[str, LoggedMove]:
        moves = {}
        for row, content in enumerate(load.contents):
            if message := self._why_not_on(load, content.part):
                faults.append(fault(["loads", index, "contents", row, "part"], content.part, message))
            elif content.quantity:
                moves[content.part] = load.share(content.quantity)
        return moves

    def _why_not_on(self, load: OwnLoad, part: str) -> str | None:
        if part not in self._documents:
            return f"is no part that the job plans; {suggestion(part, self._documents)}"
        lacking = {str(load.origin), str(load.to)} - self._sites(part)
        return f"has no site {min(lacking)}" if lacking else None

    def _sites(self, part: str) -> set[str]:
        return {site["id"] for site in self._documents[part]["sites"]}

    def _priced(self, part: str, move: LoggedMove) -> Decision | None:
        instance = self._instance(part)
        [decision] = Review(instance, routing_network(instance), [PlannedMove.copied_from(move)]).decisions()
        return decision

    def _replaced(self, load_id: str, part: str) -> str | None:
        """The part's share of the load that was edited, or that load if the part was not on it."""
        original: Load | None = self._loads.get(load_id)
        if original is None:
            return None
        return next((each.decision_id for each in original.contents if each.part == part), original.id)
