"""What was assumed in reading sheets is shown wherever their parts are, and with no other post."""

import json
from contextlib import closing

import pytest

import supplyroute
from tests.api.test_standing import exported, today
from tests.processes import SERVER, Server, problem_in, run
from tests.sheets import small

pytestmark = pytest.mark.filterwarnings("ignore::supplyroute.ReadingWarning")

WITH_TOTAL = small.files(
    inventory="part,site,on_hand,cv,buyer\nP1,Lyon,300,0.2,Ann\nP1,Graz,2500,0.2,Ann\nTotal,,2800,,"
)
SAID = small.said(WITH_TOTAL)["row_ignored"]
UPLOAD = [("files", file) for file in WITH_TOTAL]
AS_JSON = json.loads(small.CLEAN.json_text())


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with closing(Server(SERVER, tmp_path_factory.mktemp("store"))) as running, running.worker():
        yield running


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "sheets").mkdir()
    for name, content in WITH_TOTAL:
        (tmp_path / "sheets" / name).write_bytes(content)
    return tmp_path / "sheets"


def messages(holder):
    return [warning["message"] for warning in holder["warnings"]]


def on_today(api):
    [job] = today(api)["jobs"]
    assert job["headline"]["warning_count"] == len(job["headline"]["warnings"])
    return messages(job["headline"])


def test_a_batchs_parts_have_them_in_every_list_and_export(api):
    batch = api.poll_batch(api.post("/v1/batches", files=UPLOAD).json())
    job = batch["items"][0]["job"]

    assert [warning["code"] for warning in batch["warnings"]] == ["row_ignored", "column_ignored"]
    assert messages(job["headline"]) == on_today(api) == messages(api.poll(job)["result"]) == [SAID]
    for path in ("worklist", f"batches/{batch['id']}", f"jobs/{job['id']}"):
        assert set(exported(api, path, "part", "warnings")) == {("P1", SAID)}

    what_if = {"instance": AS_JSON, "decisions": []}
    saved = api.post(
        "/v1/routing/evaluate/export", params={"format": "csv", "job_id": job["id"]}, json=what_if
    )
    assert SAID in saved.text


def test_the_cache_gives_them_to_no_other_post(api):
    assert messages(api.finish(api.post("/v1/routing", files=UPLOAD).json())["result"]) == [SAID]

    again = api.submit(AS_JSON)
    assert (again["cached"], messages(again["result"]), on_today(api)) == (True, [], [])
    assert messages(api.post("/v1/routing", files=UPLOAD).json()["result"]) == [SAID]


def test_batches_that_share_a_job_keep_their_own(store):
    with store.client() as api:
        sheets = api.post("/v1/batches", files=UPLOAD).json()
        clean = api.submit_batch([AS_JSON])
        with store.worker():
            one, other = (api.poll_batch(batch)["items"][0]["job"] for batch in (sheets, clean))
    assert one["id"] == other["id"]
    assert (messages(one["headline"]), messages(other["headline"])) == ([SAID], [])


def test_sheets_that_python_reads_take_them_to_the_service(api, folder):
    with supplyroute.Client(str(api.base_url)) as client:
        assert messages(supplyroute.solve(folder, service=client).model_dump()) == on_today(api) == [SAID]
        api.submit(AS_JSON)
        client.wait_for_batch(client.submit_batch(folder))
        assert on_today(api) == [SAID]


def test_results_have_them_without_a_service(folder, tmp_path):
    results = [supplyroute.solve(folder), *supplyroute.solve_many(folder), supplyroute.evaluate(folder, [])]
    assert [messages(result.model_dump()) for result in results] == [[SAID]] * 3

    done = run("route", folder, "--json", "--out", tmp_path / "plan.csv")
    assert messages(json.loads(done.stdout)) == [SAID]
    assert SAID in (tmp_path / "plan.csv").read_text()


def test_malformed_ones_are_refused(api):
    problem = problem_in(api.post("/v1/routing", json=AS_JSON | {"reading_warnings": ["hidden"]}), 422)
    assert [fault["path"] for fault in problem["errors"]] == ["reading_warnings"]
