import random

import pytest

from benchmarks import referee
from benchmarks.synthetic import routing
from supplyroute.contracts.base.problems import ProblemError
from supplyroute.solver.routing.controls import controlled
from supplyroute.solver.routing.network import routing_network
from tests.instances import container, day, example, lane, milk_run, part, port, quick, read, site, solve
from tests.solver.plans import assert_site_bound_nears, tree_alone
from tests.solver.routing.brute_force import tiny, valid_plans


def has(move, fields):
    return all(move.get(key) == value for key, value in fields.items() if value is not None)


def restricted(seed):
    """A tiny part with random pins and a bar that spares them, and the least cost among the plans left."""
    draw, document, plans = random.Random(seed), tiny(seed), valid_plans(seed)
    pins = draw.choice([plan for _, plan in plans if len(plan) <= 2])
    best = min(plans, key=lambda priced: priced[0])[1]
    keys = draw.choice([("type",), ("to", "mode"), ("type", "to", "depart"), ("container",)])
    bars = [{key: move[key] for key in keys if move.get(key)} for move in best[:1]]
    bars = [bar for bar in bars if bar and not any(has(pin, bar) for pin in pins)]
    allowed = [
        total
        for total, plan in plans
        if all(pin in plan for pin in pins) and not any(has(move, bar) for move in plan for bar in bars)
    ]
    return document | {"pinned": pins, "barred": bars}, min(allowed)


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("seed", range(40))
def test_the_solve_around_pins_and_bars_matches_brute_force(seed, solver):
    document, optimum = restricted(seed)
    document["options"]["solver"] = solver
    result = solve(document)
    assert result["stop_reason"] == "gap_reached"
    assert result["cost"] == pytest.approx(referee.price(referee.read(document), result["decisions"]))
    assert result["cost"]["total"] == pytest.approx(optimum, abs=0.005)
    for pin in document["pinned"]:
        assert any(
            has(move, pin) and move["reason"]["message"].startswith("Pinned") for move in result["decisions"]
        )


def test_the_bound_by_site_alone_nears_the_optimum_with_pins_and_bars():
    cases = [(read(document), optimum) for document, optimum in map(restricted, range(40))]
    assert_site_bound_nears((controlled(each, routing_network(each)), optimum) for each, optimum in cases)


def test_the_tree_alone_closes_on_the_optimum_with_pins_and_bars():
    for seed in range(40):
        document, optimum = restricted(seed)
        network = controlled(instance := read(document), routing_network(instance))
        bound, best, _ = tree_alone(network, cutoff=optimum + 0.5)
        assert (bound <= optimum + 1e-5, best) == (True, pytest.approx(optimum, abs=1e-3))


def test_a_site_may_send_early_if_it_is_refilled_before_its_pinned_truck():
    """A committed transfer would hold A's stock back from the start. A pin must not."""
    sites = site("A", 100), site("B", daily=[0, 0, 100] + [0] * 11), site("C", 100), site("D")
    pin = {"type": "truck", "from": "A", "to": "D", "mode": "truck", "depart": day(9), "quantity": 100}
    lanes = [lane("A", "B"), lane("C", "A", lead_days=5), lane("A", "D")]
    result = solve(part(*sites, truck_lanes=lanes, pinned=[pin]))
    assert (result["cost"]["total"], len(result["decisions"])) == (30, 3)


@pytest.mark.parametrize("seed", range(4))
def test_on_parts_of_real_shape_pins_hold_and_barred_moves_go(seed):
    document = routing(seed) | {"options": {"work_limit": 2}}
    plan = solve(document)["decisions"]
    spare = max(document["sites"], key=lambda each: each["on_hand"])["id"]
    leg = next(each for each in document["truck_lanes"] if each["from"] == spare and each["mode"] == "truck")
    pin = {"type": "truck", "depart": document["as_of"], "quantity": 7} | {
        key: leg[key] for key in ("from", "to", "mode")
    }
    result = solve(document | {"pinned": [pin], "barred": [{"mode": "team"}, *plan[-1:]], "start": plan})
    assert result["cost"] == pytest.approx(referee.price(referee.read(document), result["decisions"]))
    assert any(has(move, pin) for move in result["decisions"])
    for bar in (
        {"mode": "team"},
        *({key: move.get(key) for key in ("id", "to", "mode")} for move in plan[-1:]),
    ):
        assert not any(has(move, bar) for move in result["decisions"])


def test_pinning_a_whole_result_gives_it_back():
    first = solve(example(work_limit=2))
    assert solve(example(work_limit=0) | {"pinned": first["decisions"]})["cost"] == first["cost"]


def test_pins_that_break_a_rule_are_named():
    truck = {"type": "truck", "from": "A", "to": "B", "mode": "truck", "depart": day(0), "quantity": 10}
    document = part(
        site("A", 100),
        site("B"),
        truck_lanes=[lane("A", "B")],
        ports=[port(("A", "rail", 0, 3), ("B", "rail", 0, 3))],
        containers=[container("C1", "A", 1, 4)],
        barred=[{"depart": day(5)}],
        pinned=[
            truck,
            truck | {"depart": day(6), "quantity": 91},
            {"type": "reroute", "container": "C1", "to": "B", "mode": "rail"},
            truck | {"depart": day(5)},
            truck,
        ],
    )
    document["containers"][0]["quantity"] = 1
    with pytest.raises(ProblemError) as raised:
        solve(document)
    assert {fault.path: fault.message for fault in raised.value.problem.errors} == {
        "pinned[1]": "A sends 91 units on 2027-03-07 and can spare 71.",
        "pinned[2]": "C1 is past its cutoff, 2027-02-28.",
        "pinned[3]": "It is barred.",
        "pinned[4]": "An earlier pin has this departure: give one quantity.",
    }


def test_a_bar_that_names_nothing_known_is_an_error():
    with pytest.raises(ProblemError) as raised:
        read(example() | {"barred": [{"mode": "team truck"}, {"container": "BOX-1O3"}, {}, {"lane": "x"}]})
    paths = {fault.path for fault in raised.value.problem.errors}
    assert paths >= {"barred[0].mode", "barred[1].container", "barred[2].type", "barred[3].lane"}


@pytest.mark.parametrize(
    ("bar", "warned"),
    [
        ({"depart": day(-1)}, [("bar_outside_horizon", "barred[0].depart")]),
        ({"depart": day(14)}, [("bar_outside_horizon", "barred[0].depart")]),
        ({"depart": day(13)}, []),
        ({"type": "truck", "from": "B", "to": "A"}, [("bar_fits_no_lane", "barred[0]")]),
        ({"type": "milk_run", "depart": day(1)}, [("bar_fits_no_lane", "barred[0]")]),
        ({"type": "milk_run", "depart": day(7)}, []),
    ],
)
def test_a_bar_that_can_bar_nothing_draws_a_warning(bar, warned):
    result = solve(quick() | {"milk_runs": [milk_run("B", "A", ["mon"])], "barred": [bar]})
    assert [(warning["code"], warning["path"]) for warning in result["warnings"]] == warned
