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
from supplyroute.solver.network.risk.on_time import on_time
from supplyroute.solver.network.risk.sites import chance_short
from supplyroute.solver.routing.cures import Cures
from supplyroute.solver.routing.late_cures import LateCures

# Normal demand leaves some expected shortage on every day. Less than this many units is passed over.
MIN_SHORTAGE = 0.05
HALF_A_UNIT = 0.5

# Delays leave far more of it, in long thin tails. So where shortage is less likely than this...
UNLIKELY = 0.05
# ...a day counts only with this share of its site's worst, and a spell with this share of the plan's cost.
MIN_SHARE_OF_WORST_DAY = 0.1
MIN_SHARE_OF_COST = 0.02
# Delays are the cause of a spell if this share of it would go without them.
MIN_LATE_SHARE = 0.5


class _ShortDay(IntEnum):
    """How a site is short on a day. The first that applies is taken."""

    NOT_SHORT = 0
    OUT_OF_REACH = 1  # no plan could have more supply there by then
    NETWORK_SHORT = 2  # all sites together have less supply than demand, even with no delays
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
    punctual = evaluate(on_time(network), plan).shortage if network.has_delays else None
    # Transfers are left out, or stock that is on a truck would count as missing from the network.
    supply = evaluate(on_time(network), Plan(plan.reroutes)).supply
    network_deficit = (network.demand.mean - supply).sum(axis=0)
    within_reach = network.supply + max_gain - now.supply

    is_unlikely = (chance_short(now.underway, now.supply) < UNLIKELY) & network.has_delays
    is_faint = now.shortage < MIN_SHARE_OF_WORST_DAY * now.shortage.max(axis=1, keepdims=True)
    is_passed_over = (now.shortage < MIN_SHORTAGE) | (is_unlikely & is_faint)
    kinds = np.select(
        [is_passed_over, within_reach < HALF_A_UNIT, network_deficit[None] >= HALF_A_UNIT],
        [_ShortDay.NOT_SHORT, _ShortDay.OUT_OF_REACH, _ShortDay.NETWORK_SHORT],
        default=_ShortDay.OTHER,
    )

    cures = (LateCures if network.has_delays else Cures)(network, plan, now)
    shortages = []
    for site, days, kind in _spells(network, kinds):
        spell = Spell(
            site=network.sites[site],
            first=network.date_of(int(days[0])),
            last=network.date_of(int(days[-1])),
            unit_days=now.shortage[site, days].sum(),
            cost=now.shortage_cost[site, days[0] : days[-1] + 1].sum(),
        )
        if is_unlikely[site, days].all() and spell.cost < MIN_SHARE_OF_COST * now.cost.shortage:
            continue

        if_on_time = None if punctual is None else float(punctual[site, days].sum())
        late_share = 0.0 if if_on_time is None else 1 - if_on_time / spell.unit_days
        cure = None if kind == _ShortDay.OUT_OF_REACH else cures.best(site, days)
        if cure and cure.saves > cure.cost + TIE:
            cause = "cure_not_taken"
            message = _why_not_taken(cure, min_saving, has_target=has_target, replans=replans)
        elif late_share >= MIN_LATE_SHARE:
            cause = "late_arrivals"
            message = f"Late arrivals cause {_share_in_words(late_share)} of it. {_why_uncured(kind, cure)}"
        else:
            cause, message = _cause(kind, cure, network_deficit[days].max(), has_delays=network.has_delays)
        fields = dict(spell, cause=cause, unit_days_on_time=if_on_time, message=message, cure=cure)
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


def _cause(
    kind: _ShortDay, cure: Cure | None, network_deficit: float, *, has_delays: bool
) -> tuple[str, str]:
    """The cause and its message, for a shortage that no cure pays for."""
    if kind == _ShortDay.NETWORK_SHORT:
        even = "Even with everything on time, the" if has_delays else "The"
        message = f"{even} network as a whole is short by up to {network_deficit:,.0f} units."
        if cure:
            message += f" The cheapest cure, {_terms(cure)}."
        return "network_short", message
    return "too_dear" if cure else "too_late", _why_uncured(kind, cure)


def _why_uncured(kind: _ShortDay, cure: Cure | None) -> str:
    if cure:
        return f"The cheapest cure, {_terms(cure)}."
    if kind == _ShortDay.OUT_OF_REACH:
        return "No more supply can arrive in time."
    return "No more supply can arrive in time by any one further move."


def _share_in_words(share: float) -> str:
    if share > 0.995:
        return "all" if share > 1 - 1e-9 else "nearly all"
    return f"{share:.0%}"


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
