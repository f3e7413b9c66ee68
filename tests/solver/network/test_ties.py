import pytest

from benchmarks.worldwide import allocation
from supplyroute.contracts.kinds import ALLOCATION
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.network.native.binding import Annealer
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.search.free_changes import FreeChanges
from supplyroute.solver.network.search.ties import break_ties
from supplyroute.solver.routing.network import routing_network
from supplyroute.solver.routing.solve import decisions
from tests.instances import container, day, lane, part, port, read, site
from tests.solver.plans import as_plan

PORT = port(("A", "rail", 0, 8), ("B", "rail", 0, 8), ("A", "truck", 5, 1), ("B", "truck", 5, 1))


def tidied(document, *moves):
    network = routing_network(instance := read(document))
    return [
        move.model_dump(mode="json")
        for move in decisions(instance, network, break_ties(network, as_plan(network, moves)))
    ]


def reroute(name, to, mode="truck"):
    return {"type": "reroute", "container": name, "to": to, "mode": mode}


def truck(quantity, depart):
    return {
        "type": "truck",
        "from": "A",
        "to": "B",
        "mode": "truck",
        "depart": day(depart),
        "quantity": quantity,
    }


@pytest.mark.parametrize("per_bill", [1, 3])
def test_swapped_expedites_go_back_to_their_own_sites(per_bill):
    boxes = [container(f"{to}{n}", to, 2, 10, bol=to) for to in "AB" for n in range(per_bill)]
    document = part(site("A", daily=99), site("B", daily=99), ports=[PORT], containers=boxes, bol_fee=7)
    moves = tidied(document, *(reroute(box["id"], "B" if box["site"] == "A" else "A") for box in boxes))
    assert [(move["container"], move["to"]) for move in moves] == [(box["id"], box["site"]) for box in boxes]


def test_two_diversions_that_cancel_out_are_dropped():
    boxes = [container("a", "A", 2, 10), container("b", "B", 2, 10)]
    document = part(site("A", daily=99), site("B", daily=99), ports=[PORT], containers=boxes)
    assert tidied(document, reroute("a", "B", "rail"), reroute("b", "A", "rail")) == []


def test_of_two_containers_that_would_do_the_one_with_the_later_cutoff_goes():
    boxes = [container("early", "A", 2, 10), container("late", "A", 4, 12)]
    document = part(site("A"), site("B", daily=[0] * 8 + [100]), ports=[PORT], containers=boxes)
    assert [move["container"] for move in tidied(document, reroute("early", "B"))] == ["late"]


def test_a_truck_leaves_as_late_as_it_can_at_no_cost():
    document = part(site("A", 100), site("B", daily=[0] * 9 + [100]), truck_lanes=[lane("A", "B")])
    assert [move["depart"] for move in tidied(document, truck(100, depart=0))] == [day(7)]


def test_a_free_move_that_saves_nothing_is_dropped():
    assert tidied(part(site("A", 100), site("B"), truck_lanes=[lane("A", "B", cost=0)]), truck(50, 0)) == []


def test_a_move_that_a_later_one_depends_on_is_kept():
    sites = site("A", 100), site("B"), site("C", daily=[0] * 4 + [100])
    document = part(*sites, truck_lanes=[lane("A", "B"), lane("B", "C")])
    moves = tidied(document, truck(100, 0), truck(100, 2) | {"from": "B", "to": "C"})
    assert [move["depart"] for move in moves] == [day(0), day(2)]


def test_a_container_of_another_size_is_expedited_rather_than_one_diverted():
    boxes = [container("own", "A", 2, 10), container("other", "B", 2, 10, quantity=101)]
    document = part(site("A", daily=[0] * 5 + [50]), site("B"), ports=[PORT], containers=boxes)
    assert [move["container"] for move in tidied(document, reroute("other", "A"))] == ["own"]


def test_a_truck_carries_no_more_than_saves_something():
    document = part(site("A", 100), site("B", daily=[0, 0, 10]), truck_lanes=[lane("A", "B")])
    assert [move["quantity"] for move in tidied(document, truck(99, depart=0))] == [10]


def test_stock_that_only_goes_there_and_back_on_free_lanes_stays_put():
    lanes = [lane("A", "B", cost=0, lead_days=0), lane("B", "A", cost=0, lead_days=0)]
    document = part(*(site(name, 100, daily=[0, 100]) for name in "AB"), truck_lanes=lanes)
    assert tidied(document, truck(60, 0), truck(60, 0) | {"from": "B", "to": "A"}) == []


@pytest.mark.parametrize("seed", range(4))
def test_passing_over_plainly_costly_changes_alters_no_plan(seed, monkeypatch):
    network = allocation_network(read(allocation(seed, days=35), ALLOCATION))
    annealer = Annealer(network, seed)
    annealer.restart(Plan())
    annealer.run(3000, 1000, 100)
    rough = annealer.best()
    quickly = break_ties(network, rough)

    monkeypatch.setattr(FreeChanges, "_most_saved", lambda *_: float("inf"))
    assert break_ties(network, rough) == quickly != rough
