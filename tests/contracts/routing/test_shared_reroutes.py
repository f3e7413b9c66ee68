"""A ledger file's reroute of a container holds for every part aboard."""

import pytest

from supplyroute.contracts.routing.ledger import LedgerFile
from tests.instances import day, read, sharing_a_box


def reroute(part, to="B", hour=9, **fields):
    move = {"type": "reroute", "container": "MSKU1234565", "from": "A", "to": to, "mode": "rail"}
    entered = {"id": f"{part}'s", "part": part, "enacted_at": f"2027-03-01T{hour:02}:00:00Z"}
    return move | entered | {"arrive": day(5), "quantity": 900} | fields


def planned_on(*entries, **fields):
    """Where the part's box goes, and the entries that are applied to it."""
    ledger = LedgerFile.model_validate({"entries": entries})
    part = read(sharing_a_box("waits", "msku 123456-5", diverts=False) | fields)
    supply = part.with_ledger(ledger.lookup).supply()
    return [row.site for row in supply.containers if row], [each.id for each in supply.applied]


def test_another_parts_reroute_is_applied_once():
    assert planned_on(reroute("one"), reroute("two", hour=10)) == (["B"], ["one's"])
    assert planned_on(reroute("one"), reroute("waits", hour=10)) == (["B"], ["waits's"])


@pytest.mark.parametrize(
    "entry",
    [reroute("one", arrive=day(60)), reroute("one", container="TGHU7654321"), reroute("one (example)")],
    ids=["voyage", "container", "example"],
)
def test_a_reroute_of_another_box_is_not(entry):
    assert planned_on(entry) == (["A"], [])


def test_of_two_ways_the_last_entered_holds():
    assert planned_on(reroute("waits", to="A", mode="truck"), reroute("one", hour=10)) == (["B"], ["one's"])


def test_the_other_parts_quantity_is_no_sign_of_a_partial_receipt():
    assert planned_on(reroute("one"), as_of=day(7)) == ([], ["one's"])
