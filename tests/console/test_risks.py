"""Late arrivals in the console."""

from playwright.sync_api import expect

from tests.console.accessibility import check_accessibility
from tests.console.test_console import IMAGE, button, open_job, shows
from tests.solver.delays.test_risks import TWO_IN_FIVE, waiting_for_a_box
from tests.solver.routing.test_replan import DAILY
from tests.solver.routing.test_swaps import EARLY, LATE, crossing


def with_own_delay(name, **fields):
    document = waiting_for_a_box(vessels=None, part={"id": name}, **fields)
    document["containers"][0] |= {"id": f"BOX-{name[0]}", "vessel": IMAGE, "delay": TWO_IN_FIVE}
    return document


def card(page, name):
    return page.get_by_role("region", name=name, exact=True)


def test_a_what_if_and_a_new_solve_keep_the_delays_and_show_the_risk(page, api):
    open_job(page, api, with_own_delay("late"))
    expect(card(page, "Decisions")).to_contain_text("because its vessel is late two times in five")
    expect(card(page, "Risk of running out")).to_contain_text("40% without plan")
    expect(card(page, "Late arrivals")).to_have_count(0)

    card(page, "Decisions").get_by_role("checkbox").uncheck()
    shows(page, "Shortage", "160")
    expect(card(page, "Late arrivals")).to_contain_text(f"BOX-l on {IMAGE} may be late")

    # The box is expected on two days, and marked on the one when it is due.
    button(page, "Chance short").click()
    planned = page.locator(".grid tbody tr").first
    expect(planned.locator(".possible")).to_have_text(["40%"] * 4)
    check_accessibility(page)
    expect(planned.locator(".arrival")).to_have_attribute(
        "title", "A, Mon 8 Mar: 60 units at close; 100 are due, and 60 expected"
    )

    button(page, "Bar").click()
    page.get_by_role("dialog").get_by_role("button", name="Bar").click()
    before = page.url
    button(page, "Re-solve").click()
    expect(page).not_to_have_url(before)
    expect(card(page, "Shortage that remains")).to_contain_text("Late arrivals cause all of it.")
    (box,) = api.get(f"/v1/jobs/{page.url.split('/')[-1]}/input").json()["containers"]
    assert (box["vessel"], box["delay"]["days"]) == (IMAGE, TWO_IN_FIVE["days"])


def test_parts_routed_together_show_the_risk_of_leaving_a_load_out(page, api):
    parts = [with_own_delay(name, need=20) for name in ("pin", "peg")]
    for each in parts:
        del each["options"]
    open_job(page, api, {"parts": parts, "options": {"work_limit": 1}}, "joint-routing")
    expect(card(page, "Loads")).to_contain_text("none if on time")

    card(page, "Loads").get_by_role("checkbox").uncheck()
    shows(page, "Shortage", "64")
    expect(card(page, "Parts")).to_contain_text("A, 9 Mar: 40%")
    card(page, "Parts").get_by_role("link", name="pin").click()
    expect(card(page, "Late arrivals")).to_contain_text("its vessel is late two times in five")


def test_a_daily_plan_marks_its_expected_moves_and_enacts_only_the_others(page, api):
    open_job(page, api, crossing(EARLY, LATE, part={"id": "daily"}) | DAILY)
    expect(page.get_by_text("daily plan, no bound")).to_be_visible()
    moves = card(page, "Decisions").get_by_role("listitem")
    expect(moves).to_contain_text(["Act today", "Only expected"])

    button(page, "Enact 1 due").click()
    expect(moves).to_contain_text(["Enacted", "Only expected"])
    page.goto("/")
    expect(card(page, "Decisions").get_by_role("row").filter(has_text="Only expected")).to_contain_text(
        "late"
    )
