"""The runbook's backup and restore."""

import subprocess
from contextlib import closing

from tests.instances import quick
from tests.processes import Server, tool


def test_a_snapshot_of_a_live_server_restores_ended_and_waiting_jobs(server, api, tmp_path):
    with server.worker():
        done = api.finish(api.submit(quick("done")))
    waiting = api.submit_batch([quick("waiting")])
    # Named so, it is loaded as the log. A dump.rdb would be ignored, since the log is on.
    command = [tool("redis-cli"), "-p", str(server.port), "--rdb", tmp_path / "appendonly.aof"]
    subprocess.run(command, check=True, capture_output=True, timeout=60)

    with (
        closing(Server(server.command[0], tmp_path)) as restored,
        restored.client() as again,
        restored.worker(),
    ):
        assert again.poll(done) == done
        assert again.poll_batch(waiting)["counts"]["succeeded"] == 1
