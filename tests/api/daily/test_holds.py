"""Bars and snoozes last beyond the next upload."""

import pytest

from tests.api.daily.mornings import csv_rows, on_day, plan, read, rows_by_part, shipped, trucked
from tests.api.joint import families
from tests.instances import day
from tests.processes import problem_in
from tests.solver.routing.test_swaps import EARLY, LATE, crossing


def post_hold(api, part, kind, until, move=None, **fields):
    return api.post(
        "/v1/holds", json={"part": part, "kind": kind, "until": day(until), "move": move} | fields
    )


def hold(api, *terms, **fields):
    answer = post_hold(api, *terms, **fields)
    assert answer.status_code == 201, answer.text
    assert answer.json()["warnings"] == []
    for job in answer.json()["jobs"]:
        api.finish(job)
    return answer.json()["hold"]


def test_a_bar_holds_for_every_way_of_posting_until_its_last_day(api):
    document = shipped("kept")
    [row] = plan(api, document)["worklist"]
    bar = hold(api, "kept", "bar", 1, {"container": "box of kept"}, note="Customs has it.")
    [standing] = read(api, "worklist")["parts"]
    assert (standing["holds"], standing["stale_reasons"], rows_by_part(api)) == ([bar], [], {})

    tuesday = on_day(1, document)
    result = api.finish(api.submit(tuesday))["result"]
    said = f"A bar on reroutes of box of kept is in force through {day(1)}. Customs has it."
    assert (result["decisions"], result["warnings"][-1]["message"]) == ([], said)
    assert plan(api, tuesday)["worklist"] == []
    assert families.plan(api, tuesday, on_day(1, trucked("other")))["result"]["plans"][0]["decisions"] == []
    priced = api.post(
        "/v1/routing/evaluate", json={"instance": tuesday, "decisions": [row["decision"]]}
    ).json()
    assert priced["violations"][0]["message"] == f"It is barred through {day(1)}, by hold {bar['id']}."

    assert plan(api, on_day(1, document | {"containers": []}))["worklist"] == []  # it may outlive its box
    assert len(plan(api, on_day(2, document))["worklist"]) == 1
    assert (read(api, "holds")["holds"], read(api, "holds", ended=True)["holds"]) == ([], [bar])


def test_a_lane_is_open_again_after_its_bar(api):
    plan(api, trucked("strike"))
    hold(api, "strike", "bar", 4, {"from": "A"})
    assert rows_by_part(api)["strike"]["decision"]["depart"] == day(5)
    longer = hold(api, "strike", "bar", 6, {"from": "A"})
    assert (rows_by_part(api)["strike"]["decision"]["depart"], read(api, "holds")["holds"]) == (
        day(7),
        [longer],
    )

    api.finish(api.delete(f"/v1/holds/{longer['id']}").json()["jobs"][0])
    assert rows_by_part(api)["strike"]["decision"]["depart"] == day(4)
    actions = [each["action"] for each in read(api, "audit", part="strike")["records"]]
    assert actions == ["lift_hold", "set_hold", "set_hold"]
    problem_in(api.delete(f"/v1/holds/{longer['id']}"), 404)


def test_a_plan_from_before_a_bar_is_stale_for_all_its_parts(api):
    families.plan(api, families.on_truck("one"), families.on_truck("two"))
    bar = hold(api, "one", "bar", 20, {"type": "truck"}, replan=False)
    assert [part["stale_reasons"] for part in read(api, "worklist")["parts"]] == [["bars_changed"]] * 2
    api.delete(f"/v1/holds/{bar['id']}?replan=false").raise_for_status()
    assert [load["status"] for load in read(api, "worklist")["loads"]] == ["open"]


def test_planning_a_joint_job_again_leaves_newer_data_alone(api):
    families.plan(api, *map(families.on_truck, ("one", "two", "three")))
    [newer] = plan(api, families.on_truck("three", 5))["worklist"]
    hold(api, "one", "bar", 20, {"type": "truck"})
    rows = rows_by_part(api)
    assert (list(rows), rows["three"]["job_id"], rows["two"]["status"]) == (
        ["three", "two"],
        newer["job_id"],
        "open",
    )


def test_a_snooze_marks_moves_and_changes_no_plan(api):
    plan(api, trucked("later"), crossing(EARLY, LATE))
    hold(api, "later", "snooze", 0)
    hold(api, "P", "snooze", 0, {"container": "early"})
    assert [row["status"] for row in read(api, "worklist")["worklist"]] == ["snoozed"] * 3
    assert [row["status"] for row in csv_rows(api.get("/v1/worklist/export?format=csv"))] == ["snoozed"] * 3
    assert csv_rows(api.get("/v1/worklist/export?format=csv&view=carrier")) == []

    plan(api, on_day(1, trucked("later")))
    assert rows_by_part(api)["later"]["status"] == "open"


def test_one_part_cannot_snooze_a_truck_that_others_are_on(api):
    families.plan(api, families.on_truck("one"), families.on_truck("two"))
    for part, status in (("one", "open"), ("two", "snoozed")):
        hold(api, part, "snooze", 1)
        listing = read(api, "worklist")
        assert [each["status"] for each in (*listing["loads"], *listing["worklist"])] == [status] * 3


@pytest.mark.parametrize(
    ("until", "move", "path"),
    [
        (3, None, "move"),
        (3, {"to": "Z"}, "move.to"),
        (3, {"type": "truck", "from": "B"}, "move"),
        (3, {}, "move.type"),
        (-1, {"to": "B"}, "until"),
    ],
)
def test_a_bar_that_would_bar_nothing_is_refused(api, until, move, path):
    problem_in(post_hold(api, "sound", "bar", 3, {"to": "B"}), 404)
    plan(api, trucked("sound"))
    [fault] = problem_in(post_hold(api, "sound", "bar", until, move), 422)["errors"]
    assert (fault["path"], read(api, "holds", ended=True)["holds"]) == (path, [])
