"""What-ifs, corrections and the ledger, in a browser."""

import pytest
from playwright.sync_api import expect

from tests.api.daily.mornings import enact, on_day, plan, read, rows_by_part, shipped, trucked
from tests.api.erp.callers import ERP, KEYS, bearer
from tests.console.accessibility import check_accessibility
from tests.instances import day

TABLET = {"width": 768, "height": 1024}


@pytest.fixture(autouse=True)
def two_parts(server, api, empty_ledger):
    server.redis.delete("supplyroute:posted")
    plan(api, shipped("<i>box</i>"), trucked("truck"))


def check_view(page):
    """At a tablet's width too, where no table may need scrolling sideways."""
    check_accessibility(page)
    desktop = page.viewport_size
    page.set_viewport_size(TABLET)
    too_wide = "all => all.filter((each) => each.scrollWidth > each.clientWidth).length"
    assert page.eval_on_selector_all("main, .scroll", too_wide) == 0
    page.set_viewport_size(desktop)


def test_a_what_if_is_shown_beside_the_live_plan(page, api):
    before = read(api, "worklist")
    page.get_by_role("link", name="Network").click()
    page.get_by_role("link", name="Aurora").click()
    page.get_by_label("Days late").fill("0")
    page.get_by_role("button", name="Price it").click()
    expect(page.get_by_role("alert")).to_contain_text("Would change nothing")

    page.get_by_label("Days late").fill("5")
    page.get_by_role("button", name="Add a change").click()
    second = page.get_by_role("group", name="Change 2")
    second.get_by_role("combobox").first.select_option("A lane is closed")
    second.get_by_role("combobox", name="From").select_option("A")
    second.get_by_role("combobox", name="To").select_option("B")
    second.get_by_label("First day").fill(day(3))
    check_view(page)
    page.get_by_role("button", name="Price it").click()

    expect(page.locator(".figures")).to_contain_text("The change costs+300")
    expect(page.get_by_role("progressbar")).to_have_count(0)
    expect(page.get_by_role("row", name="+300")).to_contain_text("Tue 9 Mar at Blive: no")
    page.get_by_role("row", name="truck 10").get_by_role("button").click()
    plans = page.get_by_role("region", name="The plans for truck")
    expect(plans).to_contain_text("Its way is closed.")
    live, new, _ = plans.get_by_role("cell").all()
    expect(live).to_contain_text("leaves Fri 5 Mar")
    expect(new).to_contain_text("leaves Wed 3 Mar")
    check_view(page)
    assert read(api, "worklist") == before

    page.get_by_role("link", name="Ask another").click()
    expect(page.get_by_role("link", name="Aurora at Port on 5 Mar is 5 days late.")).to_be_visible()


def test_a_figure_and_a_vessel_are_corrected(page, api):
    page.goto(f"/#/job/{rows_by_part(api)['truck']['job_id']}")
    page.get_by_role("link", name="Correct a figure").click()
    expect(page.get_by_text("It is now 100.")).to_be_visible()
    page.get_by_label("It should be").fill("60")
    page.get_by_label("Note").first.fill("Counted again.")
    check_view(page)
    page.get_by_role("button", name="Correct it").click()
    expect(page.get_by_text("was corrected from 100 to 60. Counted again.")).to_be_visible()
    expect(page.get_by_text("Send 60 from A to B").first).to_be_visible()

    page.goto("/#/correct")
    page.get_by_label("Days late").fill("1")
    page.get_by_role("button", name="Correct the vessel").click()
    page.wait_for_url("**/job/*")
    assert api.finish({"id": page.url.rpartition("/")[2]})["result"]["decisions"][0]["arrive"] == day(6)


def test_the_ledger_shows_who_did_what_and_what_tracking_has(page, api, server):
    with server.client(**KEYS) as erp:
        erp.headers.update(bearer(ERP))
        for row in rows_by_part(erp).values():
            enact(erp, row, booking_reference="BK-7", note="<b>By phone</b>")
    shown = shipped("<i>box</i>")
    shown["containers"][0]["site"] = "B"
    plan(api, on_day(1, shown), on_day(1, trucked("truck")))

    page.get_by_role("link", name="Ledger").click()
    box = page.get_by_role("row", name="<i>box</i>")
    for text in ("by erp", "BK-7", "<b>By phone</b>", "The data of 2 Mar shows it."):
        expect(box).to_contain_text(text)
    check_view(page)

    page.get_by_role("combobox", name="Tracking").select_option("Not shown yet (1)")
    page.reload()
    expect(page.get_by_text("The filters hide 1 move.")).to_be_visible()
    page.get_by_role("button", name="Take back").click()
    page.get_by_role("dialog").get_by_role("button", name="Take back").click()
    expect(page.get_by_text("Taken back: Send 100")).to_be_visible()
    assert [entry["part"] for entry in read(api, "ledger")["entries"]] == ["<i>box</i>"]
