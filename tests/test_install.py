"""Installs the package outside the checkout. That downloads packages, so `make test` leaves it out."""

import json
import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests.processes import Process

ROOT = Path(__file__).parent.parent
UV = ROOT / ".tools/bin/uv"

pytestmark = pytest.mark.install


def call(*command, **options):
    return subprocess.run(
        list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True, **options
    ).stdout


def from_wheel(folder):
    # With no compiler to be found, the build must bring its own.
    call(UV, "build", "--out-dir", folder, ROOT, env=os.environ | {"CC": "no-such-compiler"})
    [wheel] = folder.glob("*.whl")
    return wheel


def from_git(_):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [from_wheel, from_git])
def test_an_installed_copy_solves_its_example_through_serve(source, tmp_path):
    call(UV, "venv", "--python", sys.executable, tmp_path / "venv")
    call(UV, "pip", "install", "--python", tmp_path / "venv", source(tmp_path))
    command = tmp_path / "venv/bin/supplyroute"
    with (
        Process(command, "serve", "--port", 0, "--data-dir", "data", "--workers", 1, cwd=tmp_path) as service,
        closing(service.client()) as api,
    ):
        for path in (
            "/",
            "/console/main.js",
            "/console/views/job.js",
            "/console/swagger-ui.css",
            "/v1/template",
        ):
            assert api.get(path).status_code == 200, path
        example = call(command, "example", cwd=tmp_path)
        result = json.loads(
            call(command, "route", "-", "--json", "--url", api.base_url, input=example, cwd=tmp_path)
        )
    assert result["stop_reason"] == "gap_reached"
    assert result["cost"]["total"] < result["do_nothing"]["total"] / 2
