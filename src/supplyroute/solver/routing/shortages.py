"""Why a plan leaves each of its shortages."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.routing.reasons import Cure, RemainingShortage, Spell
from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.incumbent import TIE
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.routing.cures import Cures

# Normal demand leaves some expected shortage on every day. Less than this many units is passed over.
FAINTEST = 0.05
NONE, OUT_OF_REACH, NETWORK_SHORT, OTHER = range(4)


def remaining_shortages(
    network: Network, plan: Plan, most: Floats, *, has_target: bool, min_saving: float = 0.0
) -> list[RemainingShortage]:
    """The dearest first. `most` is the most by which any plan can raise supply."""
    now, demand = evaluate(network, plan), network.demand
    deficit = (demand.mean - evaluate(network, Plan(plan.reroutes)).supply).sum(axis=0)
    kinds = np.select(
        [now.shortage < FAINTEST, network.supply + most - now.supply < 0.5, deficit[None] >= 0.5],
        [NONE, OUT_OF_REACH, NETWORK_SHORT],
        OTHER,
    )
    cures, found = Cures(network, plan, now), []
    for site, days, kind in _spells(network, kinds):
        spell = Spell(
            site=network.sites[site],
            first=network.date_of(int(days[0])),
            last=network.date_of(int(days[-1])),
            unit_days=now.shortage[site, days].sum(),
            cost=now.shortage_cost[site, days[0] : days[-1] + 1].sum(),
        )
        cure = None if kind == OUT_OF_REACH else cures.best(site, days)
        cause, message = _cause(kind, cure, deficit[days].max(), min_saving, has_target=has_target)
        found.append(RemainingShortage.model_validate(dict(spell, cause=cause, message=message, cure=cure)))
    return sorted(found, key=lambda shortage: -shortage.cost)


def _spells(network: Network, kinds: Ints) -> Iterator[tuple[int, Ints, int]]:
    """Runs of a site's working days that are short in the same way."""
    for site, row in enumerate(kinds.tolist()):
        for kind, days in groupby(np.flatnonzero(network.demand.working[site]).tolist(), key=row.__getitem__):
            if kind != NONE:
                yield site, np.array(list(days)), kind


def _cause(
    kind: int, cure: Cure | None, deficit: float, min_saving: float, *, has_target: bool
) -> tuple[str, str]:
    terms = cure and f"{_in_words(cure.decision)}, costs {cure.cost:,.2f} and {_effect(cure.saves)}"
    if cure and cure.saves > cure.cost + TIE:
        if has_target:
            why = "only the target for shortage counts"
        elif cure.saves - cure.cost < min_saving:
            why = f"it gains less than the {min_saving:,.2f} asked of a move"
        else:
            why = "the solve stopped short of the best plan"
        return "cure_not_taken", f"One more move, {terms}. It is left out because {why}."
    if kind == NETWORK_SHORT:
        short = f"The network as a whole is short by up to {deficit:,.0f} units"
        return "network_short", f"{short}. The cheapest cure, {terms}." if cure else f"{short}."
    if cure:
        return "too_dear", f"The cheapest cure, {terms}."
    if kind == OUT_OF_REACH:
        return "too_late", "No more supply can arrive in time."
    return "too_late", "No more supply can arrive in time by any one further move."


def _effect(saves: float) -> str:
    if saves < -TIE:
        return f"adds {-saves:,.2f} more shortage at its source than it removes here"
    return f"saves {saves:z,.2f}"


def _in_words(move: PlannedMove) -> str:
    if move.type == "reroute":
        return f"sending {move.container} here by {move.mode}"
    return f"{move.quantity:,} units from {move.origin} by {move.mode or 'milk run'} on {move.depart}"
