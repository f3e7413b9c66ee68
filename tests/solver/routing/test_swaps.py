"""Moves that cross are one swap, with one worth."""

import pytest

from benchmarks import referee
from benchmarks.synthetic import routing
from tests.instances import container, example, lane, part, port, site, solve


def needs(**units_by_day):
    return [units_by_day.get(f"day{t}", 0) for t in range(14)]


def swaps_of(result):
    swaps = [move["reason"]["swap"] for move in result["decisions"]]
    return list({swap["id"]: swap for swap in swaps if swap}.values())


def crossing(*boxes, **fields):
    """B needs on day 6 what A is getting, and A needs on day 11 what B is getting too late."""
    sites = site("A", daily=needs(day11=100)), site("B", daily=needs(day6=100))
    routes = port(("A", "rail", 0, 2), ("B", "rail", 0, 2))
    return part(*sites, ports=[routes], containers=list(boxes), bol_fee=10) | fields


EARLY = container("early", "A", 2, 4)
LATE = container("late", "B", 6, 8)


def test_two_boxes_that_cross_are_worth_only_the_days_they_gain():
    result = solve(crossing(EARLY, LATE))
    [swap] = swaps_of(result)
    assert swap["cost_if_left_out"] == 3 * 100 - 20
    assert swap["decision_ids"] == sorted(move["id"] for move in result["decisions"])
    for move in result["decisions"]:
        assert move["reason"]["message"] == (
            "One of 2 moves that make a swap. The swap removes 300 unit-days of shortage at B "
            "from 2027-03-07 to 2027-03-09. Leaving the swap out would cost 280.00."
        )


def test_one_box_is_swapped_for_two_small_ones():
    halves = [container(name, "B", 6, 8, quantity=50) for name in ("one", "two")]
    [swap] = swaps_of(solve(crossing(EARLY, *halves)))
    assert (len(swap["decision_ids"]), swap["cost_if_left_out"]) == (3, 300 - 30)


def test_a_truck_is_swapped_for_a_box():
    document = crossing(LATE, truck_lanes=[lane("A", "B")])
    document["sites"][0]["on_hand"] = 100
    result = solve(document)
    [swap] = swaps_of(result)
    assert {move["type"] for move in result["decisions"]} == {"truck", "reroute"}
    assert swap["cost_if_left_out"] == 300 - 20


def test_three_sites_swap_in_a_ring():
    sites = [
        site(name, daily=needs(**{when: 100}))
        for name, when in zip("ABC", ("day11", "day5", "day8"), strict=True)
    ]
    routes = port(*((name, "rail", 0, 2) for name in "ABC"))
    boxes = [EARLY, container("middle", "B", 5, 7), container("late", "C", 8, 10)]
    [swap] = swaps_of(solve(part(*sites, ports=[routes], containers=boxes, bol_fee=10)))
    assert (len(swap["decision_ids"]), swap["cost_if_left_out"]) == (3, 300 + 300 - 30)


def test_a_small_load_against_the_flow_is_no_part_of_a_swap():
    sites = site("A", daily=needs(day2=10)), site("B", 10, daily=needs(day6=100))
    document = crossing(EARLY, sites=list(sites), truck_lanes=[lane("B", "A")], shortage_cost=5)
    document["sites"][0]["shortage_cost"] = 4
    result = solve(document)
    assert [(move["from"], move["quantity"]) for move in result["decisions"]] == [("A", 100), ("B", 10)]
    assert swaps_of(result) == []


def test_the_examples_crossing_boxes_are_one_swap():
    result = solve(example())
    [move] = [move for move in result["decisions"] if move.get("container") == "BOX-108"]
    assert move["reason"]["cost_if_left_out"] == pytest.approx(7104, abs=1)
    assert move["reason"]["swap"]["cost_if_left_out"] == pytest.approx(1865, abs=1)


def test_every_swaps_worth_is_the_referees():
    count = 0
    for document in map(routing, range(8)):
        result = solve(document | {"options": {"work_limit": 1}})
        judged = referee.read(document)
        for swap in swaps_of(result):
            members = [move for move in result["decisions"] if move["reason"]["swap"] == swap]
            rest = [move for move in result["decisions"] if move not in members]
            assert sorted(move["id"] for move in members) == swap["decision_ids"]
            assert {move["from"] for move in members} == {move["to"] for move in members}
            if swap["cost_if_left_out"] is None:
                with pytest.raises(referee.BrokenRule):
                    referee.price(judged, rest)
            else:
                rise = referee.price(judged, rest)["total"] - result["cost"]["total"]
                assert swap["cost_if_left_out"] == pytest.approx(rise, abs=1e-4)
                count += 1
    assert count >= 5
