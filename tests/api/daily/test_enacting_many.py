"""Moves of many parts are entered in one write, or not at all."""

from tests.api.daily.mornings import enact, plan, read, rows_by_part, shipped, trucked
from tests.api.joint import families
from tests.processes import problem_in


def chosen(row, **fields):
    return {"job_id": row["job_id"], "id": row["decision"]["id"]} | fields


def enact_many(api, *moves, **fields):
    return api.post("/v1/worklist/enact", json={"moves": moves} | fields)


def test_moves_and_loads_of_several_jobs_are_entered_with_one_reference(api):
    plan(api, shipped("box"), trucked("truck"))
    job = families.plan(api, families.on_truck("one"), families.on_truck("two"))
    rows = rows_by_part(api)
    load = {"job_id": job["id"], "id": families.only_load(job)["id"]}
    moves = chosen(rows["box"]), chosen(rows["truck"], reference="TO-1"), load, chosen(rows["one"])

    answer = enact_many(api, *moves, booking_reference="BK-9", note="By phone")
    assert (answer.status_code, answer.json()["added"]) == (201, 4)
    entries = answer.json()["entries"]
    assert {(each["booking_reference"], each["note"]) for each in entries} == {("BK-9", "By phone")}
    assert [each["reference"] for each in entries] == [None, "TO-1", None, None]
    assert {row["status"] for row in rows_by_part(api).values()} == {"enacted"}
    assert [each["action"] for each in read(api, "audit", limit=4)["records"]] == ["enact"] * 4

    again = enact_many(api, *moves)
    assert (again.status_code, again.json()["added"]) == (200, 0)


def test_each_move_at_fault_is_named_and_none_is_entered(api):
    plan(api, shipped("box"), trucked("truck"))
    box, truck = map(rows_by_part(api).get, ("box", "truck"))
    moves = (
        chosen(box),
        chosen(truck, id="nothing"),
        chosen(truck, job_id="gone"),
        chosen(truck, plan_id="old"),
    )
    faults = problem_in(enact_many(api, *moves), 422)["errors"]
    assert [(each["path"], each["message"][:16]) for each in faults] == [
        ("moves[1]", "unknown decision"),
        ("moves[2]", "There is no such"),
        ("moves[3]", "The job has anot"),
    ]
    assert read(api, "ledger")["entries"] == []

    edited = enact(api, truck, decision_ids=[], decisions=[truck["decision"] | {"quantity": 80}])
    [fault] = problem_in(enact_many(api, chosen(box), chosen(truck)), 409)["errors"]
    assert (fault["path"], edited["id"] in fault["message"]) == ("moves[1]", True)
    assert read(api, "ledger")["entries"] == [edited]


def test_two_parts_cannot_send_one_box_two_ways_in_one_request(api):
    to_b, to_c = shipped("to B"), shipped("to C", needed_at="C")
    to_c["containers"] = to_b["containers"]
    plan(api, to_b, to_c)
    [fault] = problem_in(enact_many(api, *map(chosen, rows_by_part(api).values())), 409)["errors"]
    assert (fault["path"], fault["message"]) == ("moves[1]", "box of to B is rerouted twice.")
    assert read(api, "ledger")["entries"] == []
