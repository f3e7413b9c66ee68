"""One part through the real service, from start to finish."""

import os

import supplyroute
from supplyroute.cli.run.outputs import print_result
from supplyroute.cli.serve.stack import interrupt_once, running_stack
from supplyroute.contracts.service.settings import PREFIX, Settings
from supplyroute.store.server.scratch import scratch_folder


def run_demo() -> None:
    interrupt_once()
    # The demo's service is its own, whatever keys and store the environment names.
    for name in [name for name in os.environ if name.startswith(PREFIX)]:
        del os.environ[name]
    settings = Settings(log_level="warning")
    with (
        scratch_folder() as data_dir,
        running_stack(settings, "127.0.0.1", 0, data_dir, workers=1) as (url, _),
        supplyroute.Client(url) as service,
    ):
        print(f"Started the API, a Celery worker and the store at {url}", flush=True)
        job = service.submit(supplyroute.example())
        print(f"POST /v1/routing -> {job.state}", flush=True)
        job = service.wait(job)
        print(f"GET /v1/jobs/{job.id} -> {job.state}\n", flush=True)
    print_result(job.result)
