"""Today shows what the service knows of each plan."""

import csv

import pytest
from playwright.sync_api import expect

from tests.api.test_reading_warnings import SAID, UPLOAD
from tests.console.accessibility import check_accessibility
from tests.console.test_console import button, ledger, open_job, saved, shows
from tests.instances import day, endless, quick, sharing_a_box, sharing_a_run, two_parts
from tests.processes import until
from tests.solver.routing.test_swaps import EARLY, LATE, crossing

pytestmark = pytest.mark.usefixtures("no_parts_yet")


def row(page, region, name):
    return page.get_by_role("region", name=region).get_by_role("row", name=name)


def post(page, api, *documents):
    batch = api.poll_batch(api.submit_batch(list(documents)))
    page.reload()
    return batch


def test_an_edited_move_shows_as_enacted_on_today_and_in_another_tab(page, api, visit):
    open_job(page, api, quick("edited"))
    button(page, "Edit").click()
    page.get_by_label("Units", exact=True).fill("80")
    button(page, "Save").click()
    shows(page, "Total cost", "250")  # 20 short for 12 days
    button(page, "Enact").click()
    button(page, "Take back").wait_for()
    assert ledger(api, "edited")[0]["replaces"]

    with visit(api) as other:
        expect(row(other, "Decisions", "Send 80 from A to B")).to_contain_text("Enacted")
        with saved(other, "Export all CSV").open(encoding="utf-8-sig") as file:
            assert [(each["status"], each["quantity"]) for each in csv.DictReader(file)] == [
                ("enacted", "80")
            ]
        row(other, "Parts", "edited").get_by_role("link").click()
        shows(other, "Total cost", "250")
        expect(other.get_by_role("checkbox", name="Send 80 from A to B")).to_be_disabled()
        expect(button(other, "Enact")).to_have_count(0)


def test_a_move_of_an_earlier_day_has_expired(page, api):
    post(page, api, sharing_a_run("monday"), quick("tuesday") | {"as_of": day(1)})
    expect(row(page, "Decisions", "monday")).to_contain_text("Expired")
    shows(page, "Due today", "1")


def test_a_stale_decision_is_not_counted_as_due(page, api):
    post(page, api, quick("sound"), quick("overtaken"))
    shows(page, "Due today", "2")

    back = {"type": "truck", "from": "B", "to": "A", "mode": "truck", "quantity": 5}
    api.post(
        "/v1/ledger", json={"part": "overtaken", "decisions": [back | {"depart": day(5), "arrive": day(6)}]}
    )
    page.reload()
    shows(page, "Due today", "1")
    expect(page.get_by_text("of 1 open decision; 1 to review first")).to_be_visible()


def test_a_container_that_slipped_by_a_month_asks_for_no_re_solve(page, api):
    reroute = {"type": "reroute", "container": "MSKU1234565", "from": "A", "to": "B", "mode": "rail"}
    api.post("/v1/ledger", json={"part": "slipped", "decisions": [reroute | {"arrive": day(-30)}]})
    batch = post(page, api, sharing_a_box("slipped", diverts=True))
    assert batch["items"][0]["job"]["headline"]["ledger_entry_ids"]
    expect(row(page, "Parts", "slipped")).to_contain_text("Solved")
    expect(page.get_by_text("Ledger changed")).to_have_count(0)


def test_decisions_that_clash_are_marked(page, api):
    boxed = sharing_a_box("diverts", diverts=True), sharing_a_box("waits", diverts=False)
    post(page, api, *boxed, sharing_a_run("first"), sharing_a_run("second"))
    expect(row(page, "Decisions", "diverts")).to_contain_text("Shared container")
    expect(row(page, "Decisions", "second")).to_contain_text("Run overbooked")
    expect(page.get_by_text("takes 10 pallets, but 2 parts put 14 on it")).to_be_visible()
    expect(row(page, "Parts", "waits")).to_contain_text("Shared container")
    check_accessibility(page)
    row(page, "Parts", "diverts").get_by_role("link").click()
    expect(page.get_by_role("region", name="Decisions")).to_contain_text("still counted on at A")


def test_a_part_with_warnings_is_never_green(page, api):
    post(page, api, quick("sound"), quick("flawed") | {"containers": [{"quantity": 5}]})
    [warning] = api.get("/v1/jobs?label=flawed").json()["jobs"][0]["headline"]["warnings"]
    expect(row(page, "Decisions", "flawed")).to_contain_text("1 warning")
    for view, region in (("Today", "Parts"), ("Jobs", "Newest first")):
        page.get_by_role("link", name=view, exact=True).click()
        expect(row(page, region, "sound").locator(".badge.good")).to_have_text("Solved")
        expect(row(page, region, "flawed")).to_contain_text(warning["message"].replace("`", ""))
        expect(row(page, region, "flawed").locator(".badge.good")).to_have_count(0)
    page.get_by_role("link", name="flawed").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("1 warning")


def test_what_was_assumed_in_reading_stays_with_the_part(page, api):
    api.poll_batch(api.post("/v1/batches", files=UPLOAD).json())
    page.reload()
    expect(row(page, "Parts", "P1")).to_contain_text("1 warning")
    row(page, "Parts", "P1").get_by_role("link").click()
    expect(page.get_by_text(SAID)).to_have_count(1)

    first_job = page.url
    button(page, "Re-solve").click()
    expect(page).not_to_have_url(first_job)
    [job] = api.get("/v1/worklist").json()["jobs"]
    assert [warning["message"] for warning in job["reading_warnings"]] == [SAID]


def test_a_part_is_taken_off_today(page, api):
    post(page, api, quick("kept"), quick("mistake") | {"as_of": day(1)})
    button(row(page, "Parts", "mistake"), "Take off").click()
    button(page.get_by_role("dialog"), "Take off").click()
    expect(page.get_by_role("row", name="mistake")).to_have_count(0)
    expect(button(row(page, "Decisions", "kept"), "Enact")).to_be_visible()


def test_the_example_is_kept_apart_from_a_real_part_of_the_same_number(page, api):
    real = post(page, api, quick("PANEL-24") | {"as_of": day(-1)})
    button(page, "Load the example").click()
    expect(page.get_by_text("The example is kept apart")).to_be_visible()
    button(row(page, "Decisions", "PANEL-24 (example)"), "Enact").first.click()
    button(page, "Take back").first.wait_for()
    expect(page.get_by_role("progressbar")).to_have_count(0)
    assert ledger(api, "PANEL-24") == []

    page.get_by_role("link", name="Today", exact=True).click()
    expect(page.get_by_text("As of Sunday 28 February 2027")).to_be_visible()
    expect(page.get_by_role("row", name="example")).to_have_count(0)
    expect(button(page, "Enact")).to_have_count(1)
    assert api.poll_batch(real)["worklist"][0]["status"] == "open"


def test_a_swap_is_one_step_that_is_enacted_and_taken_back_whole(page, api):
    post(page, api, crossing(EARLY, LATE, part={"id": "crossed"}))
    page.get_by_label("Find").fill("late")
    expect(row(page, "Decisions", "Swap of 2 moves, which saves 280")).to_contain_text("Divert early")
    for _ in ("on Today", "on the part's page"):
        button(page, "Enact").click()
        button(page, "Take back").wait_for()
        assert sorted(entry["container"] for entry in ledger(api, "crossed")) == ["early", "late"]
        button(page, "Take back").click()
        button(page, "Enact").wait_for()
        assert ledger(api, "crossed") == []
        page.goto(f"/#/job/{api.get('/v1/worklist').json()['jobs'][0]['id']}")
        button(page, "Enact 2 due").wait_for()

    page.get_by_role("checkbox", name="Divert late").uncheck()
    expect(page.get_by_text("part of a swap, which has been changed").first).to_be_visible()
    expect(page.get_by_text("saves 280")).to_have_count(0)


def test_the_example_does_not_take_the_place_of_a_real_prioritization(page, api):
    api.finish(api.submit(two_parts(), "prioritization"))
    example = api.poll_batch(api.post("/v1/batches/example?kind=prioritization").json())
    assert (example["is_example"], example["items"][0]["label"]) == (True, "2 parts (example)")
    page.get_by_role("link", name="Prioritization").click()
    shows(page, "Cost of the joint plan", "145")


def test_a_provisional_plan_is_marked_opened_and_enacted_while_its_proof_waits(page, api):
    earlier = api.submit_batch([endless("keeps the worker")])
    batch = api.submit_batch([endless("provisional")])
    page.goto(f"/#/batch/{batch['id']}")
    expect(page.get_by_role("status").filter(has_text="Solving")).to_contain_text("1 planned, 0 of 1 done")
    expect(page.get_by_text("Provisional plans: 1.")).to_be_visible()

    first = row(page, "Decisions", "provisional").first
    expect(first).to_contain_text("Provisional")
    first.get_by_role("button", name="Enact").click()
    expect(first).to_contain_text("Enacted")

    first.get_by_role("link", name="provisional").click()
    expect(page.get_by_text("This plan is provisional.")).to_be_visible()
    entered = len(ledger(api, "provisional"))
    page.get_by_role("button", name="Enact", exact=True).first.click()
    until(lambda: len(ledger(api, "provisional")) > entered)

    api.delete(f"/v1/batches/{batch['id']}")
    expect(page.get_by_text("This plan is now final.")).to_be_visible()
    api.delete(f"/v1/batches/{earlier['id']}")
