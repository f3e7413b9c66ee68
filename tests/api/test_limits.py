import gzip
import json
import zlib

from benchmarks.synthetic import routing
from tests.instances import quick
from tests.processes import problem_in


def test_a_body_is_limited_as_sent_and_as_unpacked(store):
    text = json.dumps(quick()).encode()
    with store.client(max_body_bytes=len(text)) as api:

        def post(body, encoding="identity"):
            return api.post("/v1/routing", content=body, headers={"Content-Encoding": encoding})

        answers = [post(text), post(gzip.compress(text), "gzip"), post(zlib.compress(text), "deflate")]
        assert {answer.json()["id"] for answer in answers} == {answers[0].json()["id"]}
        for refused in (
            post(text + b" "),
            post(iter([text, b" "])),
            post(gzip.compress(text + b" "), "gzip"),
        ):
            assert "SUPPLYROUTE_MAX_BODY_BYTES" in problem_in(refused, 413)["detail"]
        for damaged in (text, gzip.compress(text)[:-4], gzip.compress(text) * 2):
            assert "compressed" in problem_in(post(damaged, "gzip"), 400)["detail"]
        assert "gzip" in problem_in(post(text, "br"), 415)["detail"]


def test_a_full_queue_turns_away_only_new_work_that_would_wait_behind_it(store):
    with store.client(max_queue_depth=3, max_batch_size=4) as api:

        def post_batch(names):
            return api.post("/v1/batches", json={"instances": [quick(name) for name in names]})

        assert "MAX_BATCH_SIZE" in problem_in(post_batch("abcde"), 413)["detail"]
        assert "MAX_QUEUE_DEPTH" in problem_in(post_batch("abcd"), 413)["detail"]
        first = post_batch("ab").json()
        refused = post_batch("cd")
        assert "MAX_QUEUE_DEPTH" in problem_in(refused, 429)["detail"]
        assert (refused.headers["Retry-After"], api.metric("queue_depth")) == ("10", 2)

        assert post_batch("abc").status_code == 202
        singles = [api.post("/v1/routing", json=quick(name)) for name in "wxyzw"]
        assert [answer.status_code for answer in singles] == [202, 202, 202, 429, 202]
        api.cancel(singles[0].json())
        api.delete(f"/v1/batches/{first['id']}")
        assert api.post("/v1/routing", json=quick("z")).status_code == 202


def test_a_filling_store_refuses_new_work_and_finishes_what_it_took(store):
    with store.client() as api:
        job = api.submit(quick())
        store.redis.set("ballast", "x" * 20_000_000)
        store.redis.connection_pool.disconnect()  # or the ballast counts twice, in this client's buffer too
        store.redis.config_set("maxmemory", int(store.redis.info()["used_memory"] * 1.2))
        assert "maxmemory" in problem_in(api.post("/v1/routing", json=quick("more")), 429)["detail"]
        with store.worker():
            assert api.finish(job)["state"] == "succeeded"
        store.redis.delete("ballast")
        assert api.submit(quick("more"))["state"] == "queued"


def test_fifty_sites_a_year_and_five_thousand_containers_get_a_plan(store):
    document = routing(1, sites=50, days=366, boxes_per_week=2) | {"options": {"time_limit_seconds": 600}}
    assert len(document["containers"]) > 5000
    with store.client() as api, store.worker():
        job = api.submit(document)
        while not api.get("/v1/jobs").json()["jobs"][0]["headline"]:
            assert api.poll(job, wait=1)["state"] in ("queued", "running")
        result = api.cancel(job)["result"]
    assert result["cost"]["total"] < result["do_nothing"]["total"]
