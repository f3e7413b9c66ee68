"""Why each decision is in a plan: what happens without it."""

import numpy as np

from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.ledger import decision_id
from supplyroute.contracts.routing.reasons import Reason, Spell, Swap
from supplyroute.solver.arrays import Floats
from supplyroute.solver.network.decisions import haul
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Departure, Move, Plan
from supplyroute.solver.network.swaps import find_swaps
from supplyroute.solver.network.undoing import Undoing, Undone

# A spell's dates leave out the days with less than this share of its worst.
FAINT = 0.01
NEGLIGIBLE = 0.005  # unit-days
MAX_NAMED = 3


def reasons(
    instance: RoutingInstance, network: Network, plan: Plan, kept: Plan | None = None
) -> dict[str, Reason]:
    """By decision id. The plan must be valid. `kept` has the moves that it keeps from `start`."""
    undoing = Undoing(network, plan)
    ids = {move: _id(instance, network, move) for move in plan.moves()}

    swaps: dict[Move, Swap] = {}
    for crossing in find_swaps(undoing):
        members = sorted(ids[move] for move in crossing.moves)
        swap = Swap(
            id=decision_id(instance.part.id, "swap", *members),
            decision_ids=members,
            cost_if_left_out=_rise(crossing),
            message=_in_words(network, crossing, "the swap"),
        )
        swaps |= dict.fromkeys(crossing.moves, swap)

    found = {}
    for move, name in ids.items():
        alone = undoing.undo([move])
        removes, adds = _spells(network, alone)
        message = _in_a_swap(swaps[move]) if move in swaps else _in_words(network, alone, "it")
        if network.pinned.choice(move):
            message = f"Pinned. {message}"
        elif kept and kept.choice(move):
            message = f"Kept from the last plan. {message}"
        found[name] = Reason(
            message=message,
            removes=removes,
            adds=adds,
            cost_if_left_out=_rise(alone),
            needed_by=[ids[load] for load in sorted(alone.dependants, key=lambda load: load.day)],
            swap=swaps.get(move),
        )
    return found


def _id(instance: RoutingInstance, network: Network, move: Move) -> str:
    if isinstance(move, Departure):
        return haul(instance, network, move, 0)["id"]
    return decision_id(instance.part.id, "reroute", network.containers[move].id)


def _rise(undone: Undone) -> float | None:
    return None if undone.dependants else undone.total


def _spells(network: Network, undone: Undone) -> tuple[list[Spell], list[Spell]]:
    """The shortage that the moves remove, the largest first, and that which they add."""
    changes = list(zip(undone.sites, np.stack([undone.shortage, undone.shortage_cost], axis=1), strict=True))
    removes = [spell for site, change in changes if (spell := _spell(network, site, change.clip(min=0)))]
    adds = [spell for site, change in changes if (spell := _spell(network, site, -change.clip(max=0)))]
    return sorted(removes, key=lambda spell: -spell.unit_days), adds


def _spell(network: Network, site: int, change: Floats) -> Spell | None:
    shortage, cost = change
    if (total := float(shortage.sum())) < NEGLIGIBLE:
        return None
    days = np.flatnonzero(shortage >= FAINT * shortage.max()).tolist()
    return Spell(
        site=network.sites[site],
        first=network.date_of(days[0]),
        last=network.date_of(days[-1]),
        unit_days=total,
        cost=float(cost.sum()),
    )


def _in_a_swap(swap: Swap) -> str:
    return f"One of {len(swap.decision_ids)} moves that make a swap. {swap.message}"


def _in_words(network: Network, undone: Undone, subject: str) -> str:
    removes, adds = _spells(network, undone)
    places = [
        f"{_amount(spell.unit_days)} unit-days of shortage at {spell.site} {_when(spell)}"
        for spell in removes[:MAX_NAMED]
    ]
    effect = f"{subject} removes {' and '.join(places) or 'no shortage'}"
    if (added := sum(spell.unit_days for spell in adds)) >= 0.05:
        effect += f", and adds {_amount(added)} at {', '.join(spell.site for spell in adds[:MAX_NAMED])}"
    if count := len(undone.dependants):
        later = "A later move depends" if count == 1 else f"{count} later moves depend"
        return f"{later} on its stock. With {'that' if count == 1 else 'those'}, {effect}."
    verb = "cost" if undone.total >= 0 else "save"
    return f"{effect[0].upper()}{effect[1:]}. Leaving {subject} out would {verb} {abs(undone.total):,.2f}."


def _amount(units: float) -> str:
    return f"{units:,.0f}" if units >= 10 else f"{units:.2g}"


def _when(spell: Spell) -> str:
    return f"on {spell.first}" if spell.first == spell.last else f"from {spell.first} to {spell.last}"
