"""A batch says what its parts share, and can be planned as one job."""

from supplyroute.examples import example_sheets
from tests.api.joint.families import enact, family, in_box, on_run, on_truck, only_load, plan
from tests.instances import quick
from tests.processes import problem_in


def together(api, batch):
    answer = api.post(f"/v1/batches/{batch['id']}/together")
    assert answer.status_code in (200, 202), answer.text
    assert answer.headers["Location"] == f"/v1/jobs/{answer.json()['id']}"
    return api.finish(answer.json())


def test_a_batch_and_its_validation_count_what_is_shared(api):
    parts = [on_truck("P"), on_truck("Q"), on_run("R"), on_run("S"), in_box("T"), in_box("U")]
    validation = api.post("/v1/batches/validate", json={"instances": parts}).json()
    for answer in (validation, api.poll_batch(api.submit_batch(parts))):
        assert answer["sharing"] == {"containers": 1, "lanes": 1, "milk_runs": 1}
        assert answer["warnings"][0]["code"] == "parts_share_containers"
        assert all("route-together" in warning["message"] for warning in answer["warnings"])

    assert api.submit_batch([on_truck("P"), on_truck("P", 3), on_run("R")])["sharing"] is None


def test_a_batch_is_planned_together_and_compared(api):
    job = together(api, api.submit_batch([on_truck("P"), on_truck("P"), on_truck("Q")]))
    assert [each and each["part"] for each in job["result"]["plans"]] == ["P", None, "Q"]
    assert (job["headline"]["cost"]["total"], job["headline"]["part_by_part"]["total"]) == (50, 50)


def test_a_faulty_part_keeps_its_box_where_it_is(api):
    result = together(api, api.submit_batch([in_box("P") | {"horizon_days": -1}, in_box("Q"), 7]))["result"]
    assert [(each["index"], each["part"]) for each in result["failures"]] == [(0, "P"), (2, None)]
    assert result["loads"] == []


def test_the_ledger_is_that_of_now(api):
    first = plan(api, on_truck("P"))
    enact(api, first, only_load(first)["id"])
    batch = api.submit_batch([on_truck("P"), on_truck("Q")])
    api.delete(f"/v1/ledger/{only_load(first)['id']}")
    assert len(only_load(together(api, batch))["contents"]) == 2


def test_a_batch_with_nothing_to_route_is_refused(api):
    for batch in (api.submit_batch([{}]), api.submit_batch([family(quick())], kind="joint-routing")):
        problem_in(api.post(f"/v1/batches/{batch['id']}/together"), 409)
    problem_in(api.post("/v1/batches/nothing/together"), 404)


def test_an_uploads_storage_sheet_is_kept_for_it(api):
    storage = b"site,max_pallets,overflow_cost_per_pallet_day\nMemphis,5,1\n"
    files = [("files", file) for file in (*example_sheets("routing"), ("storage.csv", storage))]
    batch = api.post("/v1/batches", files=files).json()
    api.delete(f"/v1/batches/{batch['id']}")
    of_batch = api.post(f"/v1/batches/{batch['id']}/together")
    direct = api.post("/v1/joint-routing", files=files, params={"compare_part_by_part": True})

    for answer in (of_batch, direct):
        assert answer.status_code == 202, answer.text
        api.cancel(answer.json())
        stored = api.get(f"/v1/jobs/{answer.json()['id']}/input").json()
        assert ([each["site"] for each in stored["storage"]], stored["options"]["compare_part_by_part"]) == (
            ["Memphis"],
            True,
        )
