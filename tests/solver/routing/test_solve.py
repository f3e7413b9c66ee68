import random
import sys

import pytest

from benchmarks import referee
from benchmarks.synthetic import routing
from supplyroute.contracts.base.problems import ProblemError
from supplyroute.solver.control import Control
from supplyroute.solver.network.reach import plain_bound
from supplyroute.solver.routing.network import routing_network
from tests.instances import container, day, endless, example, part, port, quick, read, site, solve, transfer

DIVERSION = port(("A", "rail", 30, 5), ("B", "rail", 0, 5), ("B", "truck", 50, 1))


def needs_stock_at_b(*containers, **fields):
    return part(
        site("A"),
        site("B", daily=[0] * 6 + [300] + [0] * 7),
        ports=[DIVERSION],
        containers=list(containers),
        **fields,
    )


def test_a_reroute_costs_the_difference_and_a_shared_fee_is_split_to_the_cent():
    result = solve(needs_stock_at_b(*(container(name, "A", 4, 9, bol="B1") for name in "xyz"), bol_fee=100))
    assert [move["cost"] for move in result["decisions"]] == pytest.approx([53.34, 53.33, 53.33])
    assert result["cost"] == {"transport": 160, "shortage": 0, "total": 160, "shortage_unit_days": 0}


def test_a_cheaper_route_earns_no_refund_and_containers_without_a_bill_each_pay_a_fee():
    document = needs_stock_at_b(*(container(name, "A", 0, 9, bol=None) for name in "xyz"), bol_fee=7)
    document["ports"] = [DIVERSION | {"cutoff_days": 0}]
    assert [(move["mode"], move["cost"], move["bol"]) for move in solve(document)["decisions"]] == [
        ("rail", 7, None)
    ] * 3


@pytest.mark.parametrize(("lands", "moves"), [(1, 0), (2, 1)])
def test_a_container_can_be_rerouted_up_to_its_cutoff(lands, moves):
    assert len(solve(needs_stock_at_b(container("x", "A", lands, 9)))["decisions"]) == moves


@pytest.mark.parametrize(("to", "arrives", "moves"), [("A", 12, 1), ("A", 13, 0), ("B", 13, 1), ("B", 40, 1)])
def test_a_container_due_on_the_last_day_or_later_is_expedited_but_never_diverted(to, arrives, moves):
    assert len(solve(needs_stock_at_b(container("x", to, 4, arrives)))["decisions"]) == moves


@pytest.mark.parametrize(
    ("planner", "due"),
    [({}, 4), ({"holidays": [day(4)]}, 3), ({"working_days": ["sun"]}, 6), ({"working_days": []}, 0)],
)
def test_a_sunday_cutoff_is_due_on_the_planners_last_working_day(planner, due):
    [move] = solve(needs_stock_at_b(container("x", "A", 8, 12), planner=planner))["decisions"]
    assert (move["cutoff"], move["act_by"], move["days_to_act"]) == (day(6), day(due), due)


def test_a_decisions_id_depends_on_the_part_but_not_on_the_quantity():
    smaller = quick()
    smaller["sites"][0]["on_hand"] = 60
    [[first], [second], [other]] = [
        solve(document)["decisions"] for document in (quick(), smaller, quick("Q"))
    ]
    assert (first["quantity"], second["quantity"]) == (100, 60)
    assert first["id"] == second["id"] != other["id"]


def test_committed_transfers_are_never_refused_and_past_ones_have_left_the_stock():
    transfers = [transfer("A", "B", 70, -3, -1, "gone"), transfer("A", "B", 40, 1, 2, "to come")]
    rows = solve(part(site("A", 10), site("B"), transfers=transfers, horizon_days=3))["projection"]
    assert [row["plan"]["closing"] for row in rows] == [10, -30, -30, 0, 70, 110]


def test_a_weekly_forecast_is_spread_over_the_weeks_working_days_past_ones_included():
    weekly = {
        "id": "A",
        "on_hand": 0,
        "weekly_forecast": {day(0): 400},
        "forecast_error": {"cv": 0},
        "holidays": [day(3)],
    }
    rows = solve(part(weekly, as_of=day(2), horizon_days=4))["projection"]
    assert [row["demand"] for row in rows] == [100, 0, 100, 0]


def test_a_part_with_nothing_to_decide_is_proved_at_once():
    result = solve(part(site("A", 50, daily=10, cv=0.3)))
    assert (result["stop_reason"], result["decisions"], result["cost"]) == (
        "gap_reached",
        [],
        result["do_nothing"],
    )
    assert result["lower_bound"] == pytest.approx(result["cost"]["total"], abs=0.01)


def test_the_result_adds_up():
    result = solve(example())
    cost, totals = result["cost"], [point["total"] for point in result["progress"]]
    assert result["stop_reason"] == "gap_reached"
    assert sum(move["cost"] for move in result["decisions"]) == pytest.approx(cost["transport"])
    assert sum(row["plan"]["expected_shortage"] for row in result["projection"]) == pytest.approx(
        cost["shortage_unit_days"]
    )
    assert result["gap"] == pytest.approx(1 - result["lower_bound"] / cost["total"])
    assert result["gap"] <= 0.01
    assert totals == sorted(totals, reverse=True)
    assert (totals[0], totals[-1]) == (result["do_nothing"]["total"], cost["total"])
    due = [move["days_to_act"] for move in result["decisions"]]
    assert due == sorted(due)


def test_the_same_seed_and_work_limit_give_the_same_plan_whatever_the_order_of_rows():
    document, shuffled = endless(), endless()
    for name in ("sites", "truck_lanes"):
        random.Random(0).shuffle(shuffled[name])
    first, second, reseeded = (
        solve(each | {"options": {"work_limit": 1, "seed": seed}})
        for each, seed in ((document, 1), (shuffled, 1), (document, 2))
    )
    assert first["stop_reason"] == "work_limit"
    assert first["decisions"] == second["decisions"] != reseeded["decisions"]


def test_a_cancel_keeps_the_best_plan_shown_so_far():
    shown = []
    control = Control(publish=lambda best: (shown.append(best), control.cancelled.set()))
    result = solve(endless(), control)
    assert (shown[0].stop_reason, result["stop_reason"]) == (None, "cancelled")
    assert result["cost"]["total"] <= shown[0].cost.total < result["do_nothing"]["total"]


def test_auto_does_not_take_gurobi_on_its_restricted_licence():
    assert solve(quick() | {"options": {"solver": "auto"}})["solver"] == "highs"


def test_a_model_too_large_for_the_gurobi_licence_is_refused_in_those_words():
    document = endless()
    document["options"]["solver"] = "gurobi"
    with pytest.raises(ProblemError, match="Gurobi licence allows 2000 variables"):
        solve(document)


def test_asking_for_gurobi_where_it_is_not_installed_says_so(monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    with pytest.raises(ProblemError, match="not installed"):
        solve(quick() | {"options": {"solver": "gurobi"}})


def test_a_transfer_promised_beyond_the_horizon_is_still_kept_back():
    assert solve(quick() | {"transfers": [transfer("A", "B", 70, 30, 31)]})["decisions"][0]["quantity"] == 30


def test_yesterdays_plan_is_a_start_and_what_no_longer_fits_is_dropped():
    yesterday = solve(example())
    today = example(work_limit=0) | {"as_of": day(1), "start": yesterday["decisions"]}
    today["containers"] = [box for box in today["containers"] if box["id"] != "BOX-107"]
    today["sites"][1]["on_hand"] = 3800
    result = solve(today)

    kept, before = ({move["id"] for move in each["decisions"]} for each in (result, yesterday))
    assert kept & before
    assert not kept & {move["id"] for move in yesterday["decisions"] if move["act_by"] == day(0)}
    assert result["cost"]["total"] < result["do_nothing"]["total"]


def test_a_valid_start_is_never_made_worse():
    good = solve(endless() | {"options": {"work_limit": 2}})
    again = solve(endless() | {"start": good["decisions"], "options": {"work_limit": 1, "seed": 5}})
    assert again["cost"]["total"] <= good["cost"]["total"] + 0.001


def test_the_proof_is_as_repeatable_as_the_search():
    first, second = (
        solve(routing(3) | {"options": {"work_limit": 4, "relative_gap": 0, "absolute_gap": 0}})
        for _ in range(2)
    )
    assert first["stop_reason"] == "work_limit"
    assert (first["decisions"], first["lower_bound"]) == (second["decisions"], second["lower_bound"])


def test_a_part_too_large_for_a_tree_gets_a_bound_in_its_first_turn():
    document = routing(2, sites=12, days=240, boxes_per_week=0.2) | {"options": {"work_limit": 2}}
    document["truck_lanes"] = document["truck_lanes"][::10]
    result = solve(document)
    assert plain_bound(routing_network(read(document))) < result["lower_bound"] < result["cost"]["total"]
    assert result["cost"] == pytest.approx(referee.price(referee.read(document), result["decisions"]))
