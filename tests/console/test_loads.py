"""Parts that are planned together, and their loads."""

import itertools
import json

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.console.accessibility import check_accessibility
from tests.console.test_console import IMAGE, SCRIPT, book, button, ledger, open_job, saved, shows, upload
from tests.instances import EXACT, lane, milk_run, part, quick, sharing_a_box, site
from tests.sheets.clean import as_xlsx
from tests.solver.routing.test_swaps import EARLY, LATE, crossing

TRUCK = "Truck from A to B"
SERIAL = itertools.count()


@pytest.fixture(autouse=True)
def nothing_yet(server, api):
    """The tests share lanes, so one's bookings would be free room in the next."""
    server.redis.delete("supplyroute:posted")
    for entry in api.get("/v1/ledger").json()["entries"]:
        api.delete(f"/v1/ledger/{entry['id']}")


@pytest.fixture
def names():
    """Three part numbers that no other test has."""
    number = next(SERIAL)
    return [f"{name}-{number}" for name in ("bolt", "clip", "nut")]


def needy(name, units=30, **fields):
    """B is short from the third day to the last, at 12 a unit. A truck of 10 pallets from A costs 100."""
    sites = site("A", on_hand=units), site("B", daily=[0, 0, units] + [0] * 11)
    document = part(*sites, truck_lanes=[lane("A", "B", 100), lane("A", "B", 150, mode="team")], **fields)
    document["part"]["id"] = name
    return document


def together(*parts, **fields):
    return {"parts": list(parts), "options": EXACT | {"compare_part_by_part": True}} | fields


def open_together(page, api, *parts, **fields):
    open_job(page, api, together(*parts, **fields), "joint-routing")


def upload_parts(page, *parts):
    upload(page, [("parts.json", json.dumps({"instances": parts}).encode())])


def load(page, title=TRUCK):
    return page.get_by_role("region", name="Loads").get_by_role("listitem", name=title, exact=True)


def in_dialog(page, name):
    return button(page.get_by_role("dialog"), name)


def re_solve(page):
    address = page.url
    button(page, "Re-solve").click()
    expect(page).not_to_have_url(address)


def quantities(api, names):
    return [[entry["quantity"] for entry in ledger(api, name)] for name in names]


def test_a_load_is_read_at_a_glance_and_leads_to_its_parts(page, api, names):
    open_together(page, api, *map(needy, names))
    shows(page, "Total cost", "100")
    shows(page, "Saving", "980")
    expect(page.get_by_text("Planning together saves nothing here")).to_be_visible()
    expect(page.get_by_role("heading", name="Book today, Mon 1 Mar")).to_be_visible()
    expect(load(page)).to_contain_text("9 of 10 pallets")

    load(page).get_by_text("3 parts:").click()
    expect(load(page).get_by_role("row", name=names[1])).to_contain_text("The part gains 360")
    check_accessibility(page)
    load(page).get_by_role("link", name=names[1]).click()
    shows(page, "This part's cost", "33")
    check_accessibility(page)
    short = page.locator(".grid tr:not(.without) td.red[title*='-']")
    expect(short).to_have_count(0)

    # On a part's page too, it is the whole load that is acted on.
    load(page).get_by_role("checkbox").uncheck()
    expect(short).to_have_count(12)
    page.get_by_role("link", name="One of 3 parts").click()
    shows(page, "Total cost", "1,080")
    expect(page.get_by_text("That is for the plan as it was solved")).to_be_visible()
    button(page, "Undo edits").click()
    shows(page, "Total cost", "100")


def test_a_part_that_loses_by_a_diversion_is_marked(page, api, names):
    gains = sharing_a_box(names[0], diverts=True) | {"shortage_cost": 5}
    open_together(page, api, gains, sharing_a_box(names[1], diverts=False))
    box = load(page, "Divert MSKU1234565 from A to B by rail")
    box.get_by_text(f"{names[1]} loses").click()
    expect(box.get_by_role("row", name=names[1]).locator(".badge")).to_have_text("Loses")
    expect(box.get_by_role("row", name=names[0]).locator(".badge")).to_have_count(0)
    expect(page.get_by_role("region", name="Parts")).to_contain_text("Loses by 1 load")

    button(box, "Enact").click()
    button(box, "Take back").wait_for()
    button(page, "Re-solve").click()
    earlier = page.get_by_role("region", name="Already enacted")
    expect(earlier).to_contain_text(f"{names[0]}, {names[1]}")
    button(earlier, "Take back").click()
    expect(earlier).to_have_count(0)
    assert quantities(api, names[:2]) == [[], []]


def test_a_site_that_overflows_shows_it_by_day(page, api, names):
    floors = [
        {"site": "A", "max_pallets": 2, "overflow_cost_per_pallet_day": 1},
        {"site": "B", "max_pallets": 50, "overflow_cost_per_pallet_day": 1},
    ]
    open_together(page, api, *map(needy, names), storage=floors)
    card = page.get_by_role("region", name="Floor space, in pallets")
    expect(card.get_by_text("Fits")).to_have_count(2)
    check_accessibility(page)

    load(page).get_by_role("checkbox").uncheck()
    expect(card.get_by_text("Overflows on")).to_have_count(1)
    expect(card.get_by_role("img", name="A holds 2: up to 9 pallets with the plan")).to_be_visible()
    card.get_by_text("Overflow by day").click()
    expect(card.get_by_role("row", name="Tue 2 Mar 9 7 7")).to_be_visible()


def test_a_load_is_edited_priced_enacted_exported_and_taken_back(page, api, visit, names):
    bolt, clip, nut = names
    open_together(page, api, *map(needy, names))
    button(load(page), "Edit").click()
    page.get_by_label(f"Units of {bolt}").fill("40")
    check_accessibility(page)
    in_dialog(page, "Save").click()
    expect(load(page).get_by_role("alert")).to_contain_text(f"{bolt}: ")
    button(load(page), "Enact").click()
    expect(page.get_by_role("dialog")).to_contain_text("Mend the load first")
    in_dialog(page, "Close").click()

    button(load(page), "Edit").click()
    page.get_by_label(f"Units of {bolt}").fill("20")
    in_dialog(page, f"Drop {clip}").click()
    page.get_by_label("Lane").select_option(label="A to B by team: 150 a truck")
    in_dialog(page, "Save").click()
    shows(page, "Total cost", "630")  # 40 short for 12 days
    edited = load(page, f"{TRUCK} by team")
    expect(edited).to_contain_text("5 of 10 pallets")

    button(edited, "Enact").click()
    button(edited, "Take back").wait_for()
    shows(page, "Total cost", "630")
    assert quantities(api, names) == [[20], [], [30]]
    with saved(page, "Export XLSX").open("rb") as file:
        cells = {cell for sheet in openpyxl.load_workbook(file) for row in sheet.values for cell in row}
    assert {nut, "team", "enacted"} <= cells

    with visit(api) as other:
        expect(load(other, f"{TRUCK} by team")).to_contain_text(f"2 parts: {bolt}, {nut}")
        other.goto(page.url)
        shows(other, "Total cost", "630")
        button(other, "Take back").click()
        button(other, "Enact").wait_for()
    assert quantities(api, names) == [[], [], []]


def test_a_load_is_added_by_hand_and_a_run_is_not_overbooked(page, api, names):
    run = milk_run("A", "B", ["mon"], cost_per_pallet=50, max_pallets=4)
    open_together(page, api, *(needy(name, milk_runs=[run]) for name in names))
    load(page).get_by_role("checkbox").uncheck()
    button(page, "Add a load").click()
    page.get_by_label("Kind").select_option(label="Milk run")
    in_dialog(page, "Add").click()  # an empty load is not taken
    for name in names[:2]:
        in_dialog(page, "Put on").click()
        page.get_by_label(f"Units of {name}").fill("30")
    in_dialog(page, "Add").click()
    own = load(page, "Milk run from A to B")
    expect(own).to_contain_text("6 of 4 pallets")
    expect(own.get_by_role("alert")).to_be_visible()

    button(own, "Edit").click()
    page.get_by_label(f"Units of {names[1]}").fill("10")
    in_dialog(page, "Save").click()
    shows(page, "Total cost", "800")  # 50 short for 12 days
    button(own, "Enact").click()
    button(own, "Take back").wait_for()
    page.reload()
    shows(page, "Total cost", "800")
    assert quantities(api, names) == [[30], [10], []]


def test_a_cure_is_tried_as_a_load(page, api, names):
    open_together(page, api, needy(names[0], units=2), needy(names[1], units=3))
    page.get_by_role("link", name=names[1]).click()
    button(page, "Try it").click()
    expect(load(page)).to_contain_text("Yours")
    shows(page, "This part's cost", "100")
    button(load(page), "Remove").click()
    shows(page, "This part's cost", "36")


def test_a_load_that_is_moved_onto_another_joins_it(page, api, names):
    open_together(page, api, *map(needy, names[:2]))
    button(load(page), "Edit").click()
    in_dialog(page, f"Drop {names[0]}").click()
    in_dialog(page, "Save").click()
    shows(page, "Total cost", "460")

    button(page, "Add a load").click()
    in_dialog(page, "Put on").click()
    page.get_by_label(f"Units of {names[0]}").fill("30")
    in_dialog(page, "Add").click()
    shows(page, "Total cost", "100")
    expect(load(page)).to_have_count(1)
    expect(page.get_by_text("Edited")).to_have_count(0)


def test_bars_and_pins_steer_the_next_solve(page, api, names):
    open_together(page, api, *map(needy, names))
    button(load(page), "Bar").click()
    in_dialog(page, "Bar").click()
    shows(page, "Total cost", "1,080")
    re_solve(page)
    shows(page, "Total cost", "150")

    team = load(page, f"{TRUCK} by team")
    button(team, "Pin").click()
    button(page, "Lift").click()
    re_solve(page)
    expect(team).to_contain_text("Pinned. ")
    shows(page, "Total cost", "150")
    posted = api.get(f"/v1/jobs/{page.url.rpartition('/')[2]}/input").json()
    assert (posted["barred"], len(posted["pinned"][0]["contents"])) == ([], 3)
    assert posted["start"] == posted["pinned"]


def test_a_swap_of_loads_is_one_step(page, api, names):
    open_together(page, api, *(crossing(EARLY, LATE, part={"id": name}) for name in names[:2]))
    for _ in ("on the job's page", "on Today"):
        expect(page.get_by_role("region", name="Loads")).to_contain_text("Swap of 2 loads, which saves 580")
        button(page, "Enact").click()
        button(page, "Take back").wait_for()
        assert sorted(entry["container"] for entry in ledger(api, names[1])) == ["early", "late"]
        button(page, "Take back").click()
        button(page, "Enact").wait_for()
        assert quantities(api, names[:2]) == [[], []]
        page.get_by_role("link", name="Today", exact=True).click()
        page.get_by_role("heading", name="Today", exact=True).wait_for()


def test_room_on_a_booked_truck_is_free_before_and_after_enacting(page, api, names):
    first = api.finish(api.submit(together(*map(needy, names[:2])), "joint-routing"))
    api.post("/v1/ledger", json={"job_id": first["id"], "decision_ids": [first["result"]["loads"][0]["id"]]})
    open_together(page, api, *map(needy, names))
    expect(load(page)).to_contain_text("in room that is already booked")
    expect(load(page)).to_contain_text("9 of 10 places (3 pallets)")

    button(load(page), "Edit").click()
    page.get_by_label(f"Units of {names[2]}").fill("20")
    in_dialog(page, "Save").click()
    shows(page, "Total cost", "120")
    button(load(page), "Enact").click()
    button(load(page), "Take back").wait_for()
    page.reload()
    shows(page, "Total cost", "120")

    button(load(page), "Take back").click()
    button(load(page), "Enact").wait_for()
    assert quantities(api, names) == [[30], [30], []]


def test_what_another_tab_has_enacted_is_seen_before_acting(page, api, visit, names):
    open_together(page, api, *map(needy, names))
    button(load(page), "Enact").wait_for()
    with visit(api) as other:
        button(load(other), "Enact").click()
        button(other, "Take back").wait_for()
    button(load(page), "Enact").click()
    expect(page.get_by_role("dialog")).to_contain_text("Someone has changed")
    assert quantities(api, names) == [[30], [30], [30]]


def test_an_upload_that_shares_a_lane_is_planned_together_or_part_by_part(page, api, names):
    small = needy(names[2], units=5)  # not worth a truck of its own
    upload_parts(page, *map(needy, names[:2]), small, needy("faulty") | {"horizon_days": "soon"})
    expect(page.get_by_text("Planning together saves 60 (37.5%)")).to_be_visible()
    expect(page.get_by_role("alert")).to_contain_text("1 part was left out")
    expect(page.get_by_role("alert").get_by_role("row", name="faulty")).to_contain_text("horizon_days")
    address = page.url

    page.get_by_role("link", name="Today", exact=True).click()
    expect(page.get_by_text("Planned together, which saves 60")).to_be_visible()
    expect(load(page)).to_contain_text("7 of 10 pallets")
    shows(page, "Due today", "1")
    expect(page.get_by_role("region", name="Decisions")).to_be_hidden()

    page.goto(address)
    button(page, "Plan part by part").click()
    expect(page.get_by_role("link", name="Plan them together")).to_be_visible()
    shows(page, "Cost with the plans", "260")
    page.get_by_role("link", name="Today", exact=True).click()
    page.get_by_role("heading", name="Today", exact=True).wait_for()
    expect(button(page.get_by_role("region", name="Decisions"), "Enact")).to_have_count(2)
    expect(page.get_by_role("region", name="Loads")).to_be_hidden()


def test_a_workbook_brings_its_floors_and_its_notes(page, names):
    sheets = book(names[0])
    sheets["parts"].append([names[1], *sheets["parts"][1][1:]])
    for title in ("inventory", "forecasts"):
        heading, *rows = sheets[title]
        sheets[title] = [["part", *heading], *([name, *row] for name in names[:2] for row in rows)]
    sheets["storage"] = [["site", "max_pallets", "overflow_cost_per_pallet_day"], ["B", 5, 0.01]]
    sheets["doodles"] = [["up", "down"], [1, 2]]
    upload(page, as_xlsx(sheets))
    expect(load(page, "2 trucks from A to B")).to_contain_text("20 of 20 pallets")
    expect(page.get_by_role("img", name="B holds 5")).to_be_visible()
    expect(page.get_by_text("doodles")).to_be_visible()


def test_today_lists_loads_beside_the_decisions_of_other_parts(page, api, names):
    api.finish(api.submit(together(*map(needy, names)), "joint-routing"))
    api.finish(api.submit(quick("alone")))
    page.reload()
    expect(page.get_by_role("region", name="Decisions").locator("tbody tr")).to_have_count(1)
    shows(page, "Due today", "2")

    button(page.get_by_role("row", name="3 parts"), "Take off").click()
    in_dialog(page, "Take off").click()
    expect(page.get_by_role("region", name="Loads")).to_be_hidden()
    shows(page, "Due today", "1")


def test_parts_that_disagree_are_named_and_can_go_on_part_by_part(page, names):
    dearer = needy(names[1]) | {"truck_lanes": [lane("A", "B", 120)]}
    upload_parts(page, needy(names[0]), dearer)
    expect(page.get_by_role("alert")).to_contain_text(f"{names[1]} and {names[0]} disagree")
    page.get_by_role("link", name="Go on part by part").click()
    shows(page, "Cost with the plans", "220")


def test_a_joint_file_is_compared_and_can_go_on_part_by_part_too(page, names):
    parts = [needy(names[0]), needy(names[1], units=5)]
    upload(page, [("joint.json", json.dumps({"parts": parts}).encode())])
    expect(page.get_by_text("Planning together saves 60")).to_be_visible()

    page.get_by_role("link", name="Today", exact=True).click()
    page.get_by_role("heading", name="Today", exact=True).wait_for()
    parts[1]["truck_lanes"] = [lane("A", "B", 120)]
    upload(page, [("joint.json", json.dumps({"parts": parts}).encode())])
    expect(page.get_by_role("dialog")).to_contain_text(f"{names[1]} and {names[0]} disagree")
    in_dialog(page, "Go on part by part").click()
    shows(page, "Cost with the plans", "160")


def test_the_example_has_loads_and_stays_off_today(page):
    button(page, "Load the example with loads").click()
    expect(page.get_by_text("Planning together saves")).to_be_visible()
    button(page, "Enact").first.click()
    button(page, "Take back").wait_for()
    page.get_by_role("link", name="Today", exact=True).click()
    expect(page.get_by_text("No parts have been planned yet")).to_be_visible()


def test_names_stay_text_and_fit_a_narrow_window(page, api):
    page.set_viewport_size({"width": 420, "height": 800})
    awkward = [SCRIPT, IMAGE, "50%/#? off"]
    open_together(page, api, *map(needy, awkward))
    for name in awkward:
        load(page).get_by_text("3 parts:").click()
        assert page.evaluate("document.documentElement.scrollWidth") == 420
        load(page).get_by_role("link", name=name).click()
        expect(page.get_by_role("heading", level=1)).to_have_text(name)
        page.get_by_role("link", name="One of 3 parts").click()
        expect(page.get_by_role("heading", level=1)).to_contain_text("3 parts")
    button(load(page), "Edit").click()
    expect(page.get_by_label(f"Units of {IMAGE}")).to_have_value("30")
    expect(page.locator("main img, dialog img, main script")).to_have_count(0)
