import json
import threading
from collections import Counter
from contextlib import contextmanager

import jsonschema_rs
import pytest
from standardwebhooks import WebhookVerificationError

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.routing.ledger import LedgerEntry
from supplyroute.contracts.service.settings import Settings
from supplyroute.contracts.service.webhooks import read_endpoints
from supplyroute.store.connection import Connection
from supplyroute.store.outbox import Outbox, announce
from supplyroute.worker.webhooks import IDLE_SECONDS, MAX_RETRY_SECONDS, Sender, backoff
from tests.api.erp.callers import ERP, KEYS, bearer, trucks
from tests.api.erp.receiver import HANG, OLD_SECRET, OTHER_SECRET, SECRET, receiving
from tests.instances import quick, two_parts
from tests.processes import environment, run, until

URL = "http://127.0.0.1:1/hooks"  # never called


@pytest.fixture
def receiver(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with receiving() as running:
        yield running


def subjects(events):
    return Counter((event["type"], event["data"]["id"]) for event in events.values())


def test_each_event_is_signed_and_as_described_while_other_endpoints_fail(store, receiver, tmp_path):
    receiver.answers = {"hung": (HANG, {}), "moved": (307, {"Location": receiver.url("elsewhere")})}
    webhooks = receiver.setting(
        hung={"timeout_seconds": 300},
        moved={},
        erp={"secrets": [SECRET, OLD_SECRET]},
        ledger={"events": ["move.enacted"]},
    )
    with (
        (tmp_path / "log").open("a") as log,
        store.client(webhooks=webhooks, **KEYS) as api,
        store.worker(webhooks=webhooks, log=log),
    ):
        api.headers.update(bearer(ERP))
        parent = api.finish(api.submit(two_parts(), "prioritization"))
        solved = api.finish(api.submit(quick('é "1"/2')))
        batch = api.poll_batch(api.submit_batch([quick('é "1"/2'), quick("new"), {}], name="Monday"))
        empty = api.submit_batch([{}])
        for _ in range(2):
            [entry] = api.post("/v1/ledger", json=trucks("P")).json()["entries"]
        api.delete(f"/v1/ledger/{entry['id']}")
        api.post("/v1/ledger/import", json={"entries": [entry]}).raise_for_status()

        until(
            lambda: (
                api.metric("webhook_backlog", endpoint="erp")
                + api.metric("webhook_backlog", endpoint="ledger")
                == 0
            )
        )
        jobs = [parent, solved, *(item["job"] for item in batch["items"][:2])]
        expected = [("job.ended", job["id"]) for job in jobs]
        expected += [("batch.ended", batch["id"]), ("batch.ended", empty["id"])]
        expected += [("move.enacted", entry["id"]), ("move.taken_back", entry["id"])]
        assert subjects(receiver.taken("erp")) == Counter(expected)
        [enacted] = receiver.taken("ledger").values()
        assert enacted["data"] == entry

        data = {event["data"]["id"]: event["data"] for event in receiver.taken("erp").values()}
        assert data[solved["id"]] == {name: solved[name] for name in ("id", "kind", "label", "state")}
        assert [data[each["id"]]["name"] for each in (batch, empty)] == ["Monday", None]

        document = api.get("/openapi.json").json()
        for call in receiver.calls["erp"]:
            event = call.event(OLD_SECRET)
            with pytest.raises(WebhookVerificationError):
                call.event(OTHER_SECRET)
            described = document["webhooks"][event["type"]]["post"]
            schema = described["requestBody"]["content"]["application/json"]["schema"]
            jsonschema_rs.validate(
                schema | {"components": document["components"]}, event, validate_formats=True
            )
            assert {parameter["name"] for parameter in described["parameters"]} <= call.headers.keys()

        until(
            lambda: receiver.calls["hung"] and api.metric("webhook_deliveries_total", endpoint="moved") >= 8
        )
        assert [api.metric("webhook_backlog", endpoint=name) for name in ("hung", "moved")] == [8, 8]
        assert api.metric("webhook_deliveries_total", endpoint="erp", outcome="delivered") >= 8
        assert api.metric("webhook_oldest_seconds", endpoint="hung") > 0
        assert api.metric("webhook_oldest_seconds", endpoint="erp") == 0
        assert receiver.calls["elsewhere"] == []

    said = (tmp_path / "log").read_text()
    assert "Webhook to moved failed: it answered 307" in said
    assert (SECRET in said, receiver.url("") in said) == (False, False)


def test_events_outlive_the_kill_of_every_process(store, receiver):
    settings = {"webhooks": receiver.setting(erp={"timeout_seconds": 2}), "lease_seconds": 0.5}
    with store.client(**settings) as api:
        job = api.cancel(api.submit(quick()))
        entries = api.post("/v1/ledger", json=trucks("P", 3)).json()["entries"]

    receiver.answers["erp"] = (HANG, {})
    with store.worker(**settings):
        cut_off = until(lambda: receiver.calls["erp"])[0]
    store.process.kill()
    store.start()

    receiver.answers.clear()
    with store.worker(**settings):
        until(lambda: store.redis.keys("supplyroute:outbox:*") == [])
    expected = [("job.ended", job["id"]), *(("move.enacted", entry["id"]) for entry in entries)]
    assert subjects(receiver.taken("erp")) == Counter(expected)
    assert receiver.taken("erp")[cut_off.id] == cut_off.event()
    assert cut_off.event()["data"]["state"] == "cancelled"


@contextmanager
def sender_of(server, receiver, name, events):
    """Driven a step at a time, with so many events in its outbox."""
    connection = Connection(Settings(redis_url=server.url, webhooks=receiver.setting(**{name: {}})))
    [move] = trucks("P")["decisions"]
    entry = LedgerEntry(**move, id="1", part="P", enacted_at="2027-03-01T08:00:00Z")
    announce(connection, connection.redis, "move.enacted", [entry] * events)

    sender = Sender(name, connection.endpoints[name], Outbox(connection, name), stopped := threading.Event())
    try:
        yield sender
    finally:
        stopped.set()
        sender.run()  # which closes it
        connection.redis.close()


def test_a_refused_event_comes_again_and_holds_up_no_other(server, receiver):
    with sender_of(server, receiver, "picky", 2) as sender:
        receiver.answers["picky"] = (500, {"Retry-After": "600"})
        assert sender.send_next() == 0
        receiver.answers.clear()
        assert [sender.send_next(), sender.send_next()] == [0, IDLE_SECONDS]

        due = "supplyroute:outbox:picky:due"
        [text] = server.redis.zrange(due, 0, -1)
        server.redis.zincrby(due, -600_000, text)  # ten minutes pass
        sender.send_next()
    refused, other, again = receiver.calls["picky"]
    assert (again.id, again.body) == (refused.id, refused.body)
    assert other.id != refused.id


@pytest.mark.parametrize(
    ("status", "retry_after", "pauses"),
    [
        (503, "soon", [1, 2, 4, 8, 16, 32, 60, 60]),
        (429, "90", [90, 90]),
        (429, "Fri, 01 Jan 2999 00:00:00 GMT", [3600]),
        (410, "", [3600]),
    ],
)
def test_an_endpoint_that_is_down_is_left_alone_for_longer_each_time(
    server, receiver, status, retry_after, pauses
):
    name = f"down-{status}-{len(pauses)}"
    receiver.answers[name] = (status, {"Retry-After": retry_after})
    with sender_of(server, receiver, name, len(pauses) + 2) as sender:
        for seconds in pauses:
            assert 0.8 * seconds <= sender.send_next() <= seconds

        receiver.answers[name] = (204, {})
        assert sender.send_next() == 0
        receiver.answers[name] = (502, {})
        assert sender.send_next() <= 1
    assert backoff(10_000, MAX_RETRY_SECONDS) <= MAX_RETRY_SECONDS


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        (f'{{"erp": {{"url": "{URL}", "secrets": ["{SECRET}",]}}}}', "is not JSON"),
        ('{"erp": {}, "erp": {}}', "twice"),
        ([{"url": URL, "secrets": [SECRET]}], "should be an object"),
        ({SECRET: {"url": URL}}, "name should be"),
        ({"erp": {"url": URL, "secret": SECRET}}, "erp.secret"),
        ({"erp": {"url": URL, "secrets": []}}, "erp.secrets"),
        ({"erp": {"url": URL, "secrets": [SECRET[6:]]}}, "whsec_ and then"),
        ({"erp": {"url": URL, "secrets": [SECRET[:30]]}}, "24 to 64 bytes"),
        ({"erp": {"url": SECRET, "secrets": [SECRET]}}, "erp.url"),
        ({"erp": {"url": URL, "secrets": [SECRET], "events": ["job.done"]}}, "job.ended"),
    ],
)
def test_a_bad_setting_is_named_and_no_secret_is_quoted(setting, words):
    with pytest.raises(ProblemError) as raised:
        read_endpoints(Settings(webhooks=setting if isinstance(setting, str) else json.dumps(setting)))
    said = raised.value.problem.model_dump_json()
    assert (words in said, "SUPPLYROUTE_WEBHOOKS" in said, SECRET[6:30] in said) == (True, True, False)


def test_a_bad_setting_stops_the_start(tmp_path):
    done = run("serve", "--port", 0, "--data-dir", tmp_path, env=environment(webhooks="erp"))
    assert (done.returncode, "SUPPLYROUTE_WEBHOOKS" in done.stderr) == (2, True)
