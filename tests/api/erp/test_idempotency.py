import gzip
import json
import signal
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import httpx
import pytest

import supplyroute
from supplyroute.contracts.service.audit import Actor, Deed
from supplyroute.contracts.service.settings import DAY, Settings
from supplyroute.store.audit import AUDIT, record
from supplyroute.store.connection import Connection
from supplyroute.store.idempotency import Attempt, attempting
from tests.api.erp.callers import ERP, KEYS, VIEWER, bearer, signed_on, trucks
from tests.api.erp.relay import Trap, relay_to
from tests.instances import quick
from tests.processes import environment, problem_in, run, until

STORING_THE_ANSWER = b'"headers": [['
SUBMITTING = b'"max_queue_depth"'


def new_key():
    return {"Idempotency-Key": str(uuid.uuid4())}


def batch_of(name):
    return {"name": name, "instances": [quick(f"{name} 1"), quick(f"{name} 2")]}


def batches_named(api, name):
    return [batch["id"] for batch in api.get("/v1/batches").json()["batches"] if batch["name"] == name]


def is_replay(response):
    return response.headers.get("Idempotent-Replayed") == "true"


@pytest.fixture
def relay(server):
    with relay_to(server.port) as running:
        yield running


@pytest.fixture
def replica(server, relay):
    """A second API, whose way to Redis can be blocked: its process and its client."""
    settings = KEYS | {"redis_url": f"redis://127.0.0.1:{relay.port}/0", "lease_seconds": 0.5}
    with server.api(**settings) as process, closing(process.client()) as client:
        client.headers.update(bearer(ERP))
        yield process, client


def test_a_repeat_gets_the_first_answer_though_things_have_moved_on(api, server):
    first = api.post("/v1/batches", json=batch_of("again"), headers={"Idempotency-Key": "monday"})
    api.delete(first.headers["Location"])

    packed = gzip.compress(first.request.content)
    again = api.post(
        "/v1/batches", content=packed, headers={"Idempotency-Key": '"monday"', "Content-Encoding": "gzip"}
    )
    assert (again.status_code, again.content) == (202, first.content)
    assert again.headers["Location"] == first.headers["Location"]
    assert (is_replay(first), is_replay(again)) == (False, True)
    assert len(batches_named(api, "again")) == 1

    keys = server.redis.keys("supplyroute:request:*")
    assert keys
    assert all(DAY - 3600 < server.redis.ttl(key) <= DAY for key in keys)


def test_a_form_is_the_same_whatever_its_boundary(api):
    sheets, key = {"files": ("plan.xlsx", api.get("/v1/template").content)}, new_key()
    first, again = (api.post("/v1/batches", files=sheets, headers=key) for _ in range(2))
    assert first.request.headers["Content-Type"] != again.request.headers["Content-Type"]
    assert (first.status_code, again.content) == (202, first.content)


def test_a_redirect_leaves_the_key_free_for_where_it_leads(api):
    post = {"json": batch_of("slashed"), "headers": new_key(), "follow_redirects": True}
    first, again = (api.post("/v1/batches/", **post) for _ in range(2))
    assert (first.status_code, is_replay(first), is_replay(again)) == (202, False, True)
    assert batches_named(api, "slashed") == [again.json()["id"]]


def test_a_key_belongs_to_one_request_of_one_caller(api):
    key = new_key()
    api.post("/v1/batches", json=batch_of("owned"), headers=key)
    for path, name in (("batches", "other"), ("batches?use_cache=false", "owned"), ("routing", "owned")):
        refusal = problem_in(api.post(f"/v1/{path}", json=batch_of(name), headers=key), 422)
        assert refusal["type"].endswith("idempotency-key-reused")

    for caller, status in ((bearer(VIEWER), 403), (bearer("x" * 20), 401)):
        problem_in(api.post("/v1/batches", json=batch_of("owned"), headers=key | caller), status)
    for user in ("buyer", "clerk", "clerk"):
        api.post("/v1/batches", json=batch_of("owned"), headers=key | signed_on(user))
    assert (len(batches_named(api, "owned")), batches_named(api, "other")) == (3, [])


@pytest.mark.parametrize("keys", [[""], ["x" * 256], ['"open'], ["é".encode()], ["a", "b"]])
def test_an_unreadable_key_is_refused(api, keys):
    headers = [("Idempotency-Key", key) for key in keys]
    assert (
        "Idempotency-Key" in problem_in(api.post("/v1/routing", json=quick(), headers=headers), 400)["detail"]
    )


def test_every_post_that_stores_anything_takes_a_key(api):
    posts = {
        path: calls["post"]
        for path, calls in api.get("/openapi.json").json()["paths"].items()
        if "post" in calls
    }
    for path, post in posts.items():
        key = new_key()
        first, again = (api.post(path, json={}, headers=key) for _ in range(2))
        stores = api.post(path, json={}, headers=bearer(VIEWER)).status_code == 403
        is_described = "Idempotency-Key" in [parameter["name"] for parameter in post.get("parameters", ())]
        assert (again.content, is_replay(again), is_described) == (first.content, stores, stores), path


def test_a_full_queue_is_not_the_last_word(store):
    with store.client(max_queue_depth=1) as api:
        blocker, key = api.submit(quick("first")), new_key()
        problem_in(api.post("/v1/routing", json=quick("second"), headers=key), 429)
        api.cancel(blocker)
        assert api.post("/v1/routing", json=quick("second"), headers=key).status_code == 202

        store.process.kill()
        assert api.post("/v1/routing", json=quick(), headers=new_key()).headers["Retry-After"]
        assert api.metric("http_request_seconds_count", route="/v1/routing", status="503") == 1


def test_many_at_once_on_two_replicas_get_one_answer(api, replica):
    key = new_key()
    with ThreadPoolExecutor(8) as pool:
        clients = [api, replica[1]] * 4
        answers = list(
            pool.map(lambda each: each.post("/v1/batches", json=batch_of("crowd"), headers=key), clients)
        )
    assert len({(answer.status_code, answer.content) for answer in answers}) == 1
    assert batches_named(api, "crowd") == [answers[0].json()["id"]]


def test_an_api_that_dies_before_or_after_the_deed_leaves_it_done_once(api, server, relay, replica):
    process, doomed = replica
    requests = [
        ("/v1/batches", batch_of("done"), new_key(), STORING_THE_ANSWER),
        ("/v1/ledger", trucks("done"), new_key(), STORING_THE_ANSWER),
        ("/v1/batches", batch_of("not done"), new_key(), SUBMITTING),
    ]

    def post(path, body, key):
        with suppress(httpx.TransportError):
            doomed.post(path, json=body, headers=key)

    with ThreadPoolExecutor(len(requests)) as pool:
        for *request, marker in requests:
            relay.trap = Trap(marker)
            pool.submit(post, *request)
            until(relay.trap.sprung.is_set)
        process.popen.kill()

    [batch_id] = batches_named(api, "done")
    [entry] = api.get("/v1/ledger?part=done").json()["entries"]
    assert batches_named(api, "not done") == []
    api.delete(f"/v1/ledger/{entry['id']}")  # a retry must not bring it back

    done, entered, not_done = (api.post(path, json=body, headers=key) for path, body, key, _ in requests)
    assert (done.status_code, done.json()["id"], batches_named(api, "done")) == (202, batch_id, [batch_id])
    assert (entered.status_code, entered.json()) == (201, {"entries": [entry], "added": 1})
    assert api.get("/v1/ledger?part=done").json()["entries"] == []
    assert batches_named(api, "not done") == [not_done.json()["id"]]


def test_an_api_that_wakes_after_it_was_taken_over_does_nothing_twice(api, relay, replica):
    process, frozen = replica
    key = new_key()
    relay.trap = Trap(SUBMITTING)
    with ThreadPoolExecutor(1) as pool:
        late = pool.submit(frozen.post, "/v1/batches", json=batch_of("frozen"), headers=key)
        until(relay.trap.sprung.is_set)
        process.popen.send_signal(signal.SIGSTOP)
        try:
            answer = api.post("/v1/batches", json=batch_of("frozen"), headers=key)
        finally:
            relay.trap.opened.set()
            process.popen.send_signal(signal.SIGCONT)
        assert (late.result().status_code, late.result().content) == (202, answer.content)
    assert batches_named(api, "frozen") == [answer.json()["id"]]


def test_a_deed_with_no_receipt_is_known_not_to_be_repeatable(store):
    settings = Settings(redis_url=store.url)
    connection = Connection(settings)
    attempt = Attempt(connection, settings, caller="erp", key="key", fingerprint="request")
    assert (attempt.hold(), attempt.earlier_work()) == ("held", (False, True))

    with attempting(attempt), connection.redis.pipeline() as transaction:
        record(transaction, Actor(), Deed(action="take_off"))
        transaction.execute()
    assert (store.redis.llen(AUDIT), attempt.earlier_work()) == (1, (True, False))
    connection.redis.close()


def test_the_client_and_the_command_post_again_when_the_answer_is_lost(api, tmp_path):
    (tmp_path / "moves.json").write_text(json.dumps(trucks("lost")))
    with relay_to(api.base_url.port) as relay:
        url = f"http://127.0.0.1:{relay.port}"
        relay.trap = Trap(b"POST /v1/batches", loses_reply=True)
        with supplyroute.Client(url, api_key=ERP) as service:
            batch = service.submit_batch([quick("lost")], name="lost")
        assert (relay.trap.sprung.is_set(), batches_named(api, "lost")) == (True, [batch.id])

        relay.trap = Trap(b"POST /v1/ledger", loses_reply=True)
        done = run("ledger", "log", tmp_path / "moves.json", "--url", url, env=environment(api_key=ERP))
        assert (relay.trap.sprung.is_set(), "1 new" in done.stdout) == (True, True), done.stderr


def test_a_program_that_is_run_again_can_give_its_own_key(api):
    with supplyroute.Client(str(api.base_url), api_key=ERP) as service:
        ids = {service.submit_batch([quick("nightly")], idempotency_key="run 7").id for _ in range(2)}
        assert len(ids) == 1
        with pytest.raises(supplyroute.InvalidInput, match="idempotency_key"):
            service.submit_batch([quick("nightly")], idempotency_key="März")
