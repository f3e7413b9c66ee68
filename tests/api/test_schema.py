"""The service keeps to its OpenAPI document."""

import subprocess
from pathlib import Path

import schemathesis

from supplyroute.contracts.kinds import POSTED_KINDS
from supplyroute.examples import example
from tests.instances import quick, two_parts
from tests.processes import COMMAND

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)


def test_schemathesis_finds_no_server_error_and_no_reply_off_the_schema(store, tmp_path):
    # With no worker nothing ends, so no call may wait.
    (tmp_path / "schemathesis.toml").write_text('[parameters]\nwait = 0\nContent-Encoding = "identity"\n')
    with store.client() as api:
        command = [Path(COMMAND).with_name("schemathesis"), "run", f"{api.base_url}/openapi.json"]
        command += ["--checks", CHECKS, "--phases", "examples,fuzzing", "--max-examples", "6", "--seed", "1"]
        command += ["--suppress-health-check", "all"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=400)
        assert done.returncode == 0, done.stdout
        assert api.metric("submissions_total") >= len(POSTED_KINDS)


def test_real_results_keep_to_the_schema(store):
    with store.client() as api, store.worker():
        schema = schemathesis.openapi.from_dict(api.get("/openapi.json").json())
        api.finish(api.submit(two_parts(), "prioritization"))
        for kind in POSTED_KINDS:
            if kind.name != "prioritization":
                batch = api.poll_batch(api.submit_batch([example(kind.name), {}], kind=kind.name))
                assert batch["counts"]["succeeded"] == 1
                schema["/v1/batches/{id}"]["GET"].validate_response(api.get(f"/v1/batches/{batch['id']}"))
        job = api.finish(api.submit(quick() | {"horizon_days": 20}))
        request = {"job_id": job["id"], "decision_ids": [job["result"]["decisions"][0]["id"]]}
        schema["/v1/ledger"]["POST"].validate_response(api.post("/v1/ledger", json=request))
        for path in ("/v1/jobs", "/v1/batches", "/v1/ledger", "/v1/ledger/export"):
            schema[path]["GET"].validate_response(api.get(path))
        for job in api.get("/v1/jobs").json()["jobs"]:
            schema["/v1/jobs/{id}"]["GET"].validate_response(api.get(f"/v1/jobs/{job['id']}"))
