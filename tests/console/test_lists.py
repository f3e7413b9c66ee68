"""Getting through Today: filters, keys, choosing many, the carrier's sheet, and a tablet."""

import csv

import pytest
from playwright.sync_api import expect

from tests.api.daily.mornings import on_day, shipped, trucked
from tests.api.daily.test_allocation import supplied
from tests.api.daily.test_chosen_exports import swap_of_two_carriers
from tests.console.accessibility import check_accessibility
from tests.console.test_console import button, ledger, open_job, saved, shows
from tests.console.test_today import post, row
from tests.instances import quick, sharing_a_run, site
from tests.solver.routing.test_replan import DAILY

pytestmark = pytest.mark.usefixtures("no_parts_yet")

TABLET = {"width": 768, "height": 1024}


def described(document, words):
    return document | {"part": document["part"] | {"description": words}}


def decisions(page):
    return page.get_by_role("region", name="Decisions").locator("tbody tr")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def sheet(page):
    with saved(page, "As CSV").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_filters_live_in_the_address_and_outlast_a_visit_to_a_part(page, api):
    post(page, api, described(shipped("boxed"), "Door hinge"), trucked("trucked"), quick("urgent"))
    expect(row(page, "Parts", "boxed")).to_contain_text("Door hingeTue 9 MarB")
    page.get_by_label("Move").select_option("Divert")
    press(page, "Tab")
    page.get_by_label("Find").fill("hinge")
    expect(page).to_have_url("/#/?move=Divert&find=hinge")

    press(page, "Enter", "o")
    expect(page.get_by_text("Door hinge · Monday")).to_be_visible()
    press(page, "t")
    expect(decisions(page)).to_be_focused()
    page.reload()
    expect(decisions(page)).to_contain_text(["Divert box of boxed"])
    assert [each["part"] for each in sheet(page)] == ["boxed"]


def test_the_first_enact_is_two_keys_away_unless_keys_are_off(page, api):
    post(page, api, quick("first"), trucked("second"))
    expect(decisions(page)).to_have_count(2)
    press(page, "e", "j", "e")
    expect(decisions(page).first).to_contain_text("Enacted")
    assert (len(ledger(api, "first")), ledger(api, "second")) == (1, [])
    expect(page.get_by_text("Enacted: Send 100")).to_be_visible()
    press(page, "u")
    expect(button(page, "Enact")).to_have_count(2)

    press(page, "?")
    check_accessibility(page)
    page.get_by_label("Use these keys").uncheck()
    button(page, "Close").click()
    expect(page.locator("dialog")).to_have_count(0)
    press(page, "a")
    expect(page.get_by_text("2 listed")).to_be_visible()


def test_the_keys_go_on_from_a_row_that_was_snoozed(page, api):
    post(page, api, *map(quick, ("one", "three", "two")))
    expect(decisions(page)).to_have_count(3)
    press(page, "j", "j", "s")
    button(page.get_by_role("dialog"), "Snooze").click()
    expect(decisions(page)).to_have_count(2)
    press(page, "j")
    expect(row(page, "Decisions", "two")).to_be_focused()


def test_the_moves_due_are_enacted_at_once_and_only_they_go_to_the_carrier(page, api):
    post(
        page, api, quick("one"), quick("two"), trucked("later"), sharing_a_run("run"), sharing_a_run("rival")
    )
    button(page, "Choose those due today").click()
    expect(page.get_by_text("Left out 2 that clash")).to_be_visible()
    button(page, "Enact the chosen").click()
    expect(page.get_by_role("dialog", name="Enact 2 moves")).to_contain_text("costs 20")
    page.get_by_label("Reference").fill("BK-1")
    page.get_by_label("Note").fill("Phoned in")
    press(page, "Enter")

    expect(button(page, "Take back")).to_have_count(2)
    entries = api.get("/v1/ledger").json()["entries"]
    assert {(each["part"], each["booking_reference"], each["note"]) for each in entries} == {
        (name, "BK-1", "Phoned in") for name in ("one", "two")
    }
    assert sorted((each["part"], each["booking_reference"]) for each in sheet(page)) == [
        ("one", "BK-1"),
        ("two", "BK-1"),
    ]


def test_a_carrier_is_not_sent_the_other_half_of_a_swap(page, api):
    post(page, api, swap_of_two_carriers())
    page.get_by_role("combobox", name="Carrier").select_option("North")
    expect(page).to_have_url("/#/?carrier=North")
    assert [each["carrier"] for each in sheet(page)] == ["North"]


def test_a_refusal_of_many_names_the_move_and_enters_none(page, api):
    post(page, api, quick("sound"), quick("rivalled"))
    button(page, "Choose all").click()
    button(page, "Enact the chosen").click()
    [advice] = [
        each["decision"] for each in api.get("/v1/worklist").json()["worklist"] if each["part"] == "rivalled"
    ]
    api.post(
        "/v1/ledger", json={"part": "rivalled", "decisions": [advice | {"quantity": 5}]}
    ).raise_for_status()

    button(page.get_by_role("dialog"), "Enact").click()
    expect(page.get_by_role("alert")).to_contain_text("rivalled, Send 100 from A to B by truck")
    assert ledger(api, "sound") == []


def test_a_wide_gap_on_a_small_cost_and_a_daily_plan_alarm_no_one(page, api):
    sites = site("A", on_hand=100), site("B", on_hand=150, daily=10, cv=0.3)
    calm = quick("calm") | {"sites": list(sites), "options": {"absolute_gap": 100}}
    batch = post(page, api, calm, quick("daily") | DAILY)
    assert batch["items"][0]["job"]["headline"]["gap"] > 0.5
    expect(row(page, "Parts", "calm")).to_contain_text("No move")
    expect(row(page, "Parts", "calm")).not_to_contain_text("%")
    expect(row(page, "Parts", "daily")).to_contain_text("daily plan")
    page.get_by_role("link", name="Jobs").click()
    expect(row(page, "Newest first", "daily").first).not_to_contain_text("work limit")


def test_on_a_tablet_what_is_due_or_stale_is_in_view_and_decisions_come_first(page, api):
    page.set_viewport_size(TABLET)
    post(
        page,
        api,
        described(quick("MONDAY-PART-0001"), "Rear door hinge, left, zinc plated"),
        on_day(1, shipped("tuesday")),
    )
    parts = page.get_by_role("region", name="Parts")
    for mark in (
        parts.get_by_text("Due today"),
        parts.get_by_text("As of 2027-03-01"),
        button(page, "Enact"),
    ):
        box = mark.bounding_box()
        assert box["x"] + box["width"] <= TABLET["width"]
    check_accessibility(page)

    parts.get_by_role("link", name="tuesday").click()
    page.get_by_role("region", name="Balance").wait_for()
    expect(button(page, "Enact")).to_be_in_viewport()
    tops = [page.get_by_role("region", name=name).bounding_box()["y"] for name in ("Decisions", "Balance")]
    assert tops == sorted(tops)


def test_the_network_shows_a_site_and_a_vessel_in_trouble(page, api):
    post(page, api, shipped("late", lands=10, needed_at="A"), shipped("saved"))
    page.get_by_role("link", name="Network").click()
    button(page, "A, week of 8 Mar: 1 short with the plans, 1 without").click()
    expect(page.get_by_role("region", name="Sites")).to_contain_text("Week of 8 Mar: lateStays short")
    expect(button(page, "B, week of 8 Mar: 0 short with the plans, 1 without")).to_be_visible()
    check_accessibility(page)
    page.get_by_role("region", name="Vessels").get_by_role("link", name="late").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("late")


def test_an_allocation_is_edited_priced_pinned_and_enacted(page, api):
    open_job(page, api, supplied("allocated"), "allocation")
    shows(page, "Total cost", "10")
    button(page, "Edit").click()
    page.get_by_role("spinbutton").fill("3")
    button(page, "Save").click()
    expect(page.get_by_text("The warehouse sends 150 units")).to_be_visible()
    check_accessibility(page)

    button(page, "Edit").click()
    page.get_by_role("spinbutton").fill("1")
    button(page, "Save").click()
    button(page, "Pin").click()
    address = page.url
    button(page, "Re-solve").click()
    expect(page).not_to_have_url(address)
    expect(page.get_by_text("gap 0.0%")).to_be_visible()
    shows(page, "Total cost", "305")

    button(page, "Enact").click()
    button(page, "Take back").wait_for()
    shows(page, "Total cost", "305")
    assert [(entry["route"], entry["quantity"]) for entry in ledger(api, "allocated")] == [("sea", 50)]
    page.goto("/#/allocation")
    button(row(page, "Decisions", "Ship 1 load to A by sea"), "Take back").click()
    button(page, "Enact").wait_for()
    assert ledger(api, "allocated") == []
