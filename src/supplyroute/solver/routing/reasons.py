"""Why each decision is in a plan: what happens without it."""

from collections import Counter, defaultdict

import numpy as np

from supplyroute.contracts.ledger import decision_id
from supplyroute.contracts.reasons import Reason, Spell
from supplyroute.contracts.routing import RoutingInstance
from supplyroute.solver.arrays import Floats
from supplyroute.solver.network.decisions import haul
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Departure, Plan

# A spell's dates leave out the days with less than this share of its worst.
FAINT = 0.01
NEGLIGIBLE = 0.005  # unit-days
MOST_NAMED = 3

Move = int | Departure  # a rerouted container, or a load


def reasons(instance: RoutingInstance, network: Network, plan: Plan) -> dict[str, Reason]:
    """By decision id. The plan must be valid."""
    without = _Without(network, plan)
    ids: dict[Move, str] = {
        index: decision_id(instance.part.id, "reroute", network.containers[index].id)
        for index in plan.reroutes
    }
    ids |= {key: haul(instance, network, key, units)["id"] for key, units in plan.transfers.items()}
    found = {}
    for move, name in ids.items():
        change, dependants = without.shortage_change(move)
        removes = [spell for site, row in change.items() if (spell := _spell(network, site, row.clip(min=0)))]
        adds = [spell for site, row in change.items() if (spell := _spell(network, site, -row.clip(max=0)))]
        money = sum(float(row[1].sum()) for row in change.values())
        rise = None if dependants else money - without.transport_saved(move)
        removes.sort(key=lambda spell: -spell.unit_days)
        is_pinned = move in (
            network.pinned.transfers if isinstance(move, Departure) else network.pinned.reroutes
        )
        found[name] = Reason(
            message="Pinned. " * is_pinned + _in_words(removes, adds, rise, len(dependants)),
            removes=removes,
            adds=adds,
            cost_if_left_out=rise,
            needed_by=[ids[each] for each in sorted(dependants, key=lambda each: each.day)],
        )
    return found


class _Without:
    """Works on the sites that a move touches alone, since a large plan has thousands of moves."""

    def __init__(self, network: Network, plan: Plan) -> None:
        self._network, self._plan, self._now = network, plan, evaluate(network, plan)
        sent = self._now.departures - network.departures
        self._left_over = network.spare + np.rint(self._now.supply - network.supply) - sent
        self._on_fee = Counter(
            network.containers[index].routes[way].fee for index, way in plan.reroutes.items()
        )
        self._leaving = defaultdict(list)
        for departure in sorted(
            plan.transfers, key=lambda departure: (departure.day, plan.transfers[departure])
        ):
            self._leaving[network.lanes[departure.lane].origin].append(departure)

    def transport_saved(self, move: Move) -> float:
        if isinstance(move, Departure):
            lane = self._network.lanes[move.lane]
            return lane.cost * lane.vehicles(self._plan.transfers[move])
        route = self._network.containers[move].routes[self._plan.reroutes[move]]
        return route.cost + self._network.fee_due(route.fee) * (self._on_fee[route.fee] == 1)

    def shortage_change(self, move: Move) -> tuple[dict[int, Floats], list[Departure]]:
        """By site, units and money a day, without the move and the loads that then lack stock; and those."""
        network, demand = self._network, self._network.demand
        supply: dict[int, Floats] = defaultdict(lambda: np.zeros(network.days))
        unsent: Counter[tuple[int, int]] = Counter()
        dropped: list[Move] = []
        following: Move | None = move
        while following is not None:
            dropped.append(following)
            self._take_out(following, supply, unsent)
            overdrawn = [
                load
                for site, change in supply.items()
                for load in self._leaving[site]
                if self._left_over[site, load.day] + change[load.day] + unsent[site, load.day] < 0
                and load not in dropped
            ]
            following = min(overdrawn, key=lambda load: load.day, default=None)
        sites = list(supply)
        shortage, cost = demand.price(self._now.supply[sites] + np.array(list(supply.values())), sites)
        change = np.stack(
            [shortage - self._now.shortage[sites], cost - self._now.shortage_cost[sites]], axis=1
        )
        return dict(zip(sites, change, strict=True)), [
            load for load in dropped[1:] if isinstance(load, Departure)
        ]

    def _take_out(self, move: Move, supply: dict[int, Floats], unsent: Counter[tuple[int, int]]) -> None:
        if isinstance(move, Departure):
            lane, units = self._network.lanes[move.lane], self._plan.transfers[move]
            source, target = (lane.origin, move.day), (lane.to, move.day + lane.lead)
            unsent[source] += units
        else:
            container = self._network.containers[move]
            home, way, units = (
                container.routes[0],
                container.routes[self._plan.reroutes[move]],
                container.quantity,
            )
            source, target = (home.site, home.arrive), (way.site, way.arrive)
        supply[source[0]][source[1] + 1 :] += units
        supply[target[0]][target[1] + 1 :] -= units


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


def _in_words(removes: list[Spell], adds: list[Spell], rise: float | None, dependants: int) -> str:
    places = [
        f"{_amount(spell.unit_days)} unit-days of shortage at {spell.site} {_when(spell)}"
        for spell in removes[:MOST_NAMED]
    ]
    effect = f"removes {' and '.join(places) or 'no shortage'}"
    if (added := sum(spell.unit_days for spell in adds)) >= 0.05:
        effect += f", and adds {_amount(added)} at {', '.join(spell.site for spell in adds[:MOST_NAMED])}"
    if rise is None:
        later = "A later move depends" if dependants == 1 else f"{dependants} later moves depend"
        return f"{later} on its stock. With {'that' if dependants == 1 else 'those'}, it {effect}."
    return f"It {effect}. Leaving it out would {'cost' if rise >= 0 else 'save'} {abs(rise):,.2f}."


def _amount(units: float) -> str:
    return f"{units:,.0f}" if units >= 10 else f"{units:.2g}"


def _when(spell: Spell) -> str:
    return f"on {spell.first}" if spell.first == spell.last else f"from {spell.first} to {spell.last}"
