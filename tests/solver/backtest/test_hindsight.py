"""The floor, against brute force and against every policy."""

import random
from collections import Counter
from itertools import product

import pytest

from supplyroute.contracts.kinds import BACKTEST
from tests.instances import (
    EVERY_DAY,
    container,
    day,
    lane,
    milk_run,
    part,
    port,
    site,
    solve,
    transfer,
)
from tests.solver.backtest.test_backtest import RULE, history, replay, two_sites

HINDSIGHT = {"hindsight_work_limit": 50}
DAYS = 8
TRUCK_DAYS = (0, 2, 3)
ROUTES = {("A", "rail"): (0, 2), ("B", "rail"): (0, 2), ("B", "road"): (3, 1)}  # cost and lead
FEE, TRUCK, PALLET = 1, 4, 1


class Tiny:
    """Two sites and two late containers, with a simulation that shares nothing with the product."""

    def __init__(self, seed, *, has_bookings):
        draw = random.Random(seed)
        self.has_bookings = has_bookings  # a milk run and a committed transfer, which may leave short
        self.stock = {"A": draw.randint(0, 2), "B": draw.randint(0, 2)}
        self.demand = {"A": draw.choices([0, 0, 1], k=DAYS), "B": draw.choices([0, 1, 2], k=DAYS)}
        self.boxes = [(draw.choice("AB"), due, due + draw.randint(0, 2)) for due in draw.sample(range(4), 2)]
        self.train_delay = draw.randint(0, 2)

    def document(self):
        routes = port(*((*route, *terms) for route, terms in ROUTES.items()), cutoff_days=1)
        routes["routes"][1]["delay"] = {"days": {str(self.train_delay): 1}}
        instance = part(
            site("A", self.stock["A"], self.demand["A"], working_days=["mon", "wed", "thu"]),
            site("B", self.stock["B"], self.demand["B"]),
            part={"id": "P", "units_per_pallet": 3, "pallets_per_truck": 2},
            shortage_cost=2,
            bol_fee=FEE,
            ports=[routes],
            containers=[container(f"C{due}", to, due, due + 2, quantity=2) for to, due, _ in self.boxes],
            truck_lanes=[lane("A", "B", TRUCK, 1)],
        )
        if self.has_bookings:
            instance["milk_runs"] = [milk_run("A", "B", ["wed"], PALLET, max_pallets=1, lead_days=0)]
            instance["transfers"] = [transfer("A", "B", 4, 3, 6)]
        dockings = [{"container": f"C{due}", "docked": day(docks)} for _, due, docks in self.boxes]
        return history(instance, actual_arrivals=dockings, keep_zeros=True)

    def least_cost(self):
        routes = [list(ROUTES) if due >= 1 else [(to, "rail")] for to, due, _ in self.boxes]
        loads = product(range(self.stock["A"] + 5), repeat=len(TRUCK_DAYS))
        pallets = range(1 + self.has_bookings)
        return min(self._cost(*moves) for moves in product(product(*routes), loads, pallets))

    def _cost(self, routes, loads, pallets):
        cost = TRUCK * sum(map(bool, loads)) + PALLET * pallets
        arrivals = Counter()
        for (home, _, docks), route in zip(self.boxes, routes, strict=True):
            price, lead = ROUTES[route]
            cost += price + FEE * (route != (home, "rail"))
            arrivals[route[0], docks + lead + self.train_delay * (route == ("B", "rail"))] += 2

        booked = [(3, 3, 4), (2, 0, 3 * pallets)] * self.has_bookings
        booked += [(leaves, 1, units) for leaves, units in zip(TRUCK_DAYS, loads, strict=True)]
        stock = dict(self.stock)
        for today in range(DAYS):
            sent = 0
            for leaves, lead, units in booked:
                if leaves == today:
                    loaded = min(units, max(stock["A"], 0) - sent)
                    arrivals["B", today + lead] += loaded
                    sent += loaded
            for name in "AB":
                stock[name] -= self.demand[name][today]
                if name == "B" or today % 7 in TRUCK_DAYS:
                    cost += 2 * max(-stock[name], 0)
                stock[name] += arrivals[name, today]
            stock["A"] -= sent
        return cost


@pytest.mark.parametrize("seed", range(15))
def test_the_floor_is_the_least_that_any_moves_can_cost(seed):
    tiny = Tiny(seed, has_bookings=False)
    result = replay(tiny.document(), HINDSIGHT)
    least = tiny.least_cost()
    assert result["cost"]["total"] == pytest.approx(least)
    assert least - 0.01 <= result["lower_bound"] <= least + 1e-6


@pytest.mark.parametrize("seed", range(15))
def test_no_moves_cost_less_than_the_floor_when_trucks_can_leave_short(seed):
    tiny = Tiny(seed, has_bookings=True)
    assert replay(tiny.document(), HINDSIGHT)["lower_bound"] <= tiny.least_cost() + 1e-6


def test_the_floor_allows_for_a_milk_run_that_leaves_with_part_of_a_pallet():
    """On Friday a pallet is booked for Saturday, by when A has 7 units left. No whole pallet ever leaves."""
    sites = site("A", on_hand=10), site("B", daily=[0] * 7 + [7] + [0] * 6)
    document = history(part(*sites, milk_runs=[milk_run("A", "B", ["sat"])]), keep_zeros=True)
    document["actual_demand"]["A"][day(4)] = 3
    assert replay(document, RULE)["cost"]["total"] == 1
    assert replay(document, HINDSIGHT)["lower_bound"] == pytest.approx(1, abs=0.01)


def test_the_floor_allows_for_a_committed_transfer_that_finds_nothing_to_take():
    instance = part(site("A"), site("B"), transfers=[transfer("A", "B", 100, 1, 2)])
    document = history(instance, keep_zeros=True)
    assert replay(document, {})["cost"]["total"] == replay(document, HINDSIGHT)["lower_bound"] == 0


def unruly(seed):
    """Has all that sets a replay apart from a plan: weekends, orders, transfers, overdue and early boxes."""
    draw = random.Random(seed)
    days = 16
    sites = [
        site(name, draw.randint(0, 60), draw.randint(3, 12), days, 0.3, shortage_cost=draw.randint(1, 3))
        for name in "ABC"
    ]
    sites[2] |= {"working_days": EVERY_DAY[:5], "firm_orders": [{"date": day(6), "quantity": 15}]}

    rail = [(name, "rail", 0, draw.randint(3, 6)) for name in "ABC"]
    harbour = port(*rail, *((name, "road", 20, 1) for name in "AB"), cutoff_days=draw.randint(0, 2))
    harbour["delay"] = draw.choice(
        [{"late_share": 0.6, "mean_days_late": 4}, {"days": {"-2": 0.3, "0": 0.3, "5": 0.4}}]
    )
    for route in harbour["routes"][:3]:
        route["delay"] = {"late_share": 0.5, "mean_days_late": 3}
    boxes = [
        container(f"C{lands}", to, lands, lands + lead, quantity=30, bol=to)
        for lands, (to, _, _, lead) in zip(
            draw.sample(range(-7, 14), 6), draw.choices(rail, k=6), strict=True
        )
    ]
    instance = part(
        *sites,
        bol_fee=5,
        ports=[harbour],
        containers=boxes,
        truck_lanes=[lane("A", "B", 30), lane("B", "C", 30), lane("C", "A", 30, 2)],
        milk_runs=[milk_run("B", "A", ["wed", "sun"])],
        transfers=[transfer("A", "C", 40, draw.randint(-1, 5), 6)] * (seed % 2),
        options={"work_limit": 1},
    )
    document = history(instance, delay_seed=seed, ocean_days=draw.choice([4, 28]))
    for series in document["actual_demand"].values():
        series.update({when: units * draw.uniform(0.2, 2) for when, units in series.items()})
    return document | ({"replenishment": {"container_quantity": 40}} if seed % 3 == 0 else {})


@pytest.mark.parametrize("seed", range(12))
def test_no_policy_costs_less_than_the_floor(seed):
    document = unruly(seed)
    rules = [{"thresholds": RULE["thresholds"] | {"padding_days": days}} for days in (0, 2)]
    costs = [replay(document, policy)["cost"]["total"] for policy in ({}, *rules, {"shortage_cost": 1})]
    best = replay(document, {"hindsight_work_limit": 4})
    assert 0 < best["lower_bound"] <= min(*costs, best["cost"]["total"]) + 1e-6


def test_a_backtest_has_the_floor_and_the_cost_of_its_plan():
    sweep = {name: [value] for name, value in RULE["thresholds"].items()}
    result = solve(two_sites() | {"rule": sweep, "shortage_costs": [1]}, kind=BACKTEST)
    hindsight = result["hindsight"]
    assert (hindsight["cost"]["total"], hindsight["moves"], result["lateness"]) == (50, 1, None)
    assert hindsight["lower_bound"] == pytest.approx(50, abs=0.01)
