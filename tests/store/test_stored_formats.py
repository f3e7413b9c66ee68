"""What any release has stored still opens whole, and its unfinished work is finished."""

import json
from pathlib import Path

import pytest

from tests.api.erp.callers import ERP, KEYS, bearer
from tests.api.erp.receiver import receiving
from tests.instances import quick
from tests.processes import until

FIXTURES = sorted((Path(__file__).parents[1] / "stored").glob("format-*.json"))
ERP_FIXTURES = sorted((Path(__file__).parents[1] / "stored").glob("erp-*.json"))
DAILY_FIXTURES = sorted((Path(__file__).parents[1] / "stored").glob("daily-*.json"))
WRITERS = {
    "string": lambda redis, key, value: redis.set(key, value),
    "hash": lambda redis, key, value: redis.hset(key, mapping=value),
    "set": lambda redis, key, value: redis.sadd(key, *value),
    "zset": lambda redis, key, value: redis.zadd(key, value),
    "list": lambda redis, key, value: redis.rpush(key, *value),
}


def restored(store, path):
    fixture = json.loads(path.read_text())
    for key, (name, value) in fixture["keys"].items():
        WRITERS[name](store.redis, key, value)
    return fixture


def holds(answer, old):
    """Later releases may add fields."""
    if isinstance(old, dict):
        return all(key in answer and holds(answer[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(answer) == len(old) and all(map(holds, answer, old))
    return answer == old


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.stem)
def test_stored_records_open_and_their_work_goes_on(store, path):
    fixture = restored(store, path)
    with store.client() as api:
        for route, old in fixture["answers"].items():
            assert holds(api.get(route).json(), old), route
        unfinished = [route for route, old in fixture["answers"].items() if old.get("finished_at", 0) is None]
        assert len(unfinished) >= 4
        with store.worker():
            for route in unfinished:
                answer = until(lambda route=route: (now := api.get(route).json())["finished_at"] and now)
                assert answer.get("state") == "succeeded" or answer["worklist"], route


@pytest.mark.parametrize("path", ERP_FIXTURES, ids=lambda path: path.stem)
def test_the_audit_trail_opens_and_requests_and_events_go_on(store, path, monkeypatch):
    fixture = restored(store, path)

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with receiving() as receiver, store.client(**KEYS) as api:
        api.headers.update(bearer(ERP))
        for key, (route, body, first) in fixture["requests"].items():
            again = api.post(route, content=body, headers={"Idempotency-Key": key})
            assert (again.headers["Idempotent-Replayed"], holds(again.json(), first)) == ("true", True), key
        for route, old in fixture["answers"].items():
            assert holds(api.get(route).json(), old), route

        for key in store.redis.keys("*:due"):  # whatever today's date is
            store.redis.zunionstore(key, {key: 0})
        with store.worker(webhooks=receiver.setting(erp={})):
            until(lambda: receiver.taken("erp").keys() >= fixture["events"].keys())
        assert holds(receiver.taken("erp"), fixture["events"])


@pytest.mark.parametrize("path", DAILY_FIXTURES, ids=lambda path: path.stem)
def test_holds_and_what_ifs_open_and_a_queued_one_is_answered(store, path):
    fixture = restored(store, path)
    with store.client() as api:
        for route, old in fixture["answers"].items():
            assert holds(api.get(route).json(), old), route
        [queued] = [route for route, old in fixture["answers"].items() if old.get("finished_at", 0) is None]
        with store.worker():
            answer = until(lambda: (now := api.get(queued).json())["finished_at"] and now)
    assert answer["totals"]["kept"] > answer["totals"]["live"]


def test_the_format_that_is_written_now_has_a_fixture(store):
    with store.client() as api:
        number = store.redis.hget(f"supplyroute:job:{api.submit(quick())['id']}", "format")
    assert f"format-{number}" in [path.stem for path in FIXTURES]
