"""A cost with delays is the exact expectation."""

import numpy as np
import pytest

from benchmarks.families import family
from benchmarks.synthetic import routing
from benchmarks.worldwide import AS_OF, allocation
from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import ALLOCATION, JOINT_ROUTING
from supplyroute.solver.network.delays import shortfall
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.routing.network import routing_network
from tests.instances import container, day, lane, part, port, read, site, solve
from tests.solver.delays.simulation import EITHER_WAY, TRAINS, Simulation, messy, with_delays
from tests.solver.plans import as_plan

QUICK = {"options": {"work_limit": 1}}
HALF_LATE = {"days": {"0": 0.5, "3": 0.5}}


def judge(document, *decisions):
    network = routing_network(read(document))
    return evaluate(network, as_plan(network, decisions))


def needing(units, on_day, *boxes, vessels=None, trains=None, **fields):
    """One site, whose only demand falls on one day."""
    demand = [0] * 14
    demand[on_day] = units
    ports = [port(("A", "rail", 0, 2), ("A", "truck", 5, 2))]
    return (
        with_delays(part(site("A", daily=demand), ports=ports, containers=list(boxes)), vessels, trains)
        | fields
    )


def short_by_day(document, *decisions):
    return judge(document, *decisions).shortage[0].tolist()


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_and_doing_nothing_cost_what_a_simulation_finds(seed):
    document = messy(seed) | QUICK
    result = solve(document)

    assert result["decisions"]
    for cost, moves in ((result["cost"], result["decisions"]), (result["do_nothing"], [])):
        mean, error = Simulation(document).shortage_cost(moves)
        assert cost["shortage"] == pytest.approx(mean, abs=error)
    assert result["lower_bound"] <= result["cost"]["total"] < result["do_nothing"]["total"]


def test_an_allocation_with_late_shipments_costs_what_a_simulation_finds():
    document = allocation(1, days=35, regions=1, sites_per_region=2) | QUICK
    for each in document["sites"]:
        weeks = list(each.pop("weekly_forecast").values())
        each["forecast"] = {day(t, AS_OF): weeks[t // 7] / 7 for t in range(35)}
    on_time = solve(document, kind=ALLOCATION)
    for number, route in enumerate(document["shipping_routes"]):
        route["delay"] = TRAINS if number % 2 else EITHER_WAY
    result = solve(document, kind=ALLOCATION)

    simulation = Simulation(document, runs=10_000)
    mean, error = simulation.shortage_cost([*result["shipments"], *result["assumed_moves"]])
    assert result["cost"]["shortage"] == pytest.approx(mean, abs=error)
    ignoring_delays, _ = simulation.shortage_cost([*on_time["shipments"], *on_time["assumed_moves"]])
    assert result["cost"]["total"] < on_time["cost"]["transport"] + ignoring_delays


def test_parts_routed_together_cost_what_a_simulation_finds():
    document = family(1, 4) | QUICK
    for each in document["parts"]:
        with_delays(each)
    result = solve(document, kind=JOINT_ROUTING)

    assert result["loads"]
    for given, plan in zip(document["parts"], result["plans"], strict=True):
        mean, error = Simulation(given, runs=10_000).shortage_cost(plan["decisions"])
        assert plan["cost"]["shortage"] == pytest.approx(mean, abs=error)
    assert result["cost"]["total"] == pytest.approx(sum(plan["cost"]["total"] for plan in result["plans"]))


@pytest.mark.parametrize("seed", [1, 3])
def test_the_series_agrees_with_the_sum_over_every_outcome(seed, monkeypatch):
    network = routing_network(read(messy(seed)))
    sigma = network.demand.sigma[0]
    cargo = network.underway.cargo[0]
    monkeypatch.setattr(shortfall, "MAX_OUTCOMES_LISTED_AT_ONCE", 0)
    mixed = shortfall.Shortfall(cargo, sigma)
    monkeypatch.setattr(shortfall, "MAX_OUTCOMES_LISTED_AT_ONCE", 10**9)
    listed = shortfall.Shortfall(cargo, sigma)

    assert mixed._series is not None
    for level in (-1e6, -3000, -400, 0, 700, 1e6):
        excess = np.full(network.days, float(level))
        assert mixed.expected(excess) == pytest.approx(listed.expected(excess), abs=1e-7)
        assert mixed.chance(excess) == pytest.approx(listed.chance(excess), abs=1e-10)


def test_a_late_vessel_is_geometric_from_one_day():
    document = needing(100, 5, container("C", "A", 2, 4), vessels={"late_share": 0.4, "mean_days_late": 2})
    assert short_by_day(document)[5:9] == pytest.approx([40, 20, 10, 5])


@pytest.mark.parametrize(
    ("second", "short"),
    [
        ({}, 50),  # one port and date
        ({"vessel": "Berta"}, 25),
        ({"port_eta": day(1)}, 25),
        ({"mode": "truck"}, 50),
    ],
)
def test_containers_on_one_vessel_are_late_together(second, short):
    boxes = container("C1", "A", 2, 4), container("C2", "A", 2, 4, **second)
    assert short_by_day(needing(100, 5, *boxes, vessels=HALF_LATE))[5] == pytest.approx(short)


def test_a_vessel_is_known_by_its_name_whatever_the_dates():
    boxes = container("C1", "A", 2, 4, vessel="MSC Anna"), container("C2", "A", 1, 4, vessel="msc  anna")
    assert short_by_day(needing(100, 5, *boxes, vessels=HALF_LATE))[5] == pytest.approx(50)


def test_only_containers_on_one_route_travel_together():
    document = needing(100, 5, container("C1", "A", 2, 4), container("C2", "A", 2, 4), trains=HALF_LATE)
    document["ports"][0]["routes"][1]["delay"] = HALF_LATE
    by_truck = {"type": "reroute", "container": "C2", "to": "A", "mode": "truck"}

    assert short_by_day(document)[5] == pytest.approx(50)
    assert short_by_day(document, by_truck)[5] == pytest.approx(25)


def test_a_containers_own_delay_replaces_its_ports():
    box = container("C", "A", 2, 4, delay={"late_share": 0})
    assert sum(short_by_day(needing(100, 5, box, vessels=HALF_LATE))) == 0


@pytest.mark.parametrize(("lands", "short"), [(-1, 0), (0, 50)])
def test_a_vessel_due_before_today_has_docked(lands, short):
    assert short_by_day(needing(100, 5, container("C", "A", lands, 4), vessels=HALF_LATE))[5] == short


@pytest.mark.parametrize(
    ("trains", "short"),
    [
        (HALF_LATE, [100, 100, 0, 0]),  # it can only be the three days
        ({"late_share": 0.1, "mean_days_late": 2}, [100, 50, 25, 12.5]),
        ({"days": {"0": 0.5, "1": 0.5}}, [100, 100, 0, 0]),  # nothing is left, so it arrives on day 1
    ],
)
def test_what_is_overdue_arrives_by_what_is_left_of_its_delay(trains, short):
    document = needing(100, 0, container("C", "A", -4, -2), trains=trains)
    assert short_by_day(document)[:4] == pytest.approx(short)


def test_a_vessel_cannot_have_docked_early_unseen():
    vessels = {"days": {"-3": 0.5, "-1": 0.25, "0": 0.25}}
    document = needing(100, 0, container("C", "A", 1, 3), vessels=vessels)
    assert short_by_day(document)[:5] == pytest.approx([100, 100, 100, 50, 0])


@pytest.mark.parametrize(("quantity", "is_valid"), [(33, True), (34, False)])
def test_a_site_can_send_a_container_by_its_chance_of_having_arrived(quantity, is_valid):
    document = needing(0, 0, container("C", "A", 2, 4), vessels={"late_share": 2 / 3, "mean_days_late": 4})
    document["sites"].append(site("B"))
    document["truck_lanes"] = [lane("A", "B")]
    truck = {"type": "truck", "from": "A", "to": "B", "mode": "truck", "depart": day(5), "quantity": quantity}
    assert (not judge(document, truck).violations) == is_valid


def test_a_route_that_is_no_faster_is_taken_for_being_surer():
    document = needing(100, 5, container("C", "A", 2, 4), trains=HALF_LATE) | QUICK
    result = solve(document)
    assert [move["mode"] for move in result["decisions"]] == ["truck"]
    assert result["decisions"][0]["reason"]["cost_if_left_out"] == pytest.approx(150 - 5)


def test_a_reason_is_what_leaving_the_move_out_costs():
    document = messy(2) | QUICK
    result = solve(document)
    priced = [move for move in result["decisions"] if move["reason"]["cost_if_left_out"] is not None]

    assert {move["type"] for move in priced} > {"reroute"}
    for move in priced:
        without = judge(document, *(other for other in result["decisions"] if other is not move))
        rise = without.cost.total - result["cost"]["total"]
        assert move["reason"]["cost_if_left_out"] == pytest.approx(rise, abs=1e-6)


def test_a_delay_that_never_moves_a_date_changes_nothing():
    plain = solve(routing(3) | QUICK)
    never_late = solve(with_delays(routing(3), {"late_share": 0}, {"days": {"0": 1}}) | QUICK)
    assert (never_late["decisions"], never_late["cost"]) == (plain["decisions"], plain["cost"])


def test_outcomes_past_counting_are_refused_by_name(monkeypatch):
    monkeypatch.setattr(shortfall, "MAX_TERMS", 100)
    boxes = [container(f"C{n}", "A", 2, 4, vessel=str(n), quantity=1000 + 2**n) for n in range(9)]
    network = routing_network(read(needing(100, 5, *boxes, vessels=HALF_LATE)))
    with pytest.raises(ProblemError, match="forecast error above zero"):
        evaluate(network, Plan())
