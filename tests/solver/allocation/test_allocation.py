import pytest

from benchmarks import referee
from benchmarks.worldwide import allocation
from supplyroute.contracts.kinds import ALLOCATION
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.network.evaluator import evaluate
from tests.instances import day, read, shipping_route, site, solve, warehouse_part
from tests.solver.allocation.brute_force import allowed, departures, freight, optimum, tiny, with_shipments
from tests.solver.plans import as_plan, assert_site_bound_nears, tree_alone

SEEDS = range(24)


def booked(document):
    return [
        (each["site"], each["depart"], each["loads"])
        for each in solve(document, kind=ALLOCATION)["shipments"]
    ]


def hungry(**fields):
    """One site that wants all it can get, and a daily route of ten units a load."""
    return (
        warehouse_part(
            site("A", daily=100, region="west"), shipping_routes=[shipping_route("air", "A", 10, 1, 1)]
        )
        | fields
    )


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("seed", SEEDS)
def test_tiny_allocations_match_brute_force(seed, solver):
    document = tiny(seed)
    document["options"]["solver"] = solver
    result = solve(document, kind=ALLOCATION)
    slots = {(route["id"], day(t)): (route, t) for route, t in departures(document)}
    shipments = [(*slots[each["route"], each["depart"]], each["loads"]) for each in result["shipments"]]
    moves = [
        move if move["type"] == "reroute" else move | {"type": "truck", "mode": None}
        for move in result["assumed_moves"]
    ]

    assert allowed(document, shipments)
    assert result["cost"]["total"] == pytest.approx(
        freight(shipments) + referee.price(with_shipments(document, shipments), moves)["total"]
    )
    assert result["cost"]["total"] == pytest.approx(optimum(seed), abs=0.005)
    assert optimum(seed) - 0.01 <= result["lower_bound"] <= optimum(seed) + 1e-6
    assert result["do_nothing"]["total"] == pytest.approx(
        referee.price(with_shipments(document, []), [])["total"]
    )


def test_the_bound_by_site_alone_nears_the_optimum_and_goes_no_further():
    assert_site_bound_nears(
        (allocation_network(read(tiny(seed), ALLOCATION)), optimum(seed)) for seed in SEEDS
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_tree_alone_reaches_the_optimum_and_no_further(seed):
    bound, best, _ = tree_alone(allocation_network(read(tiny(seed), ALLOCATION)), optimum(seed) + 0.5)
    assert bound <= optimum(seed) + 1e-5
    assert best == pytest.approx(optimum(seed), abs=1e-3)


def test_a_receipt_ships_on_its_own_day_in_whole_loads():
    warehouse = {"on_hand": 19, "receipts": [{"date": day(3), "quantity": 12}]}
    assert booked(hungry(warehouse=warehouse)) == [("A", day(0), 1), ("A", day(3), 2)]


def test_an_overdue_receipt_is_expected_tomorrow_with_a_warning():
    result = solve(
        hungry(warehouse={"on_hand": 0, "receipts": [{"date": day(-2), "quantity": 10}]}), kind=ALLOCATION
    )
    assert (result["shipments"][0]["depart"], result["warnings"][0]["code"]) == (day(1), "receipt_overdue")


def test_a_shipment_is_due_its_notice_before_it_leaves():
    route = shipping_route("air", "A", 10, 1, 1, days=["mon"], notice_days=2)
    [shipment] = solve(hungry(shipping_routes=[route]), kind=ALLOCATION)["shipments"]
    assert (shipment["depart"], shipment["act_by"], shipment["days_to_act"]) == (day(7), day(4), 4)


@pytest.mark.parametrize(
    ("every_days", "shipments"), [(None, [("A", day(0), 10)]), (7, [("A", day(0), 5), ("A", day(7), 5)])]
)
def test_a_cap_holds_over_the_horizon_or_at_each_interval(every_days, shipments):
    warehouse = {"on_hand": 100, "receipts": [{"date": day(7), "quantity": 100}]}
    caps = [{"region": "west", "share": 0.5, "every_days": every_days}]
    assert booked(hungry(warehouse=warehouse, allocation_caps=caps)) == shipments


@pytest.mark.parametrize(
    ("loads", "words"), [(6, "west is over its cap"), (11, "The warehouse sends 110 units")]
)
def test_the_evaluator_names_a_broken_cap_or_an_empty_warehouse(loads, words):
    document = hungry(allocation_caps=[{"region": "west", "share": 0.5}])
    network = allocation_network(read(document, ALLOCATION))
    plan = as_plan(network, [{"type": "shipment", "route": "air", "depart": day(0), "loads": loads}])
    assert words in evaluate(network, plan).violations[0].message


def test_a_worldwide_result_adds_up_and_its_moves_start_the_next_solve():
    document = allocation(2) | {"options": {"work_limit": 2}}
    result = solve(document, kind=ALLOCATION)
    moves = result["shipments"] + result["assumed_moves"]
    assert sum(move["cost"] for move in moves) == pytest.approx(result["cost"]["transport"])
    assert {row["site"] for row in result["projection"]} == {place["id"] for place in document["sites"]}
    again = solve(document | {"start": moves, "options": {"work_limit": 0}}, kind=ALLOCATION)
    assert again["cost"]["total"] <= result["cost"]["total"] + 0.01 < result["do_nothing"]["total"] / 2
