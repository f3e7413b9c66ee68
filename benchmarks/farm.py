"""The service's latency, overhead and throughput.

Usage: python -m benchmarks.farm [latency] [overhead] [evaluation] [throughput]
"""

import asyncio
import json
import sys
import time
from datetime import datetime

import httpx
import numpy as np

from benchmarks.load import latencies
from benchmarks.service import finished, service
from benchmarks.synthetic import routing
from benchmarks.worldwide import Json

CLIENTS = 20


def part(seed: int, **options: object) -> Json:
    return routing(seed) | {"options": options}


def warm_up(client: httpx.Client, workers: int) -> None:
    run_batch(
        client, [part(-seed, time_limit_seconds=1, relative_gap=0) for seed in range(1, 2 * workers + 1)]
    )


def run_batch(client: httpx.Client, parts: list[Json]) -> tuple[float, Json]:
    began = time.perf_counter()
    batch = client.post("/v1/batches", json={"instances": parts}).raise_for_status().json()
    batch = client.get(f"/v1/batches/{batch['id']}", params={"wait": 3600}).json()
    if batch["counts"]["succeeded"] != len(parts):
        raise RuntimeError(batch["counts"])
    return time.perf_counter() - began, batch


def latency() -> None:
    for pause, parts in ((0.5, 500), (0.25, 1000), (0.1, 1000), (0, 1000)):
        bodies = [json.dumps(part(seed)).encode() for seed in range(parts)]
        with service(1) as client:
            solved = finished(client, "routing", part(-1, work_limit=1))["id"]
            began = time.perf_counter()
            times = asyncio.run(latencies(client.base_url.port, CLIENTS, iter(bodies), solved, pause))
            rate = 4 * parts / (time.perf_counter() - began)
        print(f"{CLIENTS} clients, mean pause {pause} s, one worker solving: {rate:.0f} requests a second")
        for name, values in times.items():
            median, p99 = 1000 * np.percentile(values, [50, 99])
            print(f"  {name}: median {median:.1f} ms, p99 {p99:.1f} ms")


def overhead() -> None:
    extra = []
    with service(1) as client:
        warm_up(client, 1)
        for seed in range(100):
            document, began = part(seed, work_limit=1), time.perf_counter()
            job = finished(client, "routing", document)
            waited = time.perf_counter() - began
            created, ended = (datetime.fromisoformat(job[key]) for key in ("created_at", "finished_at"))
            extra.append(np.array([(ended - created).total_seconds(), waited]) - job["result"]["seconds"])
    for name, values in zip(("acceptance to end", "post to answer"), np.transpose(extra), strict=True):
        print(f"Overhead, {name}: median {1000 * np.median(values):.0f} ms, most {1000 * max(values):.0f} ms")


def evaluation() -> None:
    seconds = []
    with service(1) as client:
        for seed in range(20):
            plan = finished(client, "routing", part(seed, work_limit=1))["result"]["decisions"]
            body = json.dumps({"instance": part(seed), "decisions": plan})
            for _ in range(10):
                began = time.perf_counter()
                client.post("/v1/routing/evaluate", content=body).raise_for_status()
                seconds.append(time.perf_counter() - began)
    median, p99 = 1000 * np.percentile(seconds, [50, 99])
    print(f"Evaluate: median {median:.1f} ms, p99 {p99:.1f} ms")


def throughput() -> None:
    """A work limit makes both farms do the same work, which a time limit would not."""
    seconds = {}
    for workers in (1, 2):
        with service(workers) as client:
            warm_up(client, workers)
            seconds[workers], _ = run_batch(client, [part(seed, work_limit=4) for seed in range(100)])
    print(f"One worker {seconds[1]:.1f} s, two {seconds[2]:.1f} s: {seconds[1] / seconds[2]:.2f} times")


if __name__ == "__main__":
    measures = {measure.__name__: measure for measure in (latency, overhead, evaluation, throughput)}
    for chosen in sys.argv[1:] or measures:
        measures[chosen]()
