"""Why each decision is in a plan: what happens without it."""

import numpy as np

from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.ledger import decision_id
from supplyroute.contracts.routing.reasons import Reason, Spell, Swap
from supplyroute.solver.arrays import Floats
from supplyroute.solver.network.decisions import haul
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Departure, Move, Plan
from supplyroute.solver.network.risk.deliveries import Manifest
from supplyroute.solver.network.risk.hedges import Hedges
from supplyroute.solver.network.swaps import find_swaps
from supplyroute.solver.network.undoing import Undoing, Undone

# A spell's dates leave out the days with less than this share of its worst.
FAINT_SHARE = 0.01
MIN_SPELL_UNIT_DAYS = 0.005
# A message names so many sites at most, and speaks of added shortage only from so much.
MAX_SITES_NAMED = 3
MIN_ADDED_UNIT_DAYS = 0.05

PINNED = "Pinned."
KEPT = "Kept from the last plan."


def reasons(
    instance: RoutingInstance,
    network: Network,
    plan: Plan,
    kept: Plan | None = None,
    *,
    in_detail: bool = True,
) -> dict[str, Reason]:
    """By decision id. The plan must be valid. `kept` has the moves that it keeps from `start`."""
    undoing = Undoing(network, plan)
    ids = {move: _id(instance, network, move) for move in plan.moves()}
    hedges = Hedges(undoing, Manifest(instance, network).deliveries, in_detail=in_detail)
    swaps = _swaps(instance, undoing, hedges, ids)

    by_id = {}
    for move in sorted(ids, key=network.last_day_for):
        undone = undoing.undo([move])
        swap = swaps.get(move)
        message = _in_a_swap(swap) if swap else in_words(network, undone, hedges)
        if network.pinned.choice(move):
            message = f"{PINNED} {message}"
        elif kept and kept.choice(move):
            message = f"{KEPT} {message}"

        by_id[ids[move]] = reason(network, undone, hedges, message, ids, swap)
    return by_id


def reason(
    network: Network,
    undone: Undone,
    hedges: Hedges,
    message: str,
    ids: dict[Move, str],
    swap: Swap | None = None,
) -> Reason:
    removes, adds = spells(network, undone)
    return Reason(
        message=message,
        removes=removes,
        adds=adds,
        cost_if_left_out=cost_if_left_out(undone),
        cost_if_left_out_on_time=hedges.worth_on_time(undone),
        needed_by=[ids[load] for load in sorted(undone.dependants, key=lambda load: load.day)],
        swap=swap,
    )


def _swaps(
    instance: RoutingInstance, undoing: Undoing, hedges: Hedges, ids: dict[Move, str]
) -> dict[Move, Swap]:
    """The swap that each move belongs to, for those that belong to one."""
    swaps: dict[Move, Swap] = {}
    for undone in find_swaps(undoing):
        members = sorted(ids[move] for move in undone.moves)
        swap = Swap(
            id=decision_id(instance.part.id, "swap", *members),
            decision_ids=members,
            cost_if_left_out=cost_if_left_out(undone),
            cost_if_left_out_on_time=hedges.worth_on_time(undone),
            message=in_words(undoing.network, undone, hedges, "the swap"),
        )
        swaps |= dict.fromkeys(undone.moves, swap)
    return swaps


def _id(instance: RoutingInstance, network: Network, move: Move) -> str:
    if isinstance(move, Departure):
        return haul(instance, network, move, 0)["id"]
    return decision_id(instance.part.id, "reroute", network.containers[move].id)


def cost_if_left_out(undone: Undone) -> float | None:
    """None if later moves depend on these, since the plan without them alone would not be valid."""
    return None if undone.dependants else undone.total


def spells(network: Network, undone: Undone) -> tuple[list[Spell], list[Spell]]:
    """The shortage that the moves remove, the largest first, and that which they add."""
    removes = []
    adds = []
    # These are the changes from undoing the moves, so a rise is shortage that they remove.
    for site, shortage, cost in zip(undone.sites, undone.shortage, undone.shortage_cost, strict=True):
        if removed := _spell(network, site, shortage.clip(min=0), cost.clip(min=0)):
            removes.append(removed)
        if added := _spell(network, site, -shortage.clip(max=0), -cost.clip(max=0)):
            adds.append(added)
    return sorted(removes, key=lambda spell: -spell.unit_days), adds


def _spell(network: Network, site: int, shortage: Floats, cost: Floats) -> Spell | None:
    unit_days = float(shortage.sum())
    if unit_days < MIN_SPELL_UNIT_DAYS:
        return None
    days = np.flatnonzero(shortage >= FAINT_SHARE * shortage.max()).tolist()
    return Spell(
        site=network.sites[site],
        first=network.date_of(days[0]),
        last=network.date_of(days[-1]),
        unit_days=unit_days,
        cost=float(cost.sum()),
    )


def _in_a_swap(swap: Swap) -> str:
    return f"One of {len(swap.decision_ids)} moves that make a swap. {swap.message}"


def in_words(network: Network, undone: Undone, hedges: Hedges, subject: str = "it") -> str:
    return hedges.explain(undone, _worth_in_words(network, undone, subject))


def _worth_in_words(network: Network, undone: Undone, subject: str) -> str:
    effect = f"{subject} {effect_in_words(network, undone)}"
    dependants = len(undone.dependants)
    if dependants == 1:
        return f"A later move depends on its stock. With that, {effect}."
    if dependants:
        return f"{dependants} later moves depend on its stock. With those, {effect}."

    verb = "cost" if undone.total >= 0 else "save"
    return f"{effect[0].upper()}{effect[1:]}. Leaving {subject} out would {verb} {abs(undone.total):,.2f}."


def effect_in_words(network: Network, undone: Undone) -> str:
    removes, adds = spells(network, undone)
    removed = " and ".join(
        f"{_amount(spell.unit_days)} unit-days of shortage at {spell.site} {_when(spell)}"
        for spell in removes[:MAX_SITES_NAMED]
    )
    effect = f"removes {removed or 'no shortage'}"

    added = sum(spell.unit_days for spell in adds)
    if added >= MIN_ADDED_UNIT_DAYS:
        sites = ", ".join(spell.site for spell in adds[:MAX_SITES_NAMED])
        effect += f", and adds {_amount(added)} at {sites}"
    return effect


def _amount(units: float) -> str:
    return f"{units:,.0f}" if units >= 10 else f"{units:.2g}"


def _when(spell: Spell) -> str:
    return f"on {spell.first}" if spell.first == spell.last else f"from {spell.first} to {spell.last}"
