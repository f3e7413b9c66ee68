"""The ledger says whether the ERP's data has caught up with each entry."""

from tests.api.daily.mornings import enact, on_day, plan, read, rows_by_part, shipped, trucked
from tests.instances import day, transfer


def states(api):
    page = read(api, "ledger")
    return {entry["part"]: page["tracking"][entry["id"]]["state"] for entry in page["entries"]}


def test_an_entry_is_awaited_then_shown_and_then_has_arrived(api):
    box, truck = shipped("box"), trucked("truck")
    plan(api, box, truck)
    for row in rows_by_part(api).values():
        enact(api, row, booking_reference="BK-1")
    by_hand = {"type": "reroute", "container": "X", "to": "B", "mode": "rail", "arrive": day(9)}
    api.post("/v1/ledger", json={"part": "never posted", "decisions": [by_hand]}).raise_for_status()
    assert states(api) == {"box": "waiting", "truck": "waiting", "never posted": "unknown"}

    # The ERP's number is not the booking's reference, and the move is found all the same.
    box["containers"][0]["site"] = "B"
    truck["transfers"] = [transfer("A", "B", 100, 4, 5, name="TO-55")]
    plan(api, on_day(1, box), on_day(1, truck))
    assert states(api) == {"box": "shown", "truck": "shown", "never posted": "unknown"}

    box["containers"][0]["site"] = "C"
    truck["transfers"][0]["quantity"] = 60
    plan(api, on_day(2, box), on_day(2, truck))
    assert states(api) == {"box": "differs", "truck": "differs", "never posted": "unknown"}
    [about_box] = read(api, "ledger", part="box")["tracking"].values()
    assert "tracking now says C" in about_box["message"]

    plan(api, on_day(7, box | {"containers": []}), on_day(7, truck | {"transfers": []}))
    assert states(api) == {"box": "arrived", "truck": "arrived", "never posted": "unknown"}
