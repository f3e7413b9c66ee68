"""An enacted move counts once, whatever the ERP shows of it."""

import pytest

from tests.instances import container, day, milk_run, part, port, site, solve, transfer

PORT = port(
    ("A", "rail", 0, 6), ("B", "rail", 0, 5), ("C", "rail", 0, 5), ("A", "truck", 50, 2), cutoff_days=0
)
DIVERSION = {
    "id": "d",
    "type": "reroute",
    "container": "C1",
    "from": "A",
    "to": "B",
    "mode": "rail",
    "arrive": day(7),
}


def truck(name="t", quantity=100, depart=0, **fields):
    move = transfer("A", "B", quantity, depart, depart + 2, name)
    return move | {"type": "truck", "mode": "truck"} | fields


def row(quantity=100, depart=0, name=None):
    return transfer("A", "B", quantity, depart, depart + 2, name)


def planned(enacted, **fields):
    """(site, day, units) of each arrival; and the effects and warnings."""
    result = solve(part(site("A", 900), site("B"), site("C"), ports=[PORT], enacted=enacted) | fields)
    arrivals = [
        (each["site"], index % 14, each["plan"]["arrivals"])
        for index, each in enumerate(result["projection"])
        if each["plan"]["arrivals"]
    ]
    return arrivals, [each["effect"] for each in result["ledger_entries"]] + [
        w["code"] for w in result["warnings"]
    ]


@pytest.mark.parametrize(
    ("tracked", "arrivals", "said"),
    [
        (container("C1", "A", 2, 8), [("B", 7, 100)], ["rerouted"]),
        (container("C1", "A", 4, 10), [("B", 9, 100)], ["rerouted"]),  # the vessel is late
        (container("C1", "B", 2, 9), [("B", 9, 100)], []),
        (container("C1", "B", 2, 8), [("B", 7, 100)], ["rerouted"]),  # the date is still that of rail to A
        (container("C1", "B", -4, -1), [], ["arrived", "enacted_arrived_early"]),
        (container("C1", "A", -6, 0), [], ["arrived"]),
        (container("C1", "B", -6, -1), [], ["arrived"]),
        (container("C1", "C", 2, 7), [("C", 7, 100)], ["enacted_overruled"]),
        (container("C2", "A", 2, 8), [("A", 8, 100)], ["enacted_container_missing"]),
    ],
)
def test_a_diversion(tracked, arrivals, said):
    assert planned([DIVERSION], containers=[tracked]) == (arrivals, said)


@pytest.mark.parametrize(
    ("tracked", "arrivals", "said"),
    [
        (container("C1", "B", -6, -1), [("B", 1, 50), ("B", 3, 50)], ["container_overdue"]),
        (container("C1", "A", -6, 0), [], ["arrived", "enacted_maybe_late"]),
    ],
)
def test_a_diversion_that_is_overdue_on_a_route_that_runs_late(tracked, arrivals, said):
    delay = {"days": {"0": 0.5, "2": 0.25, "4": 0.25}}
    late = PORT | {"routes": [route | {"delay": delay} for route in PORT["routes"]]}
    assert planned([DIVERSION], containers=[tracked], ports=[late]) == (arrivals, said)


def test_a_container_number_on_its_next_voyage_is_left_alone():
    assert planned([DIVERSION | {"arrive": day(-50)}], containers=[container("C1", "A", 2, 8)]) == (
        [("A", 8, 100)],
        [],
    )


@pytest.mark.parametrize("tracked_to", "AB")
def test_a_rerouted_container_is_not_rerouted_again(tracked_to):
    sites = site("A"), site("B"), site("C", daily=20)
    document = part(*sites, ports=[PORT], containers=[container("C1", tracked_to, 2, 8)])
    assert [len(solve(document | {"enacted": enacted})["decisions"]) for enacted in ([], [DIVERSION])] == [
        1,
        0,
    ]


@pytest.mark.parametrize(
    ("enacted", "rows", "units", "said"),
    [
        ([truck()], [], 100, ["committed"]),
        ([truck(depart=-1)], [], 100, ["committed"]),
        ([truck(depart=-3)], [], 0, []),
        ([truck(depart=-3)], [row(depart=-3)], 0, ["arrived"]),
        ([truck()], [row()], 100, []),
        ([truck()], [row(depart=1)], 100, []),
        ([truck()], [row(96)], 96, ["enacted_quantity_differs"]),
        ([truck()], [row(70, depart=1)], 170, ["committed", "enacted_maybe_twice"]),
        ([truck()], [row(96, depart=1)], 96, ["enacted_quantity_differs"]),
        ([truck()], [row(50, depart=1), row(50, depart=1)], 100, []),
        ([truck(), truck("u", 30)], [row(50), row(50)], 130, ["committed"]),
        ([truck()], [row(depart=-1)], 200, ["committed", "enacted_maybe_twice"]),  # it may be an older truck
        ([truck(other_transfers=[])], [row(depart=-1)], 100, []),
        ([truck(reference="PO-7")], [row(name="PO-9")], 200, ["committed", "enacted_maybe_twice"]),
        ([truck(reference="PO-7")], [row(depart=6, name="PO-7")], 100, []),
        ([truck()], [row(60), row(40)], 100, []),
        ([truck(), truck("u", 40)], [row(140)], 140, []),
        ([truck(), truck("u", 40)], [row(40)], 140, ["committed"]),
        ([truck(depart=-1), truck("u")], [row(depart=-1)], 200, ["committed"]),
        ([truck(other_transfers=[row()])], [row()], 200, ["committed"]),
        ([truck(other_transfers=[row()])], [row(), row()], 200, []),
        ([truck(to="Z")], [], 0, ["enacted_site_unknown"]),
    ],
)
def test_a_transfer(enacted, rows, units, said):
    for order in (1, -1):
        arrivals, found = planned(enacted[::order], transfers=rows[::order])
        assert (sum(each[2] for each in arrivals), found) == (units, said)


def test_enacted_pallets_take_up_room_on_their_run():
    sites = site("A", 900), site("B", daily=[0, 0, 500] + [0] * 11)
    document = part(*sites, milk_runs=[milk_run("A", "B", ["mon"], max_pallets=8)])
    result = solve(document | {"enacted": [truck(quantity=50, type="milk_run", mode=None, arrive=day(1))]})
    assert [(move["depart"], move["pallets"]) for move in result["decisions"]] == [(day(0), 3), (day(7), 8)]


DIFFERS, OVERDUE = "enacted_quantity_differs", "transfer_overdue"


def sent(depart=-2, **fields):
    return truck(quantity=500, depart=depart, **fields)


@pytest.mark.parametrize(
    ("enacted", "rows", "units", "said"),
    [
        ([sent(-3, reference="TO1")], [row(300, -3, "TO1")], 300, [OVERDUE, DIFFERS]),
        ([sent(-3)], [row(300, -3)], 300, [OVERDUE, DIFFERS]),
        ([sent(reference="TO1")], [row(300, -1, "TO1-2")], 300, [DIFFERS]),
        ([sent(reference="TO1")], [row(300, 5, "TO1B")], 300, [DIFFERS]),
        ([sent(reference="TO1")], [row(200, -2, "TO1"), row(300, 4, "TO1/2")], 500, []),
        ([sent(-3, reference="TO1")], [row(50, -3, "TO1-1"), row(300, 0, "TO1-2")], 350, [OVERDUE, DIFFERS]),
        ([sent(-3, reference="TO1")], [row(200, -3, "TO1-1"), row(300, 0, "TO1-2")], 300, ["arrived"]),
        ([sent(reference="TO1")], [row(300, 5, "TO12")], 800, ["committed"]),  # another order
        ([sent()], [row(300, -1)], 300, [DIFFERS]),
        ([sent()], [row(200, -1), row(100, -1)], 300, [DIFFERS]),
        # Nothing can have been received of a move that is a week away.
        ([sent(arrive=day(7))], [row(300, -1)], 800, ["committed", "enacted_maybe_twice"]),
        # One row for two moves
        ([sent(), truck("u", 200, -2)], [row(300, -2)], 300, [DIFFERS, DIFFERS]),
        ([sent(0, reference="TO1"), truck("u", 200, 1, reference="TO1")], [row(700, 0, "TO1")], 700, []),
        # A line for each, of which the ERP has only the first
        (
            [sent(0, reference="TO1"), truck("u", 200, 1, reference="TO1")],
            [row(500, 0, "TO1-1")],
            700,
            ["committed"],
        ),
        # It is an older transfer that was partly received.
        ([sent(other_transfers=[row(400, -2)])], [row(300, -2)], 800, ["committed"]),
        ([sent(other_transfers=[row(400, -2, "TO0")])], [row(300, -1, "TO0-2")], 800, ["committed"]),
    ],
)
def test_what_is_still_open_of_a_partly_received_transfer_counts_once(enacted, rows, units, said):
    for order in (1, -1):
        arrivals, found = planned(enacted[::order], transfers=rows[::order])
        assert (sum(each[2] for each in arrivals), found) == (units, said)


@pytest.mark.parametrize(
    ("tracked", "said"),
    [
        (container("C1", "B", -6, -1, quantity=40), ["container_overdue", DIFFERS]),
        (container("C1", "A", -6, 0, quantity=40), ["rerouted", "container_overdue", DIFFERS]),
    ],
)
def test_what_is_still_open_of_a_rerouted_container_goes_to_its_new_site(tracked, said):
    entry = DIVERSION | {"quantity": 100, "arrive": day(-1)}
    assert planned([entry], containers=[tracked]) == ([("B", 1, 40)], said)
    assert planned([entry], containers=[tracked | {"quantity": 100}]) == ([], ["arrived"])


@pytest.mark.parametrize(
    ("tracked", "arrivals", "said"),
    [
        (container("C1", "C", 2, 7), [("B", 7, 100)], ["rerouted", "enacted_origin_unknown"]),
        (container("C1", "C", -8, 3), [("C", 3, 100)], ["enacted_overruled"]),
        (container("C1", "B", 2, 7), [("B", 7, 100)], []),
    ],
)
def test_a_reroute_with_no_origin_yields_to_tracking_in_the_end(tracked, arrivals, said):
    assert planned([DIVERSION | {"from": None}], containers=[tracked]) == (arrivals, said)
