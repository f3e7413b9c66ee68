"""A bill's fee is paid once, though its containers are rerouted on different days."""

import random
from itertools import product

import pytest

from benchmarks import referee
from supplyroute.contracts.kinds import BEAT_PLAN, REPLAY
from supplyroute.solver.routing.review import evaluate_plan
from tests.instances import container, day, part, port, read, site, solve

PORT = port(
    ("A", "rail", 0, 6), ("B", "rail", 3, 5), ("B", "truck", 9, 2), ("C", "rail", 0, 5), cutoff_days=0
)


def reroute(name, to="B", mode="rail"):
    return {"type": "reroute", "container": name, "to": to, "mode": mode}


ENACTED = reroute("C1") | {"id": "e", "from": "A", "arrive": day(7)}


def one_bill(*sites, count=2, **fields):
    boxes = [container(f"C{number + 1}", "A", 2, 8, bol="BL") for number in range(count)]
    return part(*sites, ports=[PORT], containers=boxes, bol_fee=250) | fields


def test_the_rest_of_a_bill_follows_for_no_fee():
    document = one_bill(site("A"), site("B", daily=[0] * 13 + [200]), site("C"), enacted=[ENACTED])
    result = solve(document)
    [move] = result["decisions"]
    assert (move["container"], move["cost"], move["reason"]["cost_if_left_out"]) == ("C2", 3, 97)
    assert (result["cost"]["total"], result["lower_bound"]) == (3, pytest.approx(3, abs=0.01))
    [shortage] = solve(document | {"options": {"work_limit": 0}})["shortages"]
    assert shortage["cure"]["cost"] == 3


@pytest.mark.parametrize(
    ("move", "first", "transport"),
    [
        (reroute("C2"), {"site": "B", "site_eta": day(7)}, 3),
        (reroute("C2", mode="truck"), {}, 259),
        (reroute("C2", "C"), {}, 250),
        (reroute("C2"), {"bol": "another"}, 253),
        (reroute("C2"), {"site": "C"}, 253),  # the entry is overruled
    ],
)
def test_the_fee_is_paid_only_for_that_bill_site_and_mode(move, first, transport):
    document = one_bill(site("A"), site("B"), site("C"), enacted=[ENACTED])
    document["containers"][0] |= first
    priced = evaluate_plan(read({"instance": document, "decisions": [move]}, BEAT_PLAN))
    assert priced.cost.transport == priced.decisions[0].cost == transport


@pytest.mark.parametrize("seed", range(12))
def test_the_plan_is_the_referees_best_of_those_that_hold_the_enacted_move(seed):
    draw = random.Random(seed)
    sites = [site(name, draw.randint(50, 200), draw.randint(10, 30), cv=0.3) for name in "ABC"]
    document = one_bill(*sites, count=4, bol_fee=draw.choice([50, 250]))
    judged = referee.read(document)
    ways = [None, ("B", "rail"), ("B", "truck"), ("C", "rail")]
    plans = [
        [reroute("C1"), *(reroute(f"C{number}", *way) for number, way in enumerate(chosen, 2) if way)]
        for chosen in product(ways, repeat=3)
    ]
    sunk = referee.price(judged, [reroute("C1")])["transport"]
    best = min(referee.price(judged, plan)["total"] for plan in plans) - sunk

    result = solve(document | {"enacted": [ENACTED]})
    assert result["cost"]["total"] == pytest.approx(best, abs=0.01)
    assert result["lower_bound"] <= best + 1e-6


def test_a_replay_pays_once_for_a_bill_that_lands_on_two_days():
    demand = [0] * 10 + [200] + [0] * 3
    document = one_bill(site("A"), site("B", daily=demand), site("C"))
    document["containers"][1] |= {"port_eta": day(3), "site_eta": day(9)}
    actual = {"A": {day(0): 0}, "B": {day(t): units for t, units in enumerate(demand)}, "C": {day(0): 0}}
    replay = solve({"instance": document, "actual_demand": actual, "shortage_cost": 9}, kind=REPLAY)
    assert [move["cost"] for move in replay["enacted"]] == [253, 3]
