"""A what-if is answered beside the live plan, and a correction replaces it."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.api.daily.mornings import enact, plan, read, rows_by_part, shipped, trucked
from tests.api.joint import families
from tests.instances import day
from tests.processes import PATIENCE_SECONDS, problem_in

LATE = {"type": "vessel_late", "vessel": "Aurora", "days": 5}


def what_if(api, *changes, **fields):
    answer = api.post("/v1/what-ifs", json={"changes": changes} | fields)
    assert answer.status_code == 202, answer.text
    found = api.get(answer.headers["Location"], params={"wait": PATIENCE_SECONDS}).json()
    assert [item["error"] for item in found["items"]] == [None] * len(found["items"])
    return found


def correct(api, *changes, **fields):
    answer = api.post("/v1/corrections", json={"changes": changes} | fields)
    assert answer.status_code == 202, answer.text
    return [each["message"] for each in answer.json()["corrected"]], list(
        map(api.finish, answer.json()["jobs"])
    )


def costs(found):
    return tuple(round(found["totals"][name], 6) for name in ("live", "kept", "replanned"))


def stock(value, site="A"):
    return {"type": "figure", "site": site, "field": "on_hand", "value": value}


def test_a_late_vessel_is_priced_for_the_parts_aboard_and_the_worklist_is_untouched(api):
    with_air = shipped("flown")
    with_air["ports"][0]["routes"][1]["lead_days"] = 3
    with_air["ports"][0]["routes"].append({"site": "B", "mode": "air", "cost": 60, "lead_days": 0})
    plan(api, shipped("stuck"), with_air, trucked("ashore"))
    before = read(api, "worklist"), read(api, "batches")

    # The boxes now dock on day 9. One is usable on day 11, and the other on day 13, or by air on day 10.
    found = what_if(api, LATE, name="Storm")
    assert (found["messages"], found["unaffected"]) == (["Aurora is 5 days late."], 1)
    assert costs(found) == (10 + 10, 310 + 510, 310 + 250)
    stuck, flown = (item["result"]["parts"][0] for item in found["items"])
    assert (stuck["part"], stuck["live_runs_out"], stuck["runs_out"]["date"]) == ("stuck", None, day(8))
    assert "now goes by air" in flown["moves"][0]["message"]

    assert (read(api, "worklist"), read(api, "batches")) == before
    assert read(api, "what-ifs")["what_ifs"][0]["name"] == "Storm"
    assert api.delete(f"/v1/what-ifs/{found['id']}").json() == found


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"type": "lane_closed", "from": "A", "to": "B", "first": day(3), "last": day(9)}, (10, 800, 10)),
        ({"type": "site_closed", "site": "B", "first": day(0), "last": day(6)}, (10, 800, 210)),
        ({"type": "demand", "percent": 10}, (10, 90, 90)),
        (stock(60), (10, 800, 330)),
    ],
    ids=lambda each: each["type"] if isinstance(each, dict) else "",
)
def test_each_change_costs_what_it_does_by_hand(api, change, expected):
    plan(api, trucked("one"), trucked("other"))
    assert costs(what_if(api, change, parts=["one"])) == expected


def test_what_is_enacted_is_sunk_and_waits_like_any_booking(api):
    plan(api, trucked("truck"), shipped("box"))
    for row in rows_by_part(api).values():
        enact(api, row)
    # Both were to arrive on day 5. They now do on day 9, so one part is short for 4 days and one for 2.
    found = what_if(api, {"type": "site_closed", "site": "B", "first": day(5), "last": day(8)})
    assert costs(found) == (0, 600, 600)


def test_parts_that_were_planned_together_are_tried_together(api):
    families.plan(api, families.short_at_b("one"), families.short_at_b("two"))
    found = what_if(api, {"type": "lane_closed", "from": "A", "to": "B", "first": day(2), "last": day(2)})
    [item] = found["items"]
    assert (item["label"], costs(found)) == ("2 parts", (50, 2 * 20 * 10 * 5, 50))
    assert [part["decisions"][0]["depart"] for part in item["result"]["parts"]] == [day(1)] * 2
    assert [each["code"] for each in item["result"]["warnings"]] == ["move_ruled_out"]


def test_a_corrected_figure_is_planned_as_if_it_had_been_posted(api):
    plan(api, trucked("counted"), trucked("other"))
    said, [job] = correct(api, stock(60), parts=["counted"], note="Counted again.")
    assert said == ["The on_hand of A was corrected from 100 to 60. Counted again."]
    assert (
        job["result"]["warnings"][0]["message"]
        == read(api, "audit")["records"][0]["details"]["message"]
        == said[0]
    )
    assert {part: row["decision"]["quantity"] for part, row in rows_by_part(api).items()} == {
        "counted": 60,
        "other": 100,
    }

    posted = trucked("counted")
    posted["sites"][0]["on_hand"] = 60
    assert api.post("/v1/routing/validate", json=posted).json()["input_hash"] == job["input_hash"]


def test_corrections_that_are_made_at_once_are_all_kept(api):
    plan(api, trucked("busy"))
    figures = [(site, field) for site in "AB" for field in ("on_hand", "backlog")]

    def set_to_seven(figure):
        change = {"type": "figure", "site": figure[0], "field": figure[1], "value": 7}
        return api.post("/v1/corrections", json={"parts": ["busy"], "changes": [change]}).raise_for_status()

    with ThreadPoolExecutor(len(figures)) as pool:
        list(pool.map(set_to_seven, figures))

    [latest] = [job for job in read(api, "worklist")["jobs"] if job["label"] == "busy"]
    sites = read(api, f"jobs/{latest['id']}/input")["sites"]
    assert [(site["on_hand"], site["backlog"]) for site in sites] == [(7, 7), (7, 7)]


def test_a_vessel_is_corrected_for_every_part_and_an_entry_can_still_be_taken_back(api):
    plan(api, shipped("one"), shipped("two"))
    families.plan(api, shipped("three"), trucked("four"))
    entry = enact(api, rows_by_part(api)["one"])
    said, jobs = correct(api, LATE | {"days": 1})
    assert (len(said), [job["label"] for job in jobs]) == (3, ["one", "two", "2 parts"])
    assert {row["decision"]["arrive"] for row in rows_by_part(api).values() if row["part"] != "four"} == {
        day(6)
    }

    api.delete(f"/v1/ledger/{entry['id']}")
    correct(api, {"type": "figure", "container": "box of one", "field": "port_eta", "value": day(6)})
    assert rows_by_part(api)["one"]["decision"]["arrive"] == day(7)


@pytest.mark.parametrize(
    ("route", "change", "said"),
    [
        ("what-ifs", LATE | {"vessel": "Aurore"}, "did you mean 'Aurora'?"),
        ("what-ifs", LATE | {"site": "A"}, "has no meaning for vessel_late"),
        ("what-ifs", {"type": "demand", "percent": 5, "first": day(90)}, "check its dates"),
        ("corrections", {"type": "demand", "percent": 5}, "only for a what-if"),
        ("corrections", stock(0), "has already"),
        ("corrections", stock(-1), "a number from 0 up"),
        ("corrections", stock(day(1)), "should be a number"),
        ("corrections", stock(1) | {"field": "onhand"}, "did you mean 'on_hand'?"),
    ],
)
def test_a_change_that_makes_no_sense_is_refused(api, route, change, said):
    plan(api, shipped("sound"))
    [fault] = problem_in(api.post(f"/v1/{route}", json={"parts": ["sound"], "changes": [change]}), 422)[
        "errors"
    ]
    assert said in fault["message"]
    problem_in(api.post(f"/v1/{route}", json={"parts": ["unknown"], "changes": [LATE]}), 404)
