"""Why a plan leaves each of its shortages."""

from collections.abc import Iterator
from enum import IntEnum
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
MIN_SHORTAGE = 0.05
HALF_A_UNIT = 0.5


class _ShortDay(IntEnum):
    """How a site is short on a day. The first that applies is taken."""

    NOT_SHORT = 0
    OUT_OF_REACH = 1  # no plan could have more supply there by then
    NETWORK_SHORT = 2  # all sites together have less supply than demand
    OTHER = 3


def remaining_shortages(
    network: Network,
    plan: Plan,
    max_gain: Floats,
    *,
    has_target: bool,
    min_saving: float = 0.0,
    replans: bool = False,
) -> list[RemainingShortage]:
    """The dearest first. `max_gain` is the most by which any plan can raise supply, by site and day."""
    now = evaluate(network, plan)
    # Transfers are left out, or stock that is on a truck would count as missing from the network.
    supply = evaluate(network, Plan(plan.reroutes)).supply
    network_deficit = (network.demand.mean - supply).sum(axis=0)
    within_reach = network.supply + max_gain - now.supply
    kinds = np.select(
        [now.shortage < MIN_SHORTAGE, within_reach < HALF_A_UNIT, network_deficit[None] >= HALF_A_UNIT],
        [_ShortDay.NOT_SHORT, _ShortDay.OUT_OF_REACH, _ShortDay.NETWORK_SHORT],
        default=_ShortDay.OTHER,
    )

    cures = Cures(network, plan, now)
    shortages = []
    for site, days, kind in _spells(network, kinds):
        spell = Spell(
            site=network.sites[site],
            first=network.date_of(int(days[0])),
            last=network.date_of(int(days[-1])),
            unit_days=now.shortage[site, days].sum(),
            cost=now.shortage_cost[site, days[0] : days[-1] + 1].sum(),
        )
        cure = None if kind == _ShortDay.OUT_OF_REACH else cures.best(site, days)
        if cure and cure.saves > cure.cost + TIE:
            cause = "cure_not_taken"
            message = _why_not_taken(cure, min_saving, has_target=has_target, replans=replans)
        else:
            cause, message = _cause(kind, cure, network_deficit[days].max())
        fields = dict(spell, cause=cause, message=message, cure=cure)
        shortages.append(RemainingShortage.model_validate(fields))
    return sorted(shortages, key=lambda shortage: -shortage.cost)


def _spells(network: Network, kinds: Ints) -> Iterator[tuple[int, Ints, _ShortDay]]:
    """Runs of a site's working days that are short in the same way."""
    for site, kind_by_day in enumerate(kinds.tolist()):
        working_days = np.flatnonzero(network.demand.working[site]).tolist()
        for kind, days in groupby(working_days, key=kind_by_day.__getitem__):
            if kind != _ShortDay.NOT_SHORT:
                yield site, np.array(list(days)), _ShortDay(kind)


def _why_not_taken(cure: Cure, min_saving: float, *, has_target: bool, replans: bool) -> str:
    """For a cure that would pay."""
    if has_target:
        why = "only the target for shortage counts"
    elif cure.saves - cure.cost < min_saving:
        why = f"it gains less than the {min_saving:,.2f} asked of a move"
    elif replans:
        why = "a later day's plan, knowing more, is expected to do better"
    else:
        why = "the solve stopped short of the best plan"
    return f"One more move, {_terms(cure)}. It is left out because {why}."


def _cause(kind: _ShortDay, cure: Cure | None, network_deficit: float) -> tuple[str, str]:
    """The cause and its message, for a shortage that no cure pays for."""
    if kind == _ShortDay.NETWORK_SHORT:
        message = f"The network as a whole is short by up to {network_deficit:,.0f} units."
        if cure:
            message += f" The cheapest cure, {_terms(cure)}."
        return "network_short", message
    if cure:
        return "too_dear", f"The cheapest cure, {_terms(cure)}."
    if kind == _ShortDay.OUT_OF_REACH:
        return "too_late", "No more supply can arrive in time."
    return "too_late", "No more supply can arrive in time by any one further move."


def _terms(cure: Cure) -> str:
    return f"{_in_words(cure.decision)}, costs {cure.cost:,.2f} and {_effect(cure.saves)}"


def _effect(saves: float) -> str:
    if saves < -TIE:
        return f"adds {-saves:,.2f} more shortage at its source than it removes here"
    return f"saves {saves:z,.2f}"


def _in_words(move: PlannedMove) -> str:
    if move.type == "reroute":
        return f"sending {move.container} here by {move.mode}"
    return f"{move.quantity:,} units from {move.origin} by {move.mode or 'milk run'} on {move.depart}"
