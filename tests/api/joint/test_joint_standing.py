"""Where a joint plan stands, by itself and among the other parts' plans."""

import io

from openpyxl import load_workbook

from tests.api.joint.families import enact, in_box, on_run, on_truck, only_load, plan, standing
from tests.instances import day, quick


def marks(worklist):
    return [(entry["status"], entry["days_left"]) for entry in worklist["loads"]]


def reasons(worklist):
    return {each["part"]: each["stale_reasons"] for each in worklist["parts"]}


def test_a_load_is_open_until_it_is_enacted(api):
    job = plan(api, on_truck("P"), on_truck("Q"))
    load = only_load(job)
    before = standing(api, job)
    assert (marks(before), before["loads"][0]["load"]) == ([("open", 2)], load)
    assert [(entry["part"], entry["load_id"]) for entry in before["worklist"]] == [
        ("P", load["id"]),
        ("Q", load["id"]),
    ]

    enact(api, job, load["id"])
    after = standing(api, job)
    assert (marks(after), reasons(after)) == ([("enacted", 2)], {"P": [], "Q": []})
    assert api.get("/v1/worklist").json()["loads"] == after["loads"]


def test_planning_one_part_again_outdates_the_whole(api):
    job = plan(api, on_truck("P"), on_truck("Q"))
    alone = api.finish(api.submit(on_truck("Q", 3)))
    assert reasons(standing(api, job)) == {"P": ["replaced"], "Q": ["replaced"]}

    latest = api.get("/v1/worklist").json()
    assert [each["id"] for each in latest["jobs"]] == [job["id"], alone["id"]]
    assert [(entry["job_id"], entry["status"]) for entry in latest["worklist"]] == [
        (job["id"], "stale"),
        (alone["id"], "open"),
    ]


def test_a_joint_plan_replaces_its_parts_own(api):
    batch = api.poll_batch(api.submit_batch([on_truck("P"), on_truck("Q")]))
    job = plan(api, on_truck("P"), on_truck("Q"))
    assert {each["newer_job_id"] for each in api.poll_batch(batch)["parts"]} == {job["id"]}
    assert [each["id"] for each in api.get("/v1/worklist").json()["jobs"]] == [job["id"]]


def test_another_parts_booking_on_its_lane_outdates_it(api):
    other = plan(api, on_truck("X"))
    job = plan(api, on_truck("P"), on_truck("Q"))
    enact(api, other, only_load(other)["id"])
    assert reasons(standing(api, job)) == {"P": ["ledger_changed"], "Q": ["ledger_changed"]}

    again = plan(api, on_truck("P"), on_truck("Q"))
    assert marks(standing(api, again)) == [("open", 2)]
    api.delete(f"/v1/ledger/{only_load(other)['id']}")
    assert marks(standing(api, again)) == [("stale", 2)]


def test_a_load_expires_by_the_newest_plans_day(api):
    job = plan(api, on_truck("P"), on_truck("Q"))
    api.finish(api.submit(quick("later") | {"as_of": day(3)}))
    assert marks(standing(api, job)) == [("expired", -1)]


def test_a_load_clashes_only_with_parts_outside_its_job(api):
    job = plan(api, in_box("P"), in_box("Q", needs_it=False), on_run("R"), on_run("S"))
    assert standing(api, job)["warnings"] == []

    api.finish(api.submit(in_box("X", needs_it=False)))
    codes = {
        entry["load"]["type"]: [conflict["code"] for conflict in entry["conflicts"]]
        for entry in standing(api, job)["loads"]
    }
    assert codes == {"reroute": ["container_shared"], "milk_run": []}


def test_one_part_is_taken_off_the_list_without_the_others(api):
    plan(api, on_truck("P"), on_truck("Q"), on_truck("R"))
    api.delete("/v1/worklist", params={"part": "P"})
    assert reasons(api.delete("/v1/worklist", params={"part": "R"}).json()) == {"Q": []}


def test_lists_do_not_read_the_result(api, server):
    job = plan(api, on_truck("P"), on_truck("Q"))
    server.redis.hset(f"supplyroute:job:{job['id']}", "result", "not JSON")
    for route in ("jobs", "worklist", "worklist/export", f"jobs/{job['id']}/worklist"):
        assert api.get(f"/v1/{route}").status_code == 200, route
    assert enact(api, job, only_load(job)["id"]).status_code == 201


def test_an_export_has_each_loads_marks(api):
    job = plan(api, on_truck("P"), on_truck("Q"))
    enact(api, job, only_load(job)["id"])
    workbook = load_workbook(io.BytesIO(api.get(f"/v1/jobs/{job['id']}/export").content))
    assert any("enacted" in row for row in workbook["loads"].values)
    assert api.get("/v1/worklist/export", params={"format": "csv"}).text.count("enacted") >= 2
