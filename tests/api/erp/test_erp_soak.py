"""Posts with keys while APIs, workers and the store are killed at random. SOAK_SEED varies it."""

import os
import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import httpx
import pytest

import supplyroute
from tests.api.erp.callers import trucks
from tests.api.erp.receiver import receiving
from tests.instances import quick
from tests.processes import free_port, until

pytestmark = pytest.mark.soak

KILLS = 15
POSTERS = 4


def keep_posting(poster, ports, stop, replays):
    """A batch and a move in turn, each until an API answers. Gives what the answers named."""
    chance = random.Random(poster)

    def post(route, body, key):
        url = f"http://127.0.0.1:{chance.choice(ports)}{route}"
        with suppress(httpx.TransportError):
            response = http.post(url, json=body, headers={"Idempotency-Key": key})
            if response.is_success:
                replays.extend([key] if "Idempotent-Replayed" in response.headers else [])
                return response.json()
            assert "Retry-After" in response.headers, response.text
        return None

    batch_ids, entry_ids = [], []
    with httpx.Client(timeout=60, trust_env=False) as http:
        while not stop.is_set():
            name = f"{poster}-{len(batch_ids)}"
            batch = {"instances": [quick(name)]}
            batch_ids.append(until(lambda b=batch, n=name: post("/v1/batches", b, f"batch {n}"))["id"])
            change = until(lambda n=name: post("/v1/ledger", trucks(n), f"move {n}"))
            assert change["added"] == 1
            entry_ids.append(change["entries"][0]["id"])
            stop.wait(0.05)
    return batch_ids, entry_ids


def test_nothing_is_done_twice_and_no_event_is_lost(store, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    chance = random.Random(int(os.environ.get("SOAK_SEED", 1)))
    ports, stop, replays = [free_port(), free_port()], threading.Event(), []

    with receiving() as receiver, ExitStack() as stack:
        settings = {"webhooks": receiver.setting(erp={"timeout_seconds": 2}), "lease_seconds": 2}
        settings |= {"max_attempts": 100, "log_level": "error"}

        def start(role):
            if role == "worker":
                return stack.enter_context(store.worker(**settings))
            process = stack.enter_context(store.role("api", "--port", role, **settings))
            process.client().close()  # once it listens
            return process

        running = {role: start(role) for role in (*ports, "worker")}
        with ThreadPoolExecutor(POSTERS) as pool:
            posters = [pool.submit(keep_posting, number, ports, stop, replays) for number in range(POSTERS)]
            try:
                for _ in range(KILLS):
                    time.sleep(chance.uniform(0.5, 2))
                    victim = chance.choice([*running, "store"])
                    running.get(victim, store.process).kill()
                    if victim == "store":
                        store.start()
                    else:
                        running[victim] = start(victim)
            finally:
                stop.set()
        batch_ids = [name for poster in posters for name in poster.result()[0]]
        entry_ids = [name for poster in posters for name in poster.result()[1]]

        with supplyroute.Client(f"http://127.0.0.1:{ports[0]}") as service:
            job_ids = [service.wait_for_batch(name, timeout=120).items[0].job.id for name in batch_ids]
            assert Counter(record.entry_id for record in service.audit()) == Counter(entry_ids)
        assert store.redis.zcard("supplyroute:batches") == len(batch_ids)
        until(lambda: store.redis.keys("supplyroute:outbox:*") == [])

        events = receiver.taken("erp").values()
        assert Counter(event["data"]["id"] for event in events) == Counter([*batch_ids, *entry_ids, *job_ids])
        print(
            f"\n{len(batch_ids) + len(entry_ids)} posts, of which {len(replays)} were replayed; "
            f"{len(events)} events, and {len(receiver.calls['erp']) - len(events)} repeats"
        )
