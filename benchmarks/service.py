"""A temporary `supplyroute serve` for benchmarks."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import httpx


@contextmanager
def service(workers: int, python: Path | str = sys.executable) -> Iterator[httpx.Client]:
    with tempfile.TemporaryDirectory() as data_dir:
        options = ["--port", "0", "--data-dir", data_dir, "--workers", str(workers)]
        command = [python, "-m", "supplyroute", "serve", *options]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as process:
            try:
                url = next(word for word in process.stdout.readline().split() if word.startswith("http://"))
                with httpx.Client(base_url=url, timeout=3700, trust_env=False) as client:
                    client.get("/readyz").raise_for_status()
                    yield client
            finally:
                process.terminate()


def finished(client: httpx.Client, kind: str, document: dict[str, Any]) -> dict[str, Any]:
    job = client.post(f"/v1/{kind}", json=document).raise_for_status().json()
    job = client.get(f"/v1/jobs/{job['id']}", params={"wait": 3600}).json()
    if job["state"] != "succeeded":
        raise RuntimeError(job["error"] or job["state"])
    return job
