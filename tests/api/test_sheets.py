"""Sheets in and out of the service."""

import csv
import io

import openpyxl
import pytest

from supplyroute.examples import example
from tests.instances import quick
from tests.processes import problem_in
from tests.sheets.clean import HASHES, TABLES, as_csv, as_xlsx, tables, with_cell


@pytest.fixture
def api(store):
    with store.client() as client, store.worker():
        yield client


def form(files):
    return [("files", file) for file in files]


def rows(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def test_a_workbook_or_its_csv_files_become_a_batch(api):
    book = tables(notes=[["hello"]])
    for request in ({"content": as_xlsx(book)[0][1]}, {"files": form(as_csv(book))}):
        checked = api.post("/v1/batches/validate", **request).json()
        assert [item["validation"]["input_hash"] for item in checked["items"]] == HASHES
        batch = api.post("/v1/batches", **request).json()
        assert [item["job"]["input_hash"] for item in batch["items"]] == HASHES
        assert [warning["code"] for warning in api.poll_batch(batch, 0)["warnings"]] == ["sheet_ignored"]

    batch = api.post("/v1/batches", files=form(as_xlsx(with_cell("inventory", 2, "on_hand", -1)))).json()
    assert batch["counts"]["refused"] == 1
    cell = batch["items"][0]["error"]["errors"][0]["cell"]
    assert cell == {"sheet": "inventory", "row": 2, "column": "C", "heading": "on_hand"}


def test_one_part_can_go_to_its_own_route(api):
    assert "/v1/batches" in problem_in(api.post("/v1/routing", content=as_xlsx(TABLES)[0][1]), 422)["detail"]
    book = tables(parts=TABLES["parts"][:2], settings=[["setting", "value"], ["other_parts", "ignore"]])
    job = api.post("/v1/routing", files=form(as_csv(book))).json()
    assert (job["input_hash"], {warning["code"] for warning in job["warnings"]}) == (
        HASHES[0],
        {"row_ignored"},
    )
    problem_in(api.post("/v1/batches", content=b"part", headers={"Content-Type": "text/csv"}), 422)
    problem_in(api.post("/v1/batches", content=b"x", headers={"Content-Type": "multipart/form-data"}), 400)


def test_the_worklist_has_each_parts_latest_plan_and_everything_exports(api):
    name = '=2500/1222"\r\né'
    batch = api.poll_batch(api.submit_batch([quick(name), quick("Q")]))
    later = api.finish(api.submit(quick("Q") | {"barred": [{"type": "truck"}]}))
    first = batch["items"][0]["job"]["id"]
    frontier = api.finish(api.submit({"instance": quick("Q"), "shortage_costs": [50]}, "frontier"))
    steps = [job for job in api.get("/v1/jobs").json()["jobs"] if not job["posted"]]
    assert [job["label"] for job in steps] == ["Q"]  # solved at another rate, so it is not Q's plan
    assert api.get("/v1/jobs", params={"children": False}).json()["jobs"][0]["id"] == frontier["id"]
    worklist = api.get("/v1/worklist").json()
    assert [job["id"] for job in worklist["jobs"]] == [first, later["id"]]
    assert [entry["part"] for entry in worklist["worklist"]] == [name]

    as_text = {"format": "csv"}
    assert [row["part"] for row in rows(api.get("/v1/worklist/export", params=as_text))] == [f"'{name}"]
    assert len(rows(api.get(f"/v1/batches/{batch['id']}/export", params=as_text))) == 2
    response = api.get(f"/v1/jobs/{first}/export")
    assert response.headers["Content-Disposition"] == 'attachment; filename="plan-_2500_1222_.xlsx"'
    summary = dict(zip(*openpyxl.load_workbook(io.BytesIO(response.content))["summary"].values, strict=True))
    assert (summary["total"], summary["do_nothing"]) == (10, 1200)


def test_a_batch_of_a_kind_with_no_worklist_exports_its_jobs_tables(api):
    instances = [example("stock-target"), {"part": "faulty"}]
    batch = api.poll_batch(
        api.post("/v1/batches", json={"kind": "stock-target", "instances": instances}).json()
    )
    as_text = {"format": "csv"}
    own = rows(api.get(f"/v1/jobs/{batch['items'][0]['job']['id']}/export", params=as_text))

    *solved, refused = rows(api.get(f"/v1/batches/{batch['id']}/export", params=as_text))

    assert own
    assert [{key: row[key] for key in own[0]} for row in solved] == own
    assert refused["status"] == "refused"
    book = openpyxl.load_workbook(io.BytesIO(api.get(f"/v1/batches/{batch['id']}/export").content))
    assert refused["warnings"] in [cell for row in book["notes"].values for cell in row]
