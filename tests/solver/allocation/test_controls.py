"""Pins, bars, enacted shipments and the pricing of a given plan, against brute force and by hand."""

import random
from itertools import product

import pytest

import supplyroute
from benchmarks import referee
from benchmarks.worldwide import allocation
from supplyroute.contracts.kinds import ALLOCATION
from tests.instances import container, day, shipping_route, site, solve, two_parts, warehouse_part
from tests.solver.allocation.brute_force import (
    allowed,
    departures,
    freight,
    rebalancings,
    tiny,
    with_shipments,
)

SEEDS = range(12)


def every_plan(document):
    """Each is (route, day, loads) for every departure, whether or not the warehouse allows it."""
    slots = departures(document)
    for loads in product(*(range(7 // route["units_per_load"] + 1) for route, _ in slots)):
        yield [(*slot, count) for slot, count in zip(slots, loads, strict=True)]


def least_cost(document, fits):
    plans = [plan for plan in every_plan(document) if fits(plan) and allowed(document, plan)]
    return min(
        freight(plan) + min(cost["total"] for cost in rebalancings(with_shipments(document, plan)))
        for plan in plans
    )


def one_shipment(document, seed):
    """Any that the warehouse allows on its own."""
    singles = [(*slot, loads) for slot in departures(document) for loads in (1, 2)]
    return random.Random(seed).choice([each for each in singles if allowed(document, [each])])


def as_move(route, leaves, loads):
    return {"type": "shipment", "route": route["id"], "depart": day(leaves), "loads": loads}


def as_entry(route, leaves, loads, **fields):
    dates = {"arrive": day(leaves + route["lead_days"])}
    load = {"id": "E", "to": route["site"], "quantity": loads * route["units_per_load"]}
    return as_move(route, leaves, loads) | load | dates | fields


def assert_is_optimal(result, optimum):
    assert result["cost"]["total"] == pytest.approx(optimum, abs=0.005)
    assert optimum - 0.01 <= result["lower_bound"] <= optimum + 1e-6


@pytest.mark.parametrize("seed", SEEDS)
def test_the_best_plan_with_a_pin_and_a_bar(seed):
    document = tiny(seed)
    pin = one_shipment(document, seed)
    barred = random.Random(seed).choice([slot for slot in departures(document) if slot != pin[:2]])
    controls = {"pinned": [as_move(*pin)], "barred": [{"route": barred[0]["id"], "depart": day(barred[1])}]}

    result = solve(document | controls, kind=ALLOCATION)
    assert_is_optimal(result, least_cost(document, lambda plan: pin in plan and (*barred, 0) in plan))


@pytest.mark.parametrize("seed", SEEDS)
def test_an_enacted_shipment_takes_its_stock_and_its_cap_and_is_not_paid_again(seed):
    document = tiny(seed)
    route, leaves, loads = booked = one_shipment(document, seed)

    def has_it(plan):
        return any(each[:2] == (route, leaves) and each[2] >= loads for each in plan)

    result = solve(document | {"enacted": [as_entry(*booked)]}, kind=ALLOCATION)
    assert_is_optimal(result, least_cost(document, has_it) - freight([booked]))
    assert [entry["id"] for entry in result["ledger_entries"]] == ["E"]


@pytest.mark.parametrize("seed", SEEDS)
def test_any_shipments_are_priced_and_judged_as_the_referee_does(seed):
    document = tiny(seed)
    plans = list(every_plan(document))
    valid = [plan for plan in plans if allowed(document, plan)]
    draw = random.Random(seed)
    for plan in (*draw.choices(valid, k=3), *draw.choices(plans, k=3)):
        shipments = [each for each in plan if each[2]]
        priced = supplyroute.evaluate(document, [as_move(*each) for each in shipments])
        shortage = referee.price(with_shipments(document, shipments), [])["total"]
        assert priced.cost.total == pytest.approx(freight(shipments) + shortage)
        assert (not priced.violations) == allowed(document, shipments)


def test_a_result_is_priced_as_it_was_solved():
    solved = ((tiny(seed), solve(tiny(seed), kind=ALLOCATION)) for seed in SEEDS)
    document, result = next(each for each in solved if each[1]["assumed_moves"])
    priced = supplyroute.evaluate(document, result)
    assert (priced.cost.total, priced.violations) == (pytest.approx(result["cost"]["total"]), [])
    assert "the regions make" in str(priced)


def test_pinning_half_of_a_plan_under_tight_caps_loses_nothing():
    document = allocation(103) | {"options": {"work_limit": 1, "time_limit_seconds": 600}}
    regions = sorted({each["region"] for each in document["sites"]})
    document["allocation_caps"] = [{"region": name, "share": 0.4, "every_days": 14} for name in regions]
    free = solve(document, kind=ALLOCATION)

    pinned = solve(document | {"pinned": free["shipments"][::2]}, kind=ALLOCATION)
    assert all(shipment in pinned["shipments"] for shipment in free["shipments"][::2])
    assert pinned["lower_bound"] <= free["cost"]["total"]
    assert pinned["cost"]["total"] <= 1.02 * free["cost"]["total"]
    assert supplyroute.evaluate(document, pinned).violations == []


SEA = shipping_route("sea", "A", 50, 5, 4)


def waiting(**fields):
    """A needs 100 on day 8, which costs 600 if none comes. The warehouse is empty."""
    needs = site("A", daily=[0] * 8 + [100] + [0] * 5)
    return warehouse_part(needs, warehouse={"on_hand": 0}, shipping_routes=[SEA]) | fields


def box(name, arrives, quantity=50, **fields):
    return container(name, "A", -5, arrives, quantity=quantity, port=None, **fields)


@pytest.mark.parametrize(
    ("entry", "containers", "arrivals", "warned"),
    [
        ({}, [], {3: 100}, False),
        ({}, [box("new", 5), box("too", 5)], {5: 100}, False),
        ({}, [box("new", 5)], {3: 50, 5: 50}, True),
        ({"other_containers": ["old"]}, [box("old", 3, 100)], {3: 200}, False),
        ({}, [box("far", 18, 100)], {3: 100}, False),
        ({"reference": "BL1"}, [box("far", 18, 100, bol="BL1")], {}, False),
        ({"depart": day(-5), "arrive": day(-1)}, [], {}, False),
    ],
)
def test_a_shipment_counts_once_whether_or_not_tracking_shows_it(entry, containers, arrivals, warned):
    document = waiting(enacted=[as_entry(SEA, -1, 2, **entry)], containers=containers)
    priced = supplyroute.evaluate(document, [])
    assert {t: row.plan.arrivals for t, row in enumerate(priced.projection) if row.plan.arrivals} == arrivals
    assert any(warning.code == "enacted_quantity_differs" for warning in priced.warnings) == warned


def test_an_enacted_shipment_runs_as_late_as_its_route():
    late = SEA | {"delay": {"days": {"0": 0.5, "6": 0.5}}}
    document = waiting(warehouse={"on_hand": 100}, shipping_routes=[late])
    planned = supplyroute.evaluate(document, [as_move(late, 1, 2)])
    enacted = supplyroute.evaluate(document | {"enacted": [as_entry(late, 1, 2)]}, [])

    assert planned.cost.shortage == enacted.cost.shortage == pytest.approx(0.5 * 100 * 4)
    assert enacted.risks[0].late_arrivals == planned.risks[0].late_arrivals != []


def test_shipments_that_the_warehouse_cannot_fill_draw_a_warning():
    priced = supplyroute.evaluate(waiting(enacted=[as_entry(SEA, 1, 2)]), [])
    assert "take 100 units by 2027-03-02, and the warehouse has 0" in priced.warnings[-1].message


def test_a_pin_that_has_been_enacted_is_not_shipped_again():
    controls = {"pinned": [as_move(SEA, 1, 2)], "enacted": [as_entry(SEA, 1, 2)]}
    assert solve(waiting(warehouse={"on_hand": 500}, **controls), kind=ALLOCATION)["shipments"] == []


@pytest.mark.parametrize(
    ("controls", "words"),
    [
        ({"pinned": [as_move(SEA, 1, 1)]}, "The warehouse sends 50 units on 2027-03-02 and can spare 0"),
        ({"pinned": [as_move(SEA | {"id": "air"}, 1, 1)]}, "There is no route air"),
        (
            {"pinned": [{"type": "reroute", "container": "C", "to": "A", "mode": "rail"}]},
            "should be shipment",
        ),
        ({"barred": [{"route": "see"}]}, "unknown route"),
        ({"barred": [{"mode": "sea", "to": "A"}]}, "is no field of a shipment"),
    ],
)
def test_faulty_controls_are_refused(controls, words):
    with pytest.raises(supplyroute.InvalidInput, match=words):
        supplyroute.solve(waiting(**controls))


def test_a_prioritization_refuses_controls_that_it_would_pass_over():
    document = two_parts()
    document["parts"][0]["barred"] = [{"route": "air"}]
    with pytest.raises(supplyroute.InvalidInput, match="is for a part that is allocated alone"):
        supplyroute.solve(document)
