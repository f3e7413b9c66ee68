"""The console, in a real browser on a real service."""

import csv
import json
import re
from contextlib import closing

import openpyxl
import pytest
from playwright.sync_api import expect

from benchmarks import fill_rates
from tests.console.accessibility import check_accessibility
from tests.instances import close_call, day, endless, lane, part, quick, site, two_parts
from tests.processes import SERVER, Server
from tests.sheets.clean import as_csv, as_xlsx, with_cell
from tests.solver.backtest.test_backtest import RULE
from tests.solver.backtest.test_late_arrivals import came, harbour

SCRIPT = "<script>alert(1)</script>"
IMAGE = "<img src=x onerror=alert(1)>"


def book(name):
    """B is 100 short from the third day to the last: 1,200. A truck from A costs 10, and a team 30."""
    return {
        "parts": [
            ["part", "as_of", "horizon_days", "shortage_cost", "units_per_pallet", "pallets_per_truck"],
            [name, day(0), 14, 1, 10, 10],
        ],
        "inventory": [
            ["site", "on_hand", "cv", "working_days"],
            ["A", 100, 0, "daily"],
            ["B", 0, 0, "daily"],
        ],
        "forecasts": [["site", "date", "quantity"], ["A", day(2), 0], ["B", day(2), 100]],
        "lanes": [
            ["from", "to", "mode", "cost", "lead_days"],
            ["A", "B", "truck", 10, 1],
            ["A", "B", "team", 30, 1],
        ],
    }


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def shows(page, name, value):
    figure = page.locator(".figure", has=page.get_by_text(name, exact=True)).locator("dd")
    expect(figure).to_have_text(re.compile(rf"^{value}(\s|$)"), use_inner_text=True)


def upload(page, files):
    chosen = [{"name": name, "mimeType": "application/octet-stream", "buffer": data} for name, data in files]
    page.locator("input[type=file]").set_input_files(chosen)


def open_job(page, api, document, kind="routing"):
    job = api.finish(api.submit(document, kind))
    page.goto(f"/#/job/{job['id']}")


def saved(page, name):
    with page.expect_download() as download:
        button(page, name).click()
    return download.value.path()


def ledger(api, name):
    return api.get("/v1/ledger", params={"part": name}).json()["entries"]


def test_from_a_workbook_to_an_edited_enacted_and_exported_plan(page, api):
    upload(page, as_xlsx(book("0042")))
    shows(page, "Money at risk", "1,200")
    check_accessibility(page)
    page.get_by_role("region", name="Parts").get_by_role("link", name="0042").click()
    shows(page, "Total cost", "10")
    short = page.locator(".grid tr:not(.without) td.red[title*='-']")
    expect(short).to_have_count(0)

    page.get_by_role("checkbox").uncheck()
    shows(page, "Total cost", "1,200")
    expect(short).to_have_count(12)
    page.get_by_role("checkbox").check()
    button(page, "Edit").click()
    page.get_by_label("Units", exact=True).fill("60")
    check_accessibility(page)
    button(page, "Save").click()
    shows(page, "Total cost", "490")  # 40 short for 12 days
    page.reload()
    shows(page, "Total cost", "490")

    button(page, "Enact").click()
    button(page, "Take back").wait_for()
    assert [(entry["to"], entry["quantity"]) for entry in ledger(api, "0042")] == [("B", 60)]
    with saved(page, "Export CSV").open(encoding="utf-8-sig") as file:
        assert [(row["part"], row["quantity"]) for row in csv.DictReader(file)] == [("0042", "60")]
    with saved(page, "Export XLSX").open("rb") as file:
        assert dict(zip(*openpyxl.load_workbook(file)["summary"].values, strict=True))["total"] == 490

    button(page, "Take back").click()
    button(page, "Enact").wait_for()
    assert ledger(api, "0042") == []


def test_bar_re_solve_beat_and_the_frontier(page):
    upload(page, as_csv(book("barred")))
    page.get_by_role("region", name="Parts").get_by_role("link", name="barred").click()
    button(page, "Bar").click()
    page.get_by_label("Any move by truck").check()
    button(page.get_by_role("dialog"), "Bar").click()
    button(page, "Re-solve").click()
    shows(page, "Total cost", "30")

    button(page, "Lift").click()
    button(page, "Beat my plan").click()
    expect(page.get_by_text("Transport of 10 instead of 30 saves 20")).to_be_visible()
    button(page, "Use this plan").click()
    shows(page, "Total cost", "10")
    button(page, "Frontier").click()
    expect(page.get_by_text("Your plan", exact=True)).to_be_visible()
    check_accessibility(page)
    page.get_by_role("link", name="Today").click()
    expect(page.get_by_role("region", name="Parts").get_by_role("row", name="barred")).to_contain_text(
        "1,200"
    )


def test_a_pinned_move_of_ones_own_outlasts_a_re_solve(page, api):
    open_job(page, api, quick("pinned") | {"truck_lanes": [lane("A", "B"), lane("A", "B", 30, mode="team")]})
    page.get_by_role("checkbox").uncheck()
    button(page, "Add a move").click()
    page.get_by_label("Lane").select_option(label="A to B by team: 30 a truck")
    page.get_by_label("Units", exact=True).fill("500")
    button(page, "Add").click()
    expect(page.get_by_text("Breaks a rule")).to_be_visible()
    button(page, "Edit").first.click()
    page.get_by_label("Units", exact=True).fill("100")
    button(page, "Save").click()
    button(page, "Pin").first.click()
    button(page, "Pinned").wait_for()
    button(page, "Re-solve").click()
    expect(page.get_by_role("checkbox")).to_have_count(1)
    shows(page, "Total cost", "30")


def test_today_owns_up_to_a_take_back_and_exports_mark_what_is_enacted(page, api):
    first = api.finish(api.submit(quick("undone")))
    ids = [first["result"]["decisions"][0]["id"]]
    [entry] = api.post("/v1/ledger", json={"job_id": first["id"], "decision_ids": ids}).json()["entries"]
    page.reload()
    with saved(page, "Export all CSV").open(encoding="utf-8-sig") as file:
        assert [row["status"] for row in csv.DictReader(file) if row["part"] == "undone"] == ["enacted"]
    api.finish(api.submit(quick("undone")))
    api.delete(f"/v1/ledger/{entry['id']}")
    page.reload()
    expect(page.get_by_role("row", name="undone")).to_contain_text("Ledger changed")


def test_a_page_that_others_have_overtaken_enacts_nothing(page, api):
    document = quick("overtaken")
    document["sites"][0]["on_hand"] = 150
    open_job(page, api, document)
    button(page, "Edit").click()
    page.get_by_label("Units", exact=True).fill("100")
    button(page, "Save").click()
    button(page, "Add a move").click()
    button(page, "Add").click()
    expect(page.get_by_role("checkbox", name="Send 200 from A to B")).to_be_visible()  # not two of 100
    button(page, "Undo edits").click()
    move = {"type": "truck", "from": "A", "to": "B", "mode": "truck", "quantity": 50}
    api.post(
        "/v1/ledger", json={"part": "overtaken", "decisions": [move | {"depart": day(1), "arrive": day(2)}]}
    )
    button(page, "Enact").click()
    expect(page.get_by_role("dialog")).to_contain_text("Someone has changed")
    button(page, "Close").click()
    api.finish(api.submit(quick("overtaken") | {"as_of": day(1)}))
    button(page, "Enact").click()
    expect(page.get_by_role("dialog")).to_contain_text("newer data")
    assert len(ledger(api, "overtaken")) == 1


def test_markup_in_names_stays_text(page, api):
    alerts = []
    page.on("dialog", lambda dialog: (alerts.append(dialog.message), dialog.dismiss()))
    sites = site(IMAGE, on_hand=100), site(SCRIPT, daily=[0, 100] + [0] * 12)
    document = part(*sites, truck_lanes=[lane(IMAGE, SCRIPT)])
    document["part"]["id"] = "<b>bold</b>"
    upload(page, [("part.json", json.dumps(document).encode())])
    expect(page.get_by_text(f"Send 100 from {IMAGE} to {SCRIPT} by truck")).to_be_visible()
    page.get_by_role("link", name="<b>bold</b>").first.click()
    expect(page.locator("button.site", has_text=SCRIPT)).to_be_visible()
    expect(page.locator("figcaption")).to_have_text([IMAGE, SCRIPT])
    button(page, "Edit").click()
    expect(page.get_by_label("Lane")).to_contain_text(SCRIPT)
    assert (alerts, page.locator("main :is(script, img, b), dialog :is(script, img)").count()) == ([], 0)


def test_an_error_points_at_its_cell(page):
    upload(page, as_xlsx(with_cell("inventory", 2, "on_hand", "lots")))
    expect(page.get_by_role("alert")).to_contain_text("inventory, cell C2 (on_hand)")
    check_accessibility(page)
    upload(page, [("parts.xlsx", b"not a workbook")])
    expect(page.get_by_role("dialog")).to_contain_text("parts.xlsx cannot be read")


def test_a_dropped_file_is_solved_and_enacted_by_keyboard(page, api):
    page.get_by_role("heading", name="Today").wait_for()
    page.evaluate(
        """(text) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], "part.json"));
            dispatchEvent(new DragEvent("drop", {dataTransfer}));
        }""",
        json.dumps(quick("keys")),
    )

    def tab_to(text):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent || document.activeElement.type") == text:
                return
        raise AssertionError(f"{text} cannot be reached by keyboard")

    page.get_by_role("heading", name="Batch").wait_for()
    button(page, "Enact").wait_for()
    tab_to("keys")
    page.keyboard.press("Enter")
    shows(page, "Total cost", "10")
    tab_to("checkbox")
    for total in ("1,200", "10"):  # the focus outlasts the redraw
        page.keyboard.press("Space")
        shows(page, "Total cost", total)
    tab_to("Enact")
    page.keyboard.press("Enter")
    expect(button(page, "Take back")).to_be_focused()
    assert len(ledger(api, "keys")) == 1


def test_the_ranking_has_its_capacity_line(page, api):
    api.finish(api.submit(two_parts(), "prioritization"))
    page.get_by_role("link", name="Prioritization").click()
    shows(page, "Cost of the joint plan", "145")
    rows = page.get_by_role("region", name="air, Mon 1 Mar").locator("tbody tr")
    expect(rows).to_contain_text(["APlant650", "Capacity: 2", "BPlant480"])
    expect(rows.get_by_role("cell", name="Certain")).to_have_count(2)
    check_accessibility(page)
    rows.get_by_role("link", name="B").click()
    expect(page.get_by_role("region", name="Shipments")).to_contain_text("Ship 1 load to Plant by air")
    check_accessibility(page)


def test_a_grant_that_is_not_proved_shows_the_range_of_its_value(page, api):
    ranking = api.finish(api.submit(close_call(), "prioritization"))["result"]["ranking"]
    low, high = (round(ranking[0][f"shortage_reduction_{end}"]) for end in ("low", "high"))
    page.get_by_role("link", name="Prioritization").click()
    expect(page.get_by_role("cell", name=f"Not proved cut of {low:,} to {high:,}")).to_have_count(2)


@pytest.mark.parametrize(
    ("region", "words"),
    [
        ("Forecast error", '"forecast_error"'),
        ("Delays", '"delay"'),
        ("Shortage cost", "3.95"),
        ("Backtests", "Best of 12 rules"),
    ],
)
def test_fits_and_backtests_run_from_their_examples(page, region, words):
    page.get_by_role("link", name="History").click()
    button(page.get_by_role("region", name=region), "Load the example").click()
    expect(page.get_by_text(words)).to_be_visible(timeout=90_000)
    expect(page.locator("svg.chart[role=img]")).to_have_count(2 if region == "Forecast error" else 1)
    check_accessibility(page)


def test_a_backtest_shows_its_late_containers_its_padding_and_its_floor(page, api):
    sweep = {name: [value] for name, value in RULE["thresholds"].items()} | {"padding_days": [2]}
    late = harbour(actual_arrivals=[came(docked=6, arrived=13)], rule=sweep, shortage_costs=[1])
    late["instance"]["part"]["id"] = "Late"
    api.finish(api.submit(late, "backtest"))
    page.get_by_role("link", name="Jobs").click()
    page.get_by_role("link", name="Late", exact=True).first.click()
    shows(page, "Floor", "30")
    shows(page, "Late containers", "1 of 1")
    expect(page.get_by_role("row", name="With perfect hindsight")).to_contain_text("30")
    expect(page.get_by_role("rowheader", name="0, 0, 0, 28, 100, 2")).to_be_visible()
    expect(page.locator("svg.chart[role=img] .own circle")).to_have_count(1)


def test_stock_targets_have_their_six_charts_and_service_parts_their_curve(page):
    page.get_by_role("link", name="Stock levels").click()
    button(page.get_by_role("region", name="Supplier hub targets"), "Load the example").click()
    page.get_by_role("combobox").select_option(label="Birch")
    shows(page, "Order quantity", "1,539")  # three days of its forecast, 513
    expect(page.locator("figure")).to_have_count(6)
    expect(page.get_by_text("Reorder point, tested")).to_be_visible()
    check_accessibility(page)
    page.get_by_role("link", name="Stock levels").click()
    page.get_by_role("region", name="Supplier hub targets").get_by_role("link").wait_for()
    check_accessibility(page)
    button(page.get_by_role("region", name="Service parts"), "Load the example").click()
    expect(page.get_by_role("img", name="Investment, if every class").locator("circle")).to_have_count(8)
    check_accessibility(page)
    with saved(page, "Export XLSX").open("rb") as file:
        sheets = openpyxl.load_workbook(file).sheetnames
    assert sheets == ["stock", "stores", "classes", "curve", "held_back", "notes"]


def test_service_parts_from_a_history_show_what_would_have_been_achieved(page, api):
    _, months, _ = fill_rates.simulated("lumpy", 0, 30, 24)
    document = fill_rates.document(months, fill_rates.unit_costs(0, 30), 0.9)
    test = api.finish(api.submit(document, "service-parts"))["result"]["stores"][0]["held_back"]
    page.get_by_role("link", name="Jobs").click()
    page.get_by_role("link", name="S", exact=True).first.click()
    card = page.get_by_role("region", name="Would it have held?")
    expect(card.get_by_role("row", name="all")).to_contain_text(f"{test['achieved']:.1%} ±")
    expect(card.get_by_role("img", name="Achieved, against promised").locator("circle")).to_have_count(1)
    check_accessibility(page)


def test_a_job_is_cancelled_from_the_list(page, api):
    api.first_plan(job := api.submit(endless()))
    page.get_by_role("link", name="Jobs").click()
    button(page, "Cancel").click()
    expect(page.get_by_role("row", name="endless")).to_contain_text("Cancelled")
    check_accessibility(page)
    assert api.poll(job)["state"] == "cancelled"


def test_the_api_page_comes_from_this_host(page):
    page.goto("/docs")
    expect(page.get_by_text("Route one part", exact=True)).to_be_visible()


def test_it_asks_for_a_key_and_says_when_the_store_is_down(visit, tmp_path):
    key = "a-key-of-sixteen-letters"
    with (
        closing(Server(SERVER, tmp_path)) as store,
        store.client(api_keys=key) as api,
        visit(api) as page,
    ):
        for attempt, outcome in (
            ("wrong", "does not know that key"),
            (key, "No parts have been planned yet"),
        ):
            page.get_by_label("Key", exact=True).fill(attempt)
            page.keyboard.press("Enter")
            expect(page.get_by_text(outcome)).to_be_visible()
        store.process.kill()
        page.get_by_role("link", name="Jobs").click()
        button(page, "Try again").wait_for()
        store.start()
        button(page, "Try again").click()
        expect(page.get_by_text("No jobs yet")).to_be_visible()
        check_accessibility(page)
