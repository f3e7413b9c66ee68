"""300 jobs through two APIs and two workers, with a random fault every few seconds. SOAK_SEED varies it."""

import json
import os
import random
import signal
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx
import psutil
import pytest
import redis

from supplyroute.store.broker import QUEUE
from tests.instances import endless, two_parts

JOBS, LEASE_SECONDS, PATIENCE_SECONDS = 300, 2, 900
# A retried job goes first, so it meets more faults than the default cap would forgive.
SETTINGS = {"lease_seconds": LEASE_SECONDS, "max_attempts": 50}


class Farm:
    def __init__(self, store, log):
        self.store, self._log = store, log
        self.workers, self.apis, self.clients, self._retired = [None] * 2, [None] * 2, [None] * 2, []
        for which in (0, 1):
            self.replace_worker(which)
            self.replace_api(which)

    def replace_worker(self, which):
        if self.workers[which]:
            self.workers[which].kill()
        self.workers[which] = self.store.worker(log=self._log, **SETTINGS)

    def replace_api(self, which):
        if self.apis[which]:
            self.apis[which].kill()
        self.apis[which] = self.store.api(log=self._log, **SETTINGS)
        self.clients[which] = self.apis[which].client()
        self._retired.append(self.clients[which])

    def kill_solver(self, which):
        for solver in self.workers[which].descendants("solve_main"):
            with suppress(psutil.NoSuchProcess):
                solver.kill()

    def stop_worker(self, which):
        self.workers[which].popen.send_signal(signal.SIGTERM)
        self.workers[which].popen.wait(60)
        self.replace_worker(which)

    def freeze_worker(self, which):
        family = [psutil.Process(self.workers[which].popen.pid), *self.workers[which].descendants()]
        for change, pause in ((signal.SIGSTOP, 2 * LEASE_SECONDS), (signal.SIGCONT, 0)):
            for process in family:
                with suppress(psutil.NoSuchProcess):
                    process.send_signal(change)
            time.sleep(pause)

    def restart_redis(self, which):
        self.store.process.kill()
        time.sleep(which * 1.5 * LEASE_SECONDS)
        self.store.start()

    def lose_messages(self, _):
        with suppress(redis.ConnectionError):
            self.store.redis.delete(QUEUE)

    def kill_everything(self, _):
        for process in (self.store.process, *self.workers, *self.apis):
            process.kill()
        self.store.start()
        for which in (0, 1):
            self.replace_worker(which)
            self.replace_api(which)

    def call(self, method, path, **request):
        """As an ERP does: tries again until there is an answer."""
        for attempt in range(10 * PATIENCE_SECONDS):
            with suppress(httpx.TransportError):
                answer = random.choice(self.clients).request(method, path, **request)
                if answer.status_code != 503:
                    return answer.raise_for_status().json()
            time.sleep(min(attempt / 100, 0.1))
        pytest.fail(f"{path} never answered")

    def close(self):
        for process in (*self.workers, *self.apis):
            process.kill()
        for client in self._retired:
            client.close()


FAULTS = [
    *(Farm.replace_worker, Farm.replace_api, Farm.kill_solver, Farm.stop_worker),
    *(Farm.freeze_worker, Farm.restart_redis, Farm.lose_messages, Farm.kill_everything),
]


def post_and_poll(farm, numbers):
    """Posts those parts, alone or as a batch. Gives each job as it was first seen ended."""
    seconds = 1.1 if len(numbers) > 1 else 0.4  # a batch's parts get a first plan, and then a proof
    documents = [endless(f"part {number}", seconds) | {"horizon_days": 20} for number in numbers]
    if len(numbers) > 1:
        items = farm.call("POST", "/v1/batches", json={"instances": documents})["items"]
        ids = [item["job"]["id"] for item in items]
    elif numbers[0] % 25:
        ids = [farm.call("POST", "/v1/routing", json=documents[0])["id"]]
    else:
        parent = two_parts()
        for part in parent["parts"]:
            part["part"]["id"] += str(numbers[0])
        ids = [farm.call("POST", "/v1/prioritization", json=parent)["id"]]
    ended, deadline = [], time.monotonic() + PATIENCE_SECONDS
    for job_id in ids:
        while not (job := farm.call("GET", f"/v1/jobs/{job_id}", params={"wait": 5}))["finished_at"]:
            assert time.monotonic() < deadline, f"{job_id} never ended"
        ended.append(job)
    return ended


@pytest.mark.soak
def test_nothing_is_lost_or_duplicated(store, tmp_path, request):
    draw, struck = random.Random(int(os.environ.get("SOAK_SEED", 1))), Counter()
    groups = [range(first, first + 10) for first in range(0, 100, 10)] + [[n] for n in range(100, JOBS)]
    draw.shuffle(groups)
    log = (tmp_path / "out").open("a")
    request.addfinalizer(log.close)
    request.addfinalizer((farm := Farm(store, log)).close)

    with ThreadPoolExecutor(12) as pool:
        futures, faults = [pool.submit(post_and_poll, farm, group) for group in groups], []
        while not all(future.done() for future in futures):
            time.sleep(draw.uniform(1, 4))
            fault = (faults := faults or draw.sample(FAULTS, len(FAULTS))).pop()
            fault(farm, draw.randrange(2))
            struck[fault.__name__] += 1
    accepted = [job for future in futures for job in future.result()]

    assert (len(accepted), len(struck)) == (JOBS, len(FAULTS))
    for job in accepted:
        assert job["state"] == "succeeded"
        assert farm.call("GET", f"/v1/jobs/{job['id']}") == job
    page = farm.call("GET", "/v1/jobs", params={"limit": 500})
    solved = [job for job in page["jobs"] if not job["cached"]]
    assert (page["next_cursor"], {job["state"] for job in page["jobs"]}) == (None, {"succeeded"})
    assert len({job["input_hash"] for job in solved}) == len(solved)
    api = farm.clients[0]
    assert api.metric("jobs_ended_total") == len(page["jobs"])
    assert api.metric("solve_seconds_count") == len(solved)
    lines = map(json.loads, (tmp_path / "out").read_text().splitlines())
    assert max(Counter(line["job_id"] for line in lines if line["message"] == "Job ended").values()) == 1
    retries = api.metric("retries_total")
    assert retries > 0
    print(f"\n{len(page['jobs'])} jobs, {retries:.0f} retries, {struck.total()} faults: {dict(struck)}")
