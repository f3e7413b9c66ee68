"""Short jobs under random kills and switch-overs. SOAK_JOBS sets how many, and SOAK_SEED the faults."""

import json
import os
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from itertools import pairwise

import pytest

from tests.instances import endless, quick, two_parts
from tests.soak.farm import FAULTS, PATIENCE_SECONDS, Farm

JOBS = int(os.environ.get("SOAK_JOBS", 300))
ROUNDS = max(JOBS // 5000, 1)  # in each of which every fault strikes once
CLIENTS = 12
BATCH_SIZE = 10
SLOW_EVERY = max(JOBS // 60, 10)  # the others are over in milliseconds, so few kills would land in a solve


@dataclass
class Seen:
    """What the clients were told."""

    ended: dict = field(default_factory=dict)  # each accepted job as it was first seen ended; None if never
    batches: list = field(default_factory=list)
    entries: list = field(default_factory=list)


def part(number, seconds):
    name = f"part {number}"
    return quick(name) if number % SLOW_EVERY else endless(name, seconds) | {"horizon_days": 20}


def post(farm, seen, numbers):
    """Posts those parts, alone or as a batch. Gives the jobs' ids."""
    first = numbers[0]
    if len(numbers) > 1:
        instances = [
            part(number, 1.1) for number in numbers
        ]  # long enough for a first plan, and then a proof
        key = {"Idempotency-Key": f"batch-{first}"}
        batch = farm.call("POST", "/v1/batches", json={"instances": instances}, headers=key)
        seen.batches.append(batch["id"])
        return [item["job"]["id"] for item in batch["items"]]
    if first % (5 * SLOW_EVERY) != 1:
        return [farm.call("POST", "/v1/routing", json=part(first, 0.4))["id"]]

    parent = two_parts()
    for each in parent["parts"]:
        each["part"]["id"] += str(first)
    return [farm.call("POST", "/v1/prioritization", json=parent)["id"]]


def await_end(farm, job_id):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        job = farm.call("GET", f"/v1/jobs/{job_id}", params={"wait": 5})
        if job is None or job["finished_at"]:
            return job
    return None


def act_as_client(farm, seen, numbers):
    for number, job_id in zip(numbers, post(farm, seen, numbers), strict=True):
        seen.ended[job_id] = await_end(farm, job_id)
        if number % 10 == 3:
            truck = {"type": "truck", "from": "A", "to": "B", "mode": "truck", "quantity": 1}
            truck |= {"depart": "2027-03-01", "arrive": "2027-03-02"}
            change = farm.call("POST", "/v1/ledger", json={"part": f"moved {number}", "decisions": [truck]})
            seen.entries += [entry["id"] for entry in change["entries"]]


def run_under_faults(farm, seen, draw):
    """Each fault strikes partway through its own share of the work, however fast the machine."""
    batched = JOBS // 3 // BATCH_SIZE * BATCH_SIZE
    groups = [range(first, first + BATCH_SIZE) for first in range(0, batched, BATCH_SIZE)]
    groups += [[number] for number in range(batched, JOBS)]
    draw.shuffle(groups)
    faults = [fault for _ in range(ROUNDS) for fault in draw.sample(FAULTS, len(FAULTS))]
    bounds = [len(groups) * place // len(faults) for place in range(len(faults) + 1)]

    futures = []
    with ThreadPoolExecutor(CLIENTS) as pool:
        try:
            for fault, (first, last) in zip(faults, pairwise(bounds), strict=True):
                futures += [pool.submit(act_as_client, farm, seen, group) for group in groups[first:last]]
                futures[draw.randint(first, (first + last) // 2)].result()
                farm.settle()
                fault(farm, draw.randrange(2))
                farm.settle()
            for future in futures:
                future.result()
        finally:
            pool.shutdown(cancel_futures=True)
    return len(faults)


def every(farm, path, name):
    page = farm.call("GET", path, params={"limit": 500})
    yield from page[name]
    while page["next_cursor"]:
        page = farm.call("GET", path, params={"limit": 500, "cursor": page["next_cursor"]})
        yield from page[name]


def repeats(values):
    return sum(count - 1 for count in Counter(values).values())


def harm_done(farm, seen, log_lines):
    """Counts that must all be 0."""
    stored = {job["id"]: job for job in every(farm, "/v1/jobs", "jobs")}
    solved = [job for job in stored.values() if not job["cached"]]
    batches = {batch["id"] for batch in every(farm, "/v1/batches", "batches")}
    entries = {entry["id"] for entry in every(farm, "/v1/ledger", "entries")}
    api = farm.clients[0]
    return {
        "jobs lost": sum(job is None or job_id not in stored for job_id, job in seen.ended.items()),
        "jobs that did not succeed": sum(job["state"] != "succeeded" for job in stored.values()),
        "inputs solved as two jobs": repeats(job["input_hash"] for job in solved),
        "jobs ended twice": repeats(line["job_id"] for line in log_lines if line["message"] == "Job ended"),
        "batches lost or made twice": len(batches ^ set(seen.batches)),
        "ledger entries lost or made twice": len(entries ^ set(seen.entries)),
        "ends miscounted": int(api.metric("jobs_ended_total")) - len(stored),
        "solves miscounted": int(api.metric("solve_seconds_count")) - len(solved),
    }


@pytest.mark.soak
def test_nothing_is_lost_or_duplicated(tmp_path):
    began = time.monotonic()
    seen = Seen()
    with (tmp_path / "out").open("a") as log, closing(Farm(tmp_path, log)) as farm:
        faults = run_under_faults(farm, seen, random.Random(int(os.environ.get("SOAK_SEED", 1))))
        assert [each.popen.poll() for each in (*farm.workers, *farm.apis)] == [None] * 4

        lines = [json.loads(line) for line in (tmp_path / "out").read_text().splitlines()]
        harm = harm_done(farm, seen, lines)
        with ThreadPoolExecutor(4) as pool:
            now = pool.map(lambda job_id: farm.call("GET", f"/v1/jobs/{job_id}"), seen.ended)
            changed = sum(old != new for old, new in zip(seen.ended.values(), now, strict=True))
        retries = int(farm.clients[0].metric("retries_total"))

    report = {
        "seconds": round(time.monotonic() - began),
        "jobs accepted": len(seen.ended),
        "faults": faults,
        "switch-overs": farm.switch_overs,
        "attempts cut short and made again": retries,
        "jobs that changed after a client saw them end": changed,
    }
    print("".join(f"\n{count:>7}  {name}" for name, count in (report | harm).items()))
    assert harm == dict.fromkeys(harm, 0)
    assert len(seen.ended) == JOBS
    assert farm.switch_overs >= 3 * ROUNDS
    # A client may read a result in the moment before its replica does.
    assert changed <= len(farm.workers) * farm.switch_overs
