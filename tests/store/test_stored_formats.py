"""What any release has stored still opens whole, and its unfinished work is finished."""

import json
from pathlib import Path

import pytest

from tests.instances import quick
from tests.processes import until

FIXTURES = sorted((Path(__file__).parents[1] / "stored").glob("format-*.json"))
WRITERS = {
    "string": lambda redis, key, value: redis.set(key, value),
    "hash": lambda redis, key, value: redis.hset(key, mapping=value),
    "set": lambda redis, key, value: redis.sadd(key, *value),
    "zset": lambda redis, key, value: redis.zadd(key, value),
}


def holds(answer, old):
    """Later releases may add fields."""
    if isinstance(old, dict):
        return all(key in answer and holds(answer[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(answer) == len(old) and all(map(holds, answer, old))
    return answer == old


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.stem)
def test_stored_records_open_and_their_work_goes_on(store, path):
    fixture = json.loads(path.read_text())
    for key, (name, value) in fixture["keys"].items():
        WRITERS[name](store.redis, key, value)
    with store.client() as api:
        for route, old in fixture["answers"].items():
            assert holds(api.get(route).json(), old), route
        unfinished = [route for route, old in fixture["answers"].items() if old.get("finished_at", 0) is None]
        assert len(unfinished) >= 4
        with store.worker():
            for route in unfinished:
                answer = until(lambda route=route: (now := api.get(route).json())["finished_at"] and now)
                assert answer.get("state") == "succeeded" or answer["worklist"], route


def test_the_format_that_is_written_now_has_a_fixture(store):
    with store.client() as api:
        number = store.redis.hget(f"supplyroute:job:{api.submit(quick())['id']}", "format")
    assert f"format-{number}" in [path.stem for path in FIXTURES]
