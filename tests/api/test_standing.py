"""The service says where each plan stands, and its exports say the same."""

import csv
import io
from contextlib import closing

import openpyxl
import pytest

from tests.instances import day, quick, sharing_a_box, sharing_a_run
from tests.processes import SERVER, Server
from tests.solver.routing.test_swaps import EARLY, LATE, crossing


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with closing(Server(SERVER, tmp_path_factory.mktemp("store"))) as running, running.worker():
        yield running


@pytest.fixture(autouse=True)
def no_parts_yet(server, empty_ledger):
    server.redis.delete("supplyroute:posted")


def exported(api, path, *columns):
    text = api.get(f"/v1/{path}/export", params={"format": "csv"}).content.decode("utf-8-sig")
    return [tuple(row.get(name, "") for name in columns) for row in csv.DictReader(io.StringIO(text))]


def today(api):
    return api.get("/v1/worklist").json()


def enact(api, **request):
    return api.post("/v1/ledger", json=request).raise_for_status().json()["entries"]


def solved(api, *documents):
    return api.poll_batch(api.submit_batch(list(documents)))


@pytest.mark.parametrize(
    "edit", [{"quantity": 80}, {"quantity": 80, "depart": day(3), "arrive": day(4)}], ids=["units", "day"]
)
def test_an_edited_move_is_listed_and_exported_as_it_was_enacted(api, edit):
    batch = solved(api, quick(f"edited {len(edit)}"))
    [advised] = batch["worklist"]
    job_id = advised["job_id"]
    [entry] = enact(api, job_id=job_id, decisions=[advised["decision"] | edit])

    for listing in (today(api), api.poll_batch(batch), api.get(f"/v1/jobs/{job_id}/worklist").json()):
        [row] = listing["worklist"]
        assert (row["status"], row["edited"], row["enacted"]) == ("enacted", True, entry)
        assert listing["parts"][0]["stale_reasons"] == ["ledger_changed"]
    for path in ("worklist", f"batches/{batch['id']}", f"jobs/{job_id}"):
        assert exported(api, path, "status", "quantity", "depart") == [("enacted", "80", entry["depart"])]

    api.delete(f"/v1/ledger/{entry['id']}")
    assert exported(api, "worklist", "status", "quantity") == [("", "100")]


def test_doing_as_advised_leaves_a_plan_sound_and_another_move_does_not(api):
    [row] = solved(api, quick("advised"))["worklist"]
    enact(api, job_id=row["job_id"], decision_ids=[row["decision"]["id"]])
    assert today(api)["parts"][0]["stale_reasons"] == []

    back = {"type": "truck", "from": "B", "to": "A", "mode": "truck", "quantity": 5}
    enact(api, part="advised", decisions=[back | {"depart": day(5), "arrive": day(6)}])
    assert today(api)["parts"][0]["stale_reasons"] == ["ledger_changed"]
    assert exported(api, "worklist", "status", "quantity") == [("enacted", "100"), ("enacted", "5")]


def test_a_move_whose_day_has_passed_is_not_exported_as_due(api):
    batch = solved(api, sharing_a_run("monday"), sharing_a_box("later", diverts=True))
    solved(api, quick("tuesday") | {"as_of": day(1)})

    for path in ("worklist", f"batches/{batch['id']}"):
        rows = {part: rest for part, *rest in exported(api, path, "part", "status", "days_to_act")}
        assert rows["monday"] == ["expired", "-1"]
        assert rows["later"] == ["stale", "1"]


def test_a_container_that_slipped_by_a_month_does_not_outdate_every_plan(api):
    reroute = {"type": "reroute", "container": "MSKU1234565", "from": "A", "to": "B", "mode": "rail"}
    [entry] = enact(api, part="slipped", decisions=[reroute | {"arrive": day(-30)}])
    [standing] = solved(api, sharing_a_box("slipped", diverts=True))["parts"]
    assert standing["stale_reasons"] == []

    api.delete(f"/v1/ledger/{entry['id']}")
    assert today(api)["parts"][0]["stale_reasons"] == ["ledger_changed"]


def test_a_batch_owns_up_to_a_later_plan_of_its_part(api):
    batch = solved(api, quick("twice"))
    solved(api, quick("twice"))
    assert api.poll_batch(batch)["worklist"][0]["status"] == "open"

    later = api.finish(api.submit(quick("twice") | {"shortage_cost": 2}))
    [standing] = api.poll_batch(batch)["parts"]
    assert (standing["stale_reasons"], standing["newer_job_id"]) == (["replaced"], later["id"])


def test_a_box_that_one_part_diverts_and_another_counts_on_is_named(api):
    batch = solved(
        api,
        sharing_a_box("diverts", diverts=True),
        sharing_a_box("waits", "msku 123456-5", diverts=False),
        sharing_a_box("elsewhere", "TGHU7654321", diverts=False),
    )
    hint, warning = batch["warnings"]
    assert hint["code"] == "parts_share_containers"
    assert warning["message"] == (
        "Container MSKU1234565 holds 2 parts and can go only one way. "
        "It is sent to B by rail for diverts; still counted on at A by rail for waits. "
        "To plan them together, use `route-together` or /v1/joint-routing."
    )
    assert [row["conflicts"] for row in today(api)["worklist"]] == [[warning]]
    for path in ("worklist", f"batches/{batch['id']}"):
        assert exported(api, path, "part", "status", "conflicts") == [
            ("diverts", "", warning["message"]),
            ("waits", "conflict", warning["message"]),
        ]

    # The box is gone for the other part even once the diversion has left the advice.
    [row] = batch["worklist"]
    enact(api, job_id=row["job_id"], decision_ids=[row["decision"]["id"]])
    assert solved(api, sharing_a_box("diverts", diverts=True))["worklist"] == []
    assert today(api)["warnings"] == [warning]


def diverted_for_another_part(api, *waiting):
    batch = solved(api, sharing_a_box("diverts", diverts=True), *waiting)
    [row] = [each for each in batch["worklist"] if each["part"] == "diverts"]
    [entry] = enact(api, job_id=row["job_id"], decision_ids=[row["decision"]["id"]])
    api.delete("/v1/worklist", params={"part": "diverts"})
    return entry


@pytest.mark.parametrize("is_indexed", [True, False], ids=["this release", "an earlier one"])
def test_a_diversion_holds_for_every_part_in_the_box(api, server, is_indexed):
    waits = sharing_a_box("waits", "msku 123456-5", diverts=False)
    entry = diverted_for_another_part(api, waits)
    if not is_indexed:
        server.redis.delete(*server.redis.keys("supplyroute:ledger:containers*"))

    [standing] = today(api)["parts"]
    assert standing["stale_reasons"] == ["ledger_changed"]
    assert exported(api, "worklist", "part", "status", "to", "quantity") == [("waits", "enacted", "B", "")]

    result = api.finish(api.submit(waits))["result"]
    what_if = api.post("/v1/routing/evaluate", json={"instance": waits, "decisions": []}).json()
    for plan in (result, what_if):
        assert [(each["id"], each["effect"]) for each in plan["ledger_entries"]] == [
            (entry["id"], "rerouted")
        ]
        assert plan["cost"]["total"] == 1500  # 100 short for 15 days
    assert today(api)["parts"][0]["stale_reasons"] == []

    api.delete(f"/v1/ledger/{entry['id']}")
    assert today(api)["parts"][0]["stale_reasons"] == ["ledger_changed"]
    assert api.finish(api.submit(waits))["result"]["cost"]["total"] == 0


def test_a_box_that_went_to_a_site_without_the_part_is_not_counted(api):
    waits = sharing_a_box("waits", diverts=False)
    waits["sites"].pop()
    waits["ports"][0]["routes"].pop()
    diverted_for_another_part(api)

    result = api.finish(api.submit(waits))["result"]
    assert result["cost"]["total"] == 1500
    assert "enacted_site_unknown" in [warning["code"] for warning in result["warnings"]]
    assert today(api)["parts"][0]["stale_reasons"] == []


def test_the_same_diversion_is_enacted_for_all_and_another_is_refused(api):
    entry = diverted_for_another_part(api, sharing_a_box("agrees", "MSKU 123456", diverts=True))
    assert [row["status"] for row in today(api)["worklist"]] == ["enacted"]
    assert today(api)["parts"][0]["stale_reasons"] == []

    elsewhere = {"type": "reroute", "container": "msku1234565", "to": "C", "mode": "rail", "arrive": day(5)}
    answer = api.post("/v1/ledger", json={"part": "third", "decisions": [elsewhere]})
    assert answer.status_code == 409
    assert f"{entry['id']} of part diverts" in answer.json()["detail"]
    enact(api, part="third", decisions=[elsewhere | {"arrive": day(90)}])


def test_parts_that_send_a_box_the_same_way_do_not_conflict(api):
    batch = solved(api, sharing_a_box("one", diverts=True), sharing_a_box("other", diverts=True))
    codes = [warning["code"] for warning in batch["warnings"]]
    assert (len(batch["worklist"]), codes) == (2, ["parts_share_containers"])


def test_a_milk_run_that_parts_overfill_is_named(api):
    batch = solved(api, *(sharing_a_run(f"run {number}") for number in range(6)))
    [warning] = batch["warnings"]
    assert "from A to B on 2027-03-01 takes 10 pallets, but 6 parts put 42 on it" in warning["message"]
    assert [row["conflicts"] for row in batch["worklist"]] == [[warning]] * 6
    assert exported(api, f"jobs/{batch['worklist'][0]['job_id']}", "conflicts") == [(warning["message"],)]


def test_exports_list_the_parts_that_have_warnings_or_no_plan(api):
    flaw = {"containers": [{"quantity": units} for units in range(1, 9)]}
    idle = quick("idle") | flaw | {"truck_lanes": []}
    batch = solved(api, quick("moves") | flaw, idle, quick("refused") | {"sites": []})

    rows = exported(api, f"batches/{batch['id']}", "part", "status", "warnings")
    assert [row[:2] for row in rows] == [("moves", ""), ("idle", "no moves"), ("refused", "refused")]
    assert all(row[2] for row in rows)
    notes = openpyxl.load_workbook(io.BytesIO(api.get("/v1/worklist/export").content))["notes"]
    assert [row[0] for row in notes.values].count("idle") == 8


def test_a_part_is_off_the_list_until_it_is_posted_again(api):
    mistake = quick("2500/12 & co") | {"as_of": day(1)}
    solved(api, quick("2500/12 & co"))
    batch = solved(api, sharing_a_run("kept"))
    solved(api, mistake)
    assert api.poll_batch(batch)["worklist"][0]["status"] == "expired"

    left = api.delete("/v1/worklist", params={"part": "2500/12 & co"}).json()
    for listing in (left, today(api), api.poll_batch(batch)):
        assert [(row["part"], row["status"]) for row in listing["worklist"]] == [("kept", "open")]
    assert api.delete("/v1/worklist", params={"part": "unknown"}).status_code == 404

    solved(api, mistake)
    assert [job["label"] for job in today(api)["jobs"]] == ["2500/12 & co", "kept"]


def test_a_swap_is_exported_as_one_and_expires_whole(api):
    batch = solved(api, crossing(EARLY, LATE), quick("single"))
    swap = batch["worklist"][0]["decision"]["reason"]["swap"]["id"]
    assert exported(api, "worklist", "container", "act_by", "swap", "swap_saving") == [
        ("early", day(0), swap, "280"),
        ("late", day(0), swap, ""),
        ("", day(0), "", ""),
    ]

    solved(api, quick("single") | {"as_of": day(1)})
    assert [row["status"] for row in today(api)["worklist"] if row["part"] == "P"] == ["expired"] * 2
