"""An analyst's Monday and Tuesday, from the upload to the carrier's sheet."""

import json

import pytest
from playwright.sync_api import expect

from tests.api.daily.mornings import on_day, shipped, trucked
from tests.console.accessibility import check_accessibility
from tests.console.test_console import button, ledger, upload
from tests.console.test_lists import decisions, press, sheet
from tests.console.test_today import row
from tests.instances import day, lane, part, site, transfer

pytestmark = pytest.mark.usefixtures("no_parts_yet")


def urgent():
    """D needs C's 100 on Wednesday, so the truck must leave on Monday."""
    sites = site("C", on_hand=100, days=21), site("D", daily=[0, 0, 100] + [0] * 18)
    document = part(*sites, truck_lanes=[lane("C", "D")])
    document["part"]["id"] = "urgent"
    return document


def with_two_modes(name):
    return trucked(name, truck_lanes=[lane("A", "B"), lane("A", "B", 30, mode="team")])


def open_files(page, *parts):
    """Uploads them, waits for their plans, and goes to Today."""
    upload(page, [("parts.json", json.dumps({"instances": parts}).encode())])
    page.get_by_role("heading", name="Batch").wait_for()
    expect(page.get_by_role("region", name="Parts").get_by_text("Solved", exact=True)).to_have_count(
        len(parts)
    )
    page.get_by_role("link", name="Today", exact=True).click()
    page.get_by_role("heading", name="Today", exact=True).wait_for()


def test_tuesday_builds_on_what_was_decided_on_monday(page, api):
    open_files(page, urgent(), shipped("boxed"), with_two_modes("barred"))
    expect(page.get_by_role("region", name="Since")).to_have_count(0)

    # Monday: the truck that is due is booked, and its carrier told.
    press(page, "d")
    expect(page.get_by_text("1 chosen")).to_be_visible()
    press(page, "Shift+E")
    page.get_by_label("Reference").fill("MON-1")
    press(page, "Enter")
    expect(row(page, "Decisions", "urgent")).to_contain_text("MON-1")
    assert [(each["part"], each["status"]) for each in sheet(page)] == [("urgent", "confirmed")]

    # One part may not go by truck this week, and another can wait until tomorrow.
    button(row(page, "Decisions", "barred"), "Bar").click()
    page.get_by_label("Any move by truck").check()
    page.get_by_label("Until").fill(day(4))
    page.get_by_label("Note").fill("Drivers on strike")
    check_accessibility(page)
    press(page, "Enter")
    expect(row(page, "Decisions", "barred")).to_contain_text("by team")
    button(row(page, "Decisions", "boxed"), "Snooze").click()
    button(page.get_by_role("dialog"), "Snooze").click()
    expect(row(page, "Decisions", "boxed")).to_have_count(0)
    expect(page.get_by_text("Bars and snoozes in force (2)")).to_be_visible()

    # Tuesday: the truck has left, the vessel has slipped, and the box is now needed at C.
    on_the_road = urgent() | {"transfers": [transfer("C", "D", 100, 0, 1)]}
    on_the_road["sites"][0]["on_hand"] = 0
    tuesday = on_the_road, shipped("boxed", lands=6, needed_at="C"), with_two_modes("barred")
    open_files(page, *(on_day(1, each) for each in tuesday))

    changes = page.get_by_role("region", name="Since Mon 1 Mar")
    expect(changes.get_by_role("row", name="boxed")).to_contain_text("New destination")
    expect(changes.get_by_role("row", name="boxed")).to_contain_text("Aurora")
    expect(row(page, "Decisions", "boxed")).to_contain_text("to C by railNew destination")
    expect(row(page, "Decisions", "barred")).to_contain_text("by team")
    expect(page.locator(".holds li")).to_contain_text(["Drivers on strike"])
    assert len(ledger(api, "urgent")) == 1
    check_accessibility(page)

    page.get_by_label("Show").select_option("New or changed")
    expect(decisions(page)).to_contain_text(["boxed"])
    expect(decisions(page)).to_have_count(1)

    # The strike ends early.
    row(page, "Parts", "barred").get_by_role("link").click()
    expect(page.get_by_role("checkbox", name="by team")).to_be_visible()
    button(page.locator(".holds"), "Lift").click()
    expect(page.get_by_role("checkbox", name="by truck")).to_be_visible()
    assert api.get("/v1/holds").json()["holds"] == []
