"""Why each load is in a plan, and what it does for each of its parts, the losers included."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from supplyroute.contracts.joint.loads import LoadReason, load_id
from supplyroute.contracts.routing.reasons import Reason, Spell, Swap
from supplyroute.solver.joint.consignments import Consignment, Share
from supplyroute.solver.joint.family import Family
from supplyroute.solver.network.plan import Departure, Move, Plan
from supplyroute.solver.network.risk.deliveries import Delivery, Manifest
from supplyroute.solver.network.risk.hedges import Hedges
from supplyroute.solver.network.swaps import find_swaps
from supplyroute.solver.network.undoing import Undoing, Undone
from supplyroute.solver.routing.reasons import cost_if_left_out, effect_in_words, spells

MIN_MONEY_TOLD = 0.005
MAX_LOSERS_NAMED = 3


class PartEffect(NamedTuple):
    saving: float | None
    removes: list[Spell]
    adds: list[Spell]
    message: str | None


NO_EFFECT = PartEffect(None, [], [], None)


class Reasons:
    """The plan must be valid."""

    def __init__(self, family: Family, plan: Plan, loads: list[Consignment], *, in_detail: bool) -> None:
        self._family = family
        self._undoing = Undoing(family.network, plan)
        self._manifests = list(map(Manifest, family.parts, family.own))
        self._hedges = Hedges(self._undoing, self._deliveries, in_detail=in_detail)
        self._load_of = {move: load for load in loads for move in load.moves}
        self._share_of = {share.move: share for load in loads for share in load.shares}
        self._undone_by_part: dict[str, dict[int, Undone]] = {}  # by load
        self._swaps = self._find_swaps(loads)

    def of_load(self, load: Consignment) -> LoadReason:
        undone = self._undoing.undo(load.moves)
        swap = self._swaps.get(load.id)
        if swap:
            message = f"One of {len(swap.decision_ids)} loads that make a swap. {swap.message}"
        else:
            message = self._hedges.explain(undone, self._in_words(undone, "it"))
        return LoadReason(
            message=f"Pinned. {message}" if self.is_pinned(load) else message,
            cost_if_left_out=cost_if_left_out(undone),
            cost_if_left_out_on_time=self._hedges.worth_on_time(undone),
            storage_saving=undone.storage,
            needed_by=self._dependent_loads(undone),
            swap=swap,
        )

    def of_part(self, load: Consignment, share: Share) -> PartEffect:
        """What the whole load does for one part."""
        if load.id not in self._undone_by_part:
            self._undone_by_part[load.id] = self._by_part(self._undoing.undo(load.moves))
        own = self._undone_by_part[load.id].get(share.part)
        if own is None:
            return PartEffect(0.0, [], [], "It changes nothing within the horizon.")
        saving = float(own.shortage_cost.sum())
        verdict = f"The part {'gains' if saving >= 0 else 'loses'} {abs(saving):,.2f}."
        message = f"It {effect_in_words(self._family.network, own)}. {verdict}"
        return PartEffect(saving, *spells(self._family.network, own), message)

    def of_decision(self, load: Consignment, share: Share) -> Reason:
        """For the part's own plan. A pallet can be left off a truck by itself, but a box stays whole."""
        effect = self.of_part(load, share)
        alone = self._undoing.undo([share.move] if isinstance(share.move, Departure) else load.moves)
        company = f"One of {len(load.shares)} parts on this load. " if len(load.shares) > 1 else ""
        needing = (self._share_of[move] for move in alone.dependants)
        return Reason(
            message=f"{company}{effect.message}",
            removes=effect.removes,
            adds=effect.adds,
            cost_if_left_out=cost_if_left_out(alone),
            cost_if_left_out_on_time=self._hedges.worth_on_time(alone),
            needed_by=[each.decision.id for each in needing if each.part == share.part],
        )

    def is_pinned(self, load: Consignment) -> bool:
        return any(map(self._family.network.pinned.choice, load.moves))

    def _deliveries(self, site: int, plan: Plan) -> dict[str, Delivery]:
        union = self._family.union
        part = union.owner_of_site(site)
        return self._manifests[part].deliveries(site - union.offsets[part].site, union.split(plan)[part])

    def _find_swaps(self, loads: list[Consignment]) -> dict[str, Swap]:
        """Among boxes and loads of one part. A part's pallets on a shared truck are no step alone."""
        among: list[Move] = []
        for load in loads:
            if len(load.shares) == 1 or not isinstance(load.moves[0], Departure):
                among += load.moves

        swaps: dict[str, Swap] = {}
        for undone in find_swaps(self._undoing, among):
            members = sorted({self._load_of[move].id for move in undone.moves})
            if swaps.keys().isdisjoint(members):  # each part in the same boxes finds the same swap
                swap = Swap(
                    id=load_id("swap", *members),
                    decision_ids=members,
                    cost_if_left_out=cost_if_left_out(undone),
                    cost_if_left_out_on_time=self._hedges.worth_on_time(undone),
                    message=self._hedges.explain(undone, self._in_words(undone, "the swap")),
                )
                swaps |= dict.fromkeys(members, swap)
        return swaps

    def _by_part(self, undone: Undone) -> dict[int, Undone]:
        rows = defaultdict(list)
        for row, site in enumerate(undone.sites):
            rows[self._family.union.owner_of_site(site)].append(row)
        return {
            part: replace(
                undone,
                sites=[undone.sites[row] for row in own],
                shortage=undone.shortage[own],
                shortage_cost=undone.shortage_cost[own],
            )
            for part, own in rows.items()
        }

    def _dependent_loads(self, undone: Undone) -> list[str]:
        in_order = sorted(undone.dependants, key=lambda departure: departure.day)
        return list(dict.fromkeys(self._load_of[departure].id for departure in in_order))

    def _in_words(self, undone: Undone, subject: str) -> str:
        savings = {part: float(own.shortage_cost.sum()) for part, own in self._by_part(undone).items()}
        gains = [saving for saving in savings.values() if saving >= MIN_MONEY_TOLD]
        losers = sorted(
            (part for part in savings if savings[part] <= -MIN_MONEY_TOLD), key=savings.__getitem__
        )

        effects = [
            f"saves {sum(gains):,.2f} of shortage for {_count(len(gains), 'part')}"
            if gains
            else "removes no shortage"
        ]
        if losers:
            names = ", ".join(self._family.parts[part].label for part in losers[:MAX_LOSERS_NAMED])
            rest = f" and {len(losers) - MAX_LOSERS_NAMED} more" if len(losers) > MAX_LOSERS_NAMED else ""
            effects.append(f"adds {-sum(savings[part] for part in losers):,.2f} for {names}{rest}")
        if abs(undone.storage) >= MIN_MONEY_TOLD:
            effects.append(
                f"{'saves' if undone.storage > 0 else 'adds'} {abs(undone.storage):,.2f} of overflow"
            )
        effect = f"{subject} {', and '.join(effects)}"

        if later := len(self._dependent_loads(undone)):
            return f"Its stock goes on by {_count(later, 'later load')}. With that, {effect}."
        verb = "cost" if undone.total >= 0 else "save"
        return (
            f"{effect[0].upper()}{effect[1:]}. Leaving {subject} out would {verb} {abs(undone.total):,.2f}."
        )


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
