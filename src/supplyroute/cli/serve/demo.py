"""One part through the real service, from start to finish."""

import os
import tempfile
import threading
from contextlib import closing
from pathlib import Path

from supplyroute.cli.serve.stack import interrupt_once, running_stack
from supplyroute.contracts.base.problems import Problem, ProblemError
from supplyroute.contracts.kinds import ROUTING
from supplyroute.contracts.service.settings import PREFIX, Settings
from supplyroute.examples import example_text
from supplyroute.library.remote import RemoteSolver
from supplyroute.report.printing import print_result


def run_demo() -> None:
    interrupt_once()
    instance = ROUTING.read(example_text("routing").encode())
    # The demo's service is its own, whatever keys and store the environment names.
    for name in [name for name in os.environ if name.startswith(PREFIX)]:
        del os.environ[name]
    settings = Settings(log_level="warning")
    with (
        tempfile.TemporaryDirectory(prefix="supplyroute-") as data_dir,
        running_stack(settings, "127.0.0.1", 0, Path(data_dir), workers=1) as (url, _),
        closing(RemoteSolver(url, threading.Event())) as service,
    ):
        print(f"Started the API, a Celery worker and the store at {url}", flush=True)
        job = service.submit(ROUTING, instance)
        print(f"POST /v1/routing -> {job['state']}", flush=True)
        job = service.wait(job, lambda *_: None)
        print(f"GET /v1/jobs/{job['id']} -> {job['state']}\n", flush=True)
    if job["error"]:
        raise ProblemError(Problem.model_validate(job["error"]))
    print_result(ROUTING.result.model_validate(job["result"]))
