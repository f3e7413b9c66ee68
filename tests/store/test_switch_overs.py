"""The service follows the primary, and loses nothing that a replica confirmed."""

from contextlib import closing, suppress

import pytest
import redis
import trustme
from celery import Celery

from supplyroute.contracts.kinds import ROUTING
from supplyroute.contracts.service.reading_warnings import ReadInput
from supplyroute.contracts.service.settings import Settings
from supplyroute.store.connection import Connection
from supplyroute.store.jobs import job_key
from supplyroute.store.leases import ABANDONED, Leases
from supplyroute.store.submissions import Submissions
from supplyroute.worker.reconciler import Reconciler
from tests.instances import day, endless, quick, read
from tests.processes import SERVER, SERVERS, problem_in, tool, until
from tests.replication import SERVICE, Pair, Sentinel
from tests.tripwire import Endpoint

REROUTE = {"type": "reroute", "container": "C1", "to": "B", "mode": "rail", "arrive": day(9)}


def enact(api, part):
    return api.post("/v1/ledger", json={"part": part, "decisions": [REROUTE | {"container": part}]})


def claimed(url, leases):
    settings = Settings(redis_url=url)
    submissions = Submissions(Connection(settings), Celery(broker="memory://"), settings)
    submissions.submit(ROUTING, ReadInput(read(quick()), []), use_cache=True)
    return leases.claim()


def test_the_api_and_the_worker_follow_a_host_name_to_the_new_primary(tmp_path):
    with (
        closing(Pair(SERVER, tmp_path)) as pair,
        Endpoint(pair.primary.port) as endpoint,
        pair.primary.client(redis_url=endpoint.url) as api,
        pair.primary.worker(2, redis_url=endpoint.url, lease_seconds=600) as worker,
    ):
        running = api.submit(endless())
        api.first_plan(running)
        pair.await_replica()

        # While the name still leads to the old primary, nothing can be written.
        pair.promote_replica()
        pair.attach_replica()
        for refused in (api.get("/readyz"), api.post("/v1/routing", json=quick()), enact(api, "early")):
            problem_in(refused, 503)
        problem_in(api.get("/v1/jobs/unheard-of"), 503)  # the new primary may have it
        assert api.metric("store_up") == 0
        assert api.poll(running)["state"] == "running"  # this leaves a connection to the old primary

        endpoint.port = pair.primary.port
        assert api.finish(api.submit(quick()))["state"] == "succeeded"
        assert (enact(api, "late").is_success, api.get("/readyz").is_success) == (True, True)
        until(lambda: api.get("/v1/jobs/unheard-of").status_code == 404)
        ended = api.cancel(running)
        assert (ended["state"], ended["attempts"], worker.popen.poll()) == ("cancelled", 1, None)


def test_a_write_is_acknowledged_only_once_a_replica_has_it(tmp_path):
    with (
        closing(Pair(SERVERS["valkey"], tmp_path)) as pair,
        Endpoint(pair.primary.port) as endpoint,
        pair.primary.client(redis_url=endpoint.url, redis_min_replicas=1) as api,
    ):
        until(lambda: api.get("/readyz").is_success)
        kept = until(
            lambda: (answer := api.post("/v1/routing", json=quick("kept"))).is_success and answer
        ).json()
        until(lambda: enact(api, "kept").is_success)

        # The old primary still takes writes, which no one will ever see.
        pair.promote_replica()
        problem_in(api.post("/v1/routing", json=quick("lost")), 503)
        problem_in(enact(api, "lost"), 503)
        problem_in(api.get("/readyz"), 503)
        assert api.poll(kept)["state"] == "queued"

        endpoint.port = pair.primary.port
        pair.attach_replica()
        until(lambda: api.get("/readyz").is_success)
        assert [job["id"] for job in api.get("/v1/jobs").json()["jobs"]] == [kept["id"]]
        assert [entry["part"] for entry in api.get("/v1/ledger").json()["entries"]] == ["kept"]


def test_a_result_that_only_the_old_primary_took_can_be_handed_in_again(tmp_path):
    with closing(Pair(SERVER, tmp_path)) as pair, Endpoint(pair.primary.port) as endpoint:
        leases = Leases(Connection(Settings(redis_url=endpoint.url, redis_min_replicas=1)))
        claim = claimed(pair.primary.url, leases)
        pair.await_replica()

        pair.promote_replica()
        endpoint.port = pair.primary.port
        with pytest.raises(redis.RedisError, match=r"0 of 1 replicas|Timeout"):
            leases.fail(claim, ABANDONED)
        pair.attach_replica()
        assert pair.primary.redis.hget(job_key(claim.id), "state") == "running"
        with suppress(redis.RedisError):  # on a slow machine it is made, and not confirmed in time
            leases.fail(claim, ABANDONED)
        assert pair.primary.redis.hget(job_key(claim.id), "state") == "failed"


@pytest.mark.parametrize(
    "setting", [("maxmemory", 1), ("min-replicas-to-write", 1)], ids=lambda each: each[0]
)
def test_a_primary_that_refuses_writes_is_not_ready(store, setting):
    connection = Connection(Settings(redis_url=store.url))
    connection.redis.check_ready()
    assert store.redis.keys() == []
    store.redis.config_set(*setting)
    with pytest.raises(redis.ResponseError):
        connection.redis.check_ready()
    connection.redis.connection_pool.disconnect()


def test_a_lease_that_lapsed_in_an_outage_is_left_for_its_holder_to_renew(store, caplog):
    caplog.set_level("INFO")
    connection = Connection(Settings(redis_url=store.url))
    claim = claimed(store.url, Leases(connection))
    reconciler = Reconciler(connection, Celery(broker="memory://"), 1, None, grace_seconds=3600)
    store.redis.zadd("supplyroute:leases", {claim.id: 0})
    store.redis.config_set("min-replicas-to-write", 1)
    reconciler.start()
    try:
        until(lambda: "out of reach" in caplog.text)
        store.redis.config_set("min-replicas-to-write", 0)
        until(lambda: "Redis is back" in caplog.text)
        store.redis.delete("supplyroute:workers")
        until(lambda: store.redis.exists("supplyroute:workers"))  # one more round
    finally:
        reconciler.stopped.set()
        reconciler.join()
    assert Leases(connection).heartbeat(claim) == "held"


def follows_sentinel(pair, sentinel, url):
    with pair.primary.client(redis_url=url) as api, pair.primary.worker(redis_url=url) as worker:
        before = api.finish(api.submit(quick("before")))
        pair.await_replica()
        sentinel.switch_over()
        pair.replica.process.kill()

        until(lambda: api.get("/readyz").is_success)
        assert (before["state"], api.poll(before)) == ("succeeded", before)
        assert api.finish(api.submit(quick("after")))["state"] == "succeeded"
        assert worker.popen.poll() is None


def test_sentinels_with_a_password_of_their_own_lead_to_each_primary(tmp_path):
    options = ["--requirepass", "data;pw", "--masterauth", "data;pw"]
    lines = ["requirepass watch+pw", f"sentinel auth-pass {SERVICE} data;pw"]
    with (
        closing(Pair(SERVERS["valkey"], tmp_path, options, "redis://:data;pw@127.0.0.1:{port}/3")) as pair,
        closing(Sentinel(pair, tmp_path, lines, password="watch+pw")) as sentinel,
    ):
        sentinel_hosts = (
            f"127.0.0.1:{pair.replica.port},127.0.0.1:{sentinel.port}"  # the first is no Sentinel
        )
        url = f"redis+sentinel://:data;pw@{sentinel_hosts}/{SERVICE}/3?sentinel_password=watch+pw"
        follows_sentinel(pair, sentinel, url)
        assert pair.primary.redis.zcard("supplyroute:jobs") == 2

        wrong = Connection(Settings(redis_url=url.replace("watch+", "wrong+")))
        with pytest.raises(redis.ConnectionError, match="No Sentinel names a primary for plans") as error:
            wrong.redis.check_ready()
        assert "pw" not in str(error.value)


def test_sentinels_and_servers_may_speak_only_tls(tmp_path):
    """The Valkey that the package ships is built without TLS."""
    authority, own = tmp_path / "ca.pem", tmp_path / "own.pem"
    (issuer := trustme.CA()).cert_pem.write_to_path(authority)
    issuer.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(own)
    tls = {"port": 0, "tls-port": "{port}", "tls-replication": "yes"}
    tls |= {"tls-cert-file": own, "tls-key-file": own, "tls-ca-cert-file": authority}
    files = {"ssl_ca_certs": str(authority), "ssl_certfile": str(own)}
    query = "&".join(f"{name}={path}" for name, path in files.items())

    options = [word for name, value in tls.items() for word in (f"--{name}", value)]
    lines = [f"{name} {value}" for name, value in tls.items()]
    with (
        closing(Pair(tool("redis-server"), tmp_path, options, "rediss://127.0.0.1:{port}?" + query)) as pair,
        closing(Sentinel(pair, tmp_path, lines, ssl=True, **files)) as sentinel,
    ):
        follows_sentinel(pair, sentinel, f"rediss+sentinel://127.0.0.1:{sentinel.port}/{SERVICE}?{query}")
