"""Clients generated from a real service's OpenAPI document, with their generators' default settings."""

import io
import json
import re
import shutil
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from openpyxl import load_workbook

from supplyroute.contracts.kinds import KINDS
from supplyroute.examples import example
from supplyroute.sheets.formats.saving import XLSX_TYPE
from tests.instances import quick, two_parts
from tests.processes import SERVER, Server

pytestmark = pytest.mark.clients

HERE = Path(__file__).parent
PYTHON_TOOLS = HERE.parents[1] / ".clients/bin"
NODE_TOOLS = HERE / "node_modules/.bin"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with closing(Server(SERVER, tmp_path_factory.mktemp("store"))) as running, running.worker():
        yield running


@pytest.fixture
def examples(api, tmp_path):
    """Saves the document, and gives the example of each request's body by the name of its schema."""
    document = api.get("/openapi.json")
    (tmp_path / "openapi.json").write_bytes(document.content)
    posts = [path["post"] for path in document.json()["paths"].values() if "post" in path]
    bodies = [post["requestBody"]["content"]["application/json"] for post in posts if "requestBody" in post]
    return {body["schema"]["$ref"].rpartition("/")[2]: body["example"] for body in bodies}


def output(folder, *command, **options):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=400, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def instances(name):
    routed = example("routing") | {"options": {"work_limit": 1}}
    routed["part"] = routed["part"] | {"id": f"{name} example"}
    return [quick(name), routed]


def assert_is_what_the_service_has(outcome, api):
    batch = api.poll_batch(outcome)
    assert outcome["totals"] == [item["job"]["headline"]["cost"]["total"] for item in batch["items"]]
    assert (batch["counts"]["succeeded"], outcome["added"]) == (2, 1)
    assert batch["worklist"][0]["status"] == "enacted"
    sheet = load_workbook(io.BytesIO(bytes(outcome["workbook"]))).worksheets[0]
    assert sheet.max_row > len(batch["worklist"])


def test_the_python_client(api, empty_ledger, examples, tmp_path):
    (tmp_path / "config.yaml").write_text("post_hooks: []")  # they only format the code
    command = [PYTHON_TOOLS / "openapi-python-client", "generate", "--path", "openapi.json", "--meta", "none"]
    generating = output(tmp_path, *command, "--output-path", "generated", "--config", "config.yaml")
    # It leaves out whatever it warns of. These files can go as application/octet-stream.
    warnings = re.findall(r"^WARNING.*\n+(.*)", generating.stdout + generating.stderr, re.MULTILINE)
    assert set(warnings) == {f"Unsupported content type {each}" for each in (XLSX_TYPE, "application/zip")}

    api.finish(api.submit(two_parts(), "prioritization"))
    api.finish(api.submit(example("stock-target"), "stock-target"))
    jobs = api.get("/v1/jobs").json()["jobs"]
    examples["RoutingBatchInput"] = examples.pop("BatchInput")  # a union gets no class
    given = {
        "url": str(api.base_url),
        "instances": instances("python"),
        "job_ids": [job["id"] for job in jobs],
        "examples": examples,
    }
    script = shutil.copy(HERE / "run_batch.py", tmp_path)
    outcome = json.loads(output(tmp_path, PYTHON_TOOLS / "python", script, input=json.dumps(given)).stdout)

    assert_is_what_the_service_has(outcome, api)
    assert (outcome["template_is_sound"], outcome["problem"]) == (True, 404)
    assert outcome["result_types"] == [KINDS[job["kind"]].result.__name__ for job in jobs]
    assert outcome["examples"] == examples


def test_the_typescript_client(api, empty_ledger, examples, tmp_path):
    for name in ("package.json", "run_batch.ts"):
        shutil.copy(HERE / name, tmp_path)
    (tmp_path / "node_modules").symlink_to(HERE / "node_modules")
    output(tmp_path, NODE_TOOLS / "openapi-typescript", "openapi.json", "--output", "api.d.ts")

    def typed(name, schema, value):
        return f'export const {name}: components["schemas"]["{schema}"] = {json.dumps(value)};'

    given = [
        'import type { components } from "./api.js";',
        f'export const baseUrl = "{api.base_url}";',
        typed("batchInput", "RoutingBatchInput", {"instances": instances("typescript")}),
        *(typed(f"exampleOf{schema}", schema, value) for schema, value in examples.items()),
    ]
    (tmp_path / "given.ts").write_text("\n".join(given))
    output(tmp_path, NODE_TOOLS / "tsc", "--strict", "--module", "nodenext", "run_batch.ts")

    assert_is_what_the_service_has(json.loads(output(tmp_path, "node", "run_batch.js").stdout), api)
