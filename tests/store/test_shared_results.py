"""The cache answers without copying a result, and no job outlives the result that it points at."""

import pytest

from tests.instances import container, endless, quick, two_parts

pytestmark = pytest.mark.usefixtures("worker")


def key_of(job):
    return f"supplyroute:job:{job['id']}"


def result_key(solved):
    return f"supplyroute:result:{solved['id']}"


def test_a_cached_batch_stores_no_result_and_reads_as_the_first_did(server, api):
    landed = container("clean", "A", -5, 9, port=None)
    flawed = quick("flawed") | {"containers": [landed, landed | {"id": None}]}
    first = api.poll_batch(api.submit_batch([quick("plain"), flawed]))
    flawed["containers"].reverse()
    again = api.submit_batch([quick("plain"), flawed])

    assert [due["decision"] for due in again["worklist"]] == [due["decision"] for due in first["worklist"]]
    assert again["worklist"]
    for old, new in zip(first["items"], again["items"], strict=True):
        assert not {"result", "worklist"} & set(server.redis.hkeys(key_of(new["job"])))
        solved, cached = api.poll(old["job"]), api.poll(new["job"])
        assert cached["result"] | {"warnings": []} == solved["result"] | {"warnings": []}
    for warnings in (cached["result"]["warnings"], cached["headline"]["warnings"]):
        assert "containers[0].id" in [warning["path"] for warning in warnings]


def test_a_cached_parent_is_whole(api):
    solved = api.finish(api.submit(two_parts(), "prioritization"))
    cached = api.submit(two_parts(), "prioritization")
    assert (cached["cached"], cached["result"]) == (True, solved["result"])


def test_a_result_lasts_as_long_as_the_last_job_that_points_at_it(server, api):
    expiry = server.redis.pexpiretime
    solved = api.finish(api.submit(quick("held")))
    assert expiry(result_key(solved)) == expiry(f"supplyroute:cached:{solved['input_hash']}") > 0
    cached = api.submit(quick("held"))
    assert expiry(result_key(solved)) == expiry(key_of(cached)) > 0

    # An open batch keeps its jobs for as long as it takes.
    batch = api.submit_batch([quick("held"), endless()])
    assert expiry(result_key(solved)) == -1
    api.delete(f"/v1/batches/{batch['id']}")
    kept = api.poll_batch(batch)["items"][0]["job"]
    assert expiry(result_key(solved)) == expiry(key_of(kept)) > 0

    # A new solve takes its place in the cache, and not in those jobs.
    api.finish(api.post("/v1/routing?use_cache=false", json=quick("held")).json())
    assert api.poll(cached)["result"] == solved["result"]


def test_a_replaced_result_that_no_job_points_at_is_dropped(server, api):
    solved = api.finish(api.submit(quick("replaced")))
    again = api.finish(api.post("/v1/routing?use_cache=false", json=quick("replaced")).json())
    assert [server.redis.exists(result_key(job)) for job in (solved, again)] == [0, 1]


def test_an_entry_of_format_1_answers_and_keeps_its_expiry(server, api):
    solved = api.finish(api.submit(quick("format 1")))
    old, new = (f"supplyroute:{name}:{solved['input_hash']}" for name in ("cache", "cached"))
    server.redis.delete(new, result_key(solved), f"supplyroute:holders:{solved['id']}")
    texts = {name: server.redis.hget(key_of(solved), name) for name in ("result", "headline", "worklist")}
    server.redis.hset(old, mapping=texts | {"format": 1})
    server.redis.expire(old, 3600)
    expiry = server.redis.pexpiretime(old)

    for _ in ("moved", "read where it then is"):
        cached = api.submit(quick("format 1"))
        assert (cached["cached"], cached["result"]) == (True, solved["result"])
    assert (server.redis.exists(old), server.redis.pexpiretime(new)) == (0, expiry)
