import socket
import subprocess
import sys
import tempfile
from contextlib import closing, suppress
from pathlib import Path

import httpx
import pytest
import redis

from supplyroute.store.server.embedded import server_program
from supplyroute.store.server.scratch import scratch_folder
from tests.instances import endless, quick
from tests.processes import COMMAND, SERVER, SERVERS, Process, environment, is_gone, run, tool, until


def serve(data_dir, **variables):
    return Process(
        COMMAND,
        "serve",
        "--port",
        0,
        "--data-dir",
        data_dir,
        "--workers",
        1,
        env=environment(lease_seconds=1) | variables,
    )


def test_ctrl_c_leaves_no_process_and_the_next_start_has_every_job(tmp_path):
    data_dir = tmp_path / ("a folder with a long name " * 6)
    with serve(data_dir) as service, closing(service.client()) as api:
        assert api.base_url.host == "127.0.0.1"
        done, running = api.finish(api.submit(quick())), api.submit(endless())
        api.first_plan(running)
        family = service.descendants()
        service.press_ctrl_c()
        assert service.popen.wait(60) == 0
        assert until(lambda: all(map(is_gone, family)))

    with serve(data_dir) as service, closing(service.client()) as api:
        assert api.poll(done) == done
        assert until(lambda: api.poll(running)["state"] == "running")


def test_killing_serve_ends_its_children_loses_no_job_and_leaves_no_folder(tmp_path_factory):
    tmp_path, temporary = map(tmp_path_factory.mktemp, ("data", "temporary"))
    with serve(tmp_path, TMPDIR=str(temporary)) as service, closing(service.client()) as api:
        job = api.submit(endless(seconds=2))
        api.first_plan(job)
        family = service.descendants()
        service.popen.kill()
        assert until(lambda: all(map(is_gone, family)))
    assert list(temporary.iterdir()) == []

    with serve(tmp_path) as service, closing(service.client()) as api:
        assert api.finish(job)["state"] == "succeeded"


def test_the_scratch_folder_of_a_killed_process_is_removed_and_no_other(tmp_path, monkeypatch):
    (unmarked := tmp_path / "supplyroute-mine").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    script = f"from {scratch_folder.__module__} import *\nwith scratch_folder() as f: print(f); input()"
    env = environment() | {"TMPDIR": str(tmp_path)}
    with Process(sys.executable, "-u", "-c", script, env=env, stdin=subprocess.PIPE) as other:
        in_use = Path(other.popen.stdout.readline().strip())
        with scratch_folder() as own:
            assert set(tmp_path.iterdir()) == {unmarked, in_use, own}
    other.popen.stdin.close()

    assert in_use.exists()
    with scratch_folder():
        pass
    assert list(tmp_path.iterdir()) == [unmarked]


def test_killing_the_whole_stack_loses_no_job_and_no_ledger_entry_even_with_a_torn_last_write(tmp_path):
    with serve(tmp_path) as service, closing(service.client()) as api:
        batch = api.submit_batch([quick(), endless(seconds=2), quick("behind")])
        api.first_plan(batch["items"][1]["job"])
        [due] = api.poll_batch(batch, 0)["worklist"]
        enacted = api.post(
            "/v1/ledger", json={"job_id": due["job_id"], "decision_ids": [due["decision"]["id"]]}
        )
    [log] = tmp_path.glob("appendonlydir/*.incr.aof")
    log.write_bytes(log.read_bytes() + b"*4\r\n$4\r\nHSET\r\n$9\r\nsup")

    with serve(tmp_path) as service, closing(service.client()) as api:
        assert api.poll_batch(batch)["counts"]["succeeded"] == 3
        assert api.metric("jobs_ended_total") == 3
        assert api.get("/v1/ledger").json()["entries"] == enacted.json()["entries"]
        assert api.finish(api.submit(quick()))["result"]["decisions"] == []


def test_the_embedded_server_has_no_port_and_is_its_owners_alone(tmp_path):
    with serve(tmp_path / "data") as service, closing(service.client()):
        [store] = service.descendants(Path(SERVER).name)
        sockets = {Path(each.laddr) for each in store.net_connections("unix") if each.laddr}
        assert (store.net_connections("inet"), len(sockets)) == ([], 1)
        for path in (*sockets, *(each.parent for each in sockets), tmp_path / "data"):
            assert path.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("script", "is_taken"),
    [
        ("echo Redis server v=7.0.15 sha=0", True),
        ("echo Redis server v=10.0.1 sha=0", True),
        ("echo Redis server v=6.2.14 sha=0", False),
        ("echo Redis server v=7.0.15 sha=0; exit 1", False),
        ("echo something else", False),
    ],
)
def test_an_installed_server_is_taken_if_it_runs_and_is_new_enough(script, is_taken, tmp_path, monkeypatch):
    (installed := tmp_path / "redis-server").write_text(f"#!/bin/sh\n{script}\n")
    installed.chmod(0o700)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert server_program() == (str(installed) if is_taken else SERVERS["valkey"])


def test_the_data_folder_opens_whole_after_redis_is_installed_and_removed(tmp_path):
    (programs := tmp_path / "bin").mkdir()
    (installed := programs / "redis-server").symlink_to(tool("redis-server"))
    jobs = []
    for path, name in ((tmp_path, "valkey-server"), (programs, installed.name), (tmp_path, "valkey-server")):
        with serve(tmp_path / "data", PATH=str(path)) as service, closing(service.client()) as api:
            assert [api.poll(job) for job in jobs] == jobs
            jobs.append(api.finish(api.submit(quick(f"part {len(jobs)}"))))
            assert jobs[-1]["state"] == "succeeded"
            [store] = service.descendants(name)
            [address] = {each.laddr for each in store.net_connections("unix") if each.laddr}
            # A rewrite is when a server would store a snapshot in its own format.
            with redis.Redis(unix_socket_path=address) as client:
                client.bgrewriteaof()
                until(lambda client=client: not client.info("persistence")["aof_rewrite_in_progress"])


def test_children_that_die_are_restarted(tmp_path):
    with serve(tmp_path) as service, closing(service.client()) as api:
        done = api.finish(api.submit(quick("before")))
        family = service.descendants()
        for process in family:
            process.kill()
        until(lambda: all(map(is_gone, family)))
        api.headers["Connection"] = "close"
        with suppress(httpx.TransportError):
            api.get("/healthz")  # uses up the connection to the dead API
        until(lambda: api.get("/readyz").is_success)
        assert api.poll(done) == done
        assert api.finish(api.submit(quick("after")))["state"] == "succeeded"


def test_a_data_folder_or_a_port_in_use_is_named(tmp_path):
    with serve(tmp_path) as service, closing(service.client()):
        assert "another `supplyroute serve`" in run("serve", "--port", 0, "--data-dir", tmp_path).stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert (
            "already in use" in run("serve", "--port", taken.getsockname()[1], "--data-dir", tmp_path).stderr
        )


def test_the_demo_prints_a_plan_from_the_real_stack():
    done = run("demo")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.index("-> succeeded") < done.stdout.index("Do today")
