"""An allocation is priced, enacted and solved again on top of the ledger."""

import json

from tests.api.daily.mornings import csv_rows, on_day, read, trucked
from tests.instances import container, day, shipping_route, site, warehouse_part
from tests.processes import problem_in, run


def supplied(name):
    """A needs 100 on day 8, and is short for 600 without. Two loads of 50 on day 0 cost 10."""
    route = shipping_route("sea", "A", 50, 5, 4, dates=[day(0)])
    return warehouse_part(
        site("A", daily=[0] * 8 + [100] + [0] * 11), shipping_routes=[route], part={"id": name}
    )


def allocate(api, document):
    return api.finish(api.submit(document, "allocation"))


def test_an_enacted_shipment_is_marked_counted_once_and_tracked(api):
    job = allocate(api, supplied("sent"))
    [shipment] = job["result"]["shipments"]
    request = {"moves": [{"job_id": job["id"], "id": shipment["id"]}], "booking_reference": "BK-7"}
    [entry] = api.post("/v1/worklist/enact", json=request).json()["entries"]
    assert (entry["id"], entry["to"], entry["route"], entry["loads"]) == (shipment["id"], "A", "sea", 2)
    assert api.post("/v1/worklist/enact", json=request).json()["added"] == 0

    listed = read(api, "worklist", kind="allocation")
    assert (listed["worklist"][0]["status"], listed["parts"][0]["stale_reasons"]) == ("enacted", [])
    [row] = csv_rows(api.get(f"/v1/jobs/{job['id']}/export?view=carrier&format=csv"))
    assert {"BK-7", "confirmed"} <= set(row.values())

    again = allocate(api, supplied("sent"))["result"]
    assert (again["shipments"], again["cost"]["total"]) == ([], 0)
    assert read(api, "ledger")["tracking"][entry["id"]]["state"] == "waiting"

    afloat = {"warehouse": {"on_hand": 0}, "containers": [container("box", "A", 3, 5, port=None)]}
    tomorrow = allocate(api, on_day(1, supplied("sent")) | afloat)["result"]
    assert sum(each["plan"]["arrivals"] for each in tomorrow["projection"]) == 100
    assert read(api, "ledger")["tracking"][entry["id"]]["state"] == "shown"

    api.delete(f"/v1/ledger/{entry['id']}")
    assert read(api, "worklist", kind="allocation")["parts"][0]["stale_reasons"] == ["ledger_changed"]


def test_an_edited_shipment_is_priced_exported_and_enacted(api):
    job = allocate(api, supplied("halved"))
    half = job["result"]["shipments"][0] | {"loads": 1}
    question = {"instance": supplied("halved"), "decisions": [half]}
    assert api.post("/v1/allocation/evaluate", json=question).json()["cost"]["total"] == 5 + 300

    [entry] = api.post("/v1/ledger", json={"job_id": job["id"], "decisions": [half]}).json()["entries"]
    assert entry["quantity"] == 50
    assert read(api, "worklist", kind="allocation")["worklist"][0]["edited"]
    nothing_more = api.post("/v1/allocation/evaluate", json=question | {"decisions": []})
    assert nothing_more.json()["cost"]["total"] == 300

    question["instance"]["options"]["use_ledger"] = False
    [row] = csv_rows(api.post("/v1/allocation/evaluate/export?format=csv", json=question))
    assert (row["loads"], row["status"]) == ("1", "enacted")


def test_routing_and_allocation_of_one_part_keep_to_their_own_entries(api):
    routed = api.finish(api.submit(trucked("both")))
    allocated = allocate(api, supplied("both"))
    [truck], [shipment] = routed["result"]["decisions"], allocated["result"]["shipments"]
    for job, move in ((routed, shipment), (allocated, truck)):
        refusal = problem_in(api.post("/v1/ledger", json={"job_id": job["id"], "decisions": [move]}), 422)
        assert refusal["errors"][0]["path"] == "decisions[0].type"
    for job, move in ((routed, truck), (allocated, shipment)):
        api.post("/v1/ledger", json={"job_id": job["id"], "decision_ids": [move["id"]]}).raise_for_status()

    for kind, document, move in (
        ("routing", trucked("both"), truck),
        ("allocation", supplied("both"), shipment),
    ):
        assert read(api, "worklist", kind=kind)["parts"][0]["stale_reasons"] == []
        job = api.submit(document, kind)
        assert [each["id"] for each in read(api, f"jobs/{job['id']}/input")["enacted"]] == [move["id"]]


def test_a_lasting_bar_on_its_routing_leaves_an_allocation_as_it_is(api):
    allocate(api, supplied("barred"))
    api.finish(api.submit(trucked("barred")))
    bar = {"part": "barred", "kind": "bar", "move": {"type": "truck"}, "until": day(5), "replan": False}
    api.post("/v1/holds", json=bar).raise_for_status()
    [standing] = read(api, "worklist", kind="allocation")["parts"]
    assert (standing["stale_reasons"], standing["holds"]) == ([], [])


def test_the_command_prices_a_result_and_applies_an_exported_ledger(api, tmp_path):
    job = allocate(api, supplied("filed"))
    api.post("/v1/ledger", json={"job_id": job["id"], "decisions": job["result"]["shipments"]})
    for name, document in {
        "part": supplied("filed"),
        "plan": job["result"],
        "ledger": read(api, "ledger/export"),
    }.items():
        (tmp_path / f"{name}.json").write_text(json.dumps(document))

    priced = run("evaluate", "part.json", "plan.json", cwd=tmp_path)
    assert "Book 2 x sea to A" in priced.stdout, priced.stderr
    solved = run("allocate", "part.json", "--ledger", "ledger.json", cwd=tmp_path)
    assert "100 units for A on sea leave on 2027-03-01" in solved.stdout, solved.stderr
