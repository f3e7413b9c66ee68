"""What the passing of two days explains is no cause, and each other difference is one."""

import pytest

from supplyroute.contracts.daily.causes import causes_between
from tests.instances import container, day, lane, part, port, read, site, transfer

ENACTED = {"id": "E", "type": "truck", "from": "A", "to": "B", "mode": "truck", "quantity": 30}
ENACTED |= {"depart": day(1), "arrive": day(3)}


def monday():
    return part(
        site("A", on_hand=500, daily=20, days=21, firm_orders=[{"date": day(1), "quantity": 7}]),
        site("B", daily=10, days=21),
        ports=[port(("A", "rail", 0, 1), ("B", "rail", 0, 1))],
        containers=[container("landed", "A", 0, 1), container("at sea", "A", 6, 7)],
        transfers=[transfer("A", "B", 5, 0, 1, "T1"), transfer("A", "B", 50, 4, 5, "T2")],
        truck_lanes=[lane("A", "B")],
    )


def wednesday():
    """As Monday expected it, with a truck that was enacted, and that the ERP shows under its own number."""
    document = monday() | {"as_of": day(2), "enacted": [ENACTED]}
    document["sites"][0] |= {"on_hand": 500 - 2 * 20 - 7 + 100 - 5 - 30, "firm_orders": []}
    document["sites"][1]["backlog"] = 2 * 10 - 5
    del document["containers"][0]
    document["transfers"][0] = transfer("A", "B", 30, 1, 3, "T3")
    return document


def causes(document):
    found = causes_between(read(monday()), read(document))
    return [(each.code, each.days or each.units) for each in found if each.code != "enacted"]


def test_two_days_that_went_as_expected_are_no_cause():
    assert causes(wednesday()) == []


@pytest.mark.parametrize(
    ("rows", "edit", "expected"),
    [
        ("containers", {"port_eta": day(10), "site_eta": day(11)}, ("vessel_slipped", 4)),
        ("containers", {"port_eta": day(5), "site_eta": day(6)}, ("vessel_early", -1)),
        ("containers", {"site_eta": day(9)}, ("container_late", 2)),
        ("containers", {"quantity": 90}, ("container_quantity", -10)),
        ("containers", {"site": "B"}, ("container_redirected", None)),
        ("sites", {"backlog": 15}, ("stock_short", -15)),
        ("sites", {"firm_orders": [{"date": day(9), "quantity": 8}]}, ("orders_rose", 8)),
        ("sites", {"forecast": {day(t): 22 for t in range(21)}}, ("forecast_rose", 24)),
        ("sites", {"forecast": {day(2): 240}}, ("forecast_rose", 100)),
        ("sites", {"holidays": [day(4)]}, ("terms_changed", None)),
        ("truck_lanes", {"cost": 11}, ("terms_changed", None)),
        ("truck_lanes", {"carrier": "Roadways"}, None),
        ("sites", {"backlog": 5}, None),
    ],
)
def test_one_difference_is_one_cause(rows, edit, expected):
    document = wednesday()
    document[rows][0] |= edit
    assert causes(document) == ([expected] if expected else [])


def test_a_box_that_is_late_is_not_also_missing_from_stock():
    document = wednesday()
    document["containers"].append(container("landed", "A", 0, 4))
    document["sites"][0]["on_hand"] -= 100
    assert causes(document) == [("container_late", 3)]


def test_containers_and_transfers_that_come_and_go():
    document = wednesday() | {"containers": [container("new", "B", 9, 10)]}
    document["transfers"][1] |= {"arrive": day(7), "quantity": 40}
    assert causes(document) == [
        ("container_gone", -100),
        ("container_new", 100),
        ("transfer_late", 2),
        ("transfer_gone", -10),
    ]
