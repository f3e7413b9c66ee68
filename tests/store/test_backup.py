"""`supplyroute backup` and `supplyroute restore`."""

import gzip
import io
import json
import subprocess
from contextlib import closing

import pytest

from supplyroute.cli.serve.stack import running_store
from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.service.settings import Settings
from supplyroute.store.backup import Backups
from supplyroute.store.server.embedded import url_in_use
from tests.instances import endless, quick
from tests.processes import COMMAND, SERVERS, Server, environment, run

# As the manual gives it.
RULES = "on >pw ~supplyroute:* ~_kombu.* +@all -@admin -@dangerous +info"
READERS = {
    "string": lambda client, key: client.get(key),
    "hash": lambda client, key: client.hgetall(key),
    "list": lambda client, key: client.lrange(key, 0, -1),
    "set": lambda client, key: client.smembers(key),
    "zset": lambda client, key: client.zrange(key, 0, -1, withscores=True),
}
HEADING = {"supplyroute_backup": 1, "taken_at": "2027-03-01T08:00:00Z"}
KEY = {"name": "supplyroute:sequence", "type": "string", "expiry": -1, "content": ["7"]}


def contents(client):
    return {
        key: (READERS[client.type(key)](client, key), client.pexpiretime(key)) for key in client.scan_iter()
    }


def file_of(*lines):
    return gzip.compress("".join(json.dumps(line) + "\n" for line in lines).encode())


def without_admin_rights(server):
    server.redis.execute_command("ACL", "SETUSER", "app", *RULES.split())
    return server.url.replace("//", "//app:pw@")


@pytest.fixture
def backups(store):
    return Backups(Settings(redis_url=store.url))


def test_a_running_service_is_restored_on_another_server_and_its_work_goes_on(store, tmp_path):
    file = tmp_path / "backup.gz"
    (tmp_path / "source").mkdir()
    with closing(Server(SERVERS["valkey"], tmp_path / "source")) as source:
        url = without_admin_rights(source)
        with source.client(redis_url=url) as api, source.worker(redis_url=url, lease_seconds=600):
            done = api.finish(api.submit(quick("done")))
            cached = api.submit(quick("done"))
            ids = [move["id"] for move in done["result"]["decisions"]]
            api.post("/v1/ledger", json={"job_id": done["id"], "decision_ids": ids}).raise_for_status()
            running = api.submit(endless())
            api.first_plan(running)
            waiting = api.submit_batch([quick("waiting")])

            assert run("backup", file, env=environment(redis_url=url)).returncode == 0
            routes = ["/v1/ledger", "/v1/audit", f"/v1/jobs/{done['id']}", f"/v1/jobs/{cached['id']}"]
            answers = [api.get(route).json() for route in routes]
    assert file.stat().st_mode & 0o077 == 0

    url = without_admin_rights(store)
    with store.client(redis_url=url) as api:
        restored = run("restore", file, env=environment(redis_url=url))
        assert restored.returncode == 0, restored.stderr
        assert [api.get(route).json() for route in routes] == answers
        handed_back = api.poll(running)
        assert (handed_back["state"], handed_back["attempts"]) == ("queued", 0)
        assert api.cancel(running)["result"]["stop_reason"] == "cancelled"
        with store.worker(redis_url=url):
            assert api.poll_batch(waiting)["counts"]["succeeded"] == 1


def test_keys_of_any_name_and_type_come_back_with_their_expiry(store, backups):
    many = [f"é\n{number}\0" for number in range(1500)]
    store.redis.set("supplyroute:new:text", "", ex=3600)
    store.redis.rpush("supplyroute:new:list", *many, *many)
    store.redis.sadd("supplyroute:new:set", *many)
    store.redis.hset("supplyroute:new:hash", mapping=dict(zip(many, reversed(many), strict=True)))
    store.redis.zadd("supplyroute:new:zset", {name: 25e12 + place / 3 for place, name in enumerate(many)})
    store.redis.zadd("supplyroute:new:zset", {"for ever": "inf"})
    store.redis.set("another program's", "is left alone")
    before = contents(store.redis)
    file = io.BytesIO()
    assert backups.write(file).keys == 5

    store.redis.rpush("supplyroute:new:list", "later")
    store.redis.set("supplyroute:later", 1)
    changed = contents(store.redis)
    with pytest.raises(ProblemError, match=r"already holds 6 keys.*--replace"):
        backups.restore(io.BytesIO(file.getvalue()), replace=False)
    assert contents(store.redis) == changed

    backups.restore(io.BytesIO(file.getvalue()), replace=True)
    assert contents(store.redis) == before


def test_a_backup_is_of_one_instant_whatever_is_written_meanwhile(store, backups):
    job = {"format": "2", "state": "queued", "input": "{}"}
    for name in ("ends", "expires", "fails"):
        store.redis.hset(f"supplyroute:job:{name}", mapping=job)
    store.redis.hset("supplyroute:job:fails", mapping={"provisional": 1, "result": "first plan"})

    class Busy(io.BytesIO):
        def write(self, data):
            store.redis.hset("supplyroute:job:ends", mapping={"state": "succeeded", "result": "plan"})
            store.redis.delete("supplyroute:job:expires")
            store.redis.hdel("supplyroute:job:fails", "result", "provisional")
            store.redis.hset("supplyroute:job:new", mapping=job)
            return super().write(data)

    backups.write(file := Busy())
    backups.restore(io.BytesIO(file.getvalue()), replace=True)
    assert contents(store.redis) == {f"supplyroute:job:{name}": (job, -1) for name in ("ends", "fails")}


def test_a_file_that_is_not_whole_changes_nothing(store, backups):
    whole = file_of(HEADING, KEY, KEY | {"name": "supplyroute:old", "expiry": 1}, {"keys": 2})
    assert backups.restore(io.BytesIO(whole), replace=False)[1:] == (2, 1)
    store.redis.incr(KEY["name"])

    many = [KEY | {"name": f"supplyroute:{number}"} for number in range(120)]
    for data, fault in [
        (b"", "is not one"),
        (b"REDIS0011", "is not one"),
        (whole[:-5], "damaged"),
        (whole[:-8] + bytes(4) + whole[-4:], "damaged"),
        (file_of(HEADING, *many), "cut short"),
        (file_of(HEADING, KEY, {"keys": 2}), "number of keys"),
        (file_of(HEADING, KEY | {"name": "another program's"}, {"keys": 1}), "line 2"),
        (file_of(HEADING, KEY | {"type": "hash"}, {"keys": 1}), "line 2"),
        (file_of(HEADING | {"supplyroute_backup": 2}), "later release"),
    ]:
        with pytest.raises(ProblemError, match=fault):
            backups.restore(io.BytesIO(data), replace=True)
        assert contents(store.redis) == {KEY["name"]: ("8", -1)}


def test_a_data_folder_is_restored_while_stopped_and_backed_up_while_running(tmp_path):
    data_dir = tmp_path / "data #1"
    options = {"env": environment(), "capture_output": True, "timeout": 120, "check": True}
    given = file_of(HEADING, KEY, {"keys": 1})
    subprocess.run([COMMAND, "restore", "-", "--data-dir", data_dir], input=given, **options)

    assert url_in_use(data_dir) is None
    with running_store(data_dir):
        taken = subprocess.run([COMMAND, "backup", "-", "--data-dir", data_dir], **options).stdout
    assert json.loads(gzip.decompress(taken).splitlines()[1]) == KEY


def test_a_backup_replaces_no_file_unasked_and_makes_up_no_store(tmp_path, store):
    (file := tmp_path / "backup.gz").write_text("yesterday's")
    assert "--force" in run("backup", file, "--data-dir", tmp_path).stderr
    assert "holds no store" in run("backup", file, "--force", "--data-dir", tmp_path).stderr
    emptied = run("backup", file, "--force", env=environment(redis_url=store.url))
    assert (emptied.returncode, "store is empty" in emptied.stderr) == (2, True)
    assert file.read_text() == "yesterday's"
