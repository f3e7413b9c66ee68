"""Two APIs and two workers on a primary, a replica and three Sentinels, and the faults that strike them."""

import random
import signal
import time
from contextlib import suppress

import httpx
import psutil
import pytest
import redis

from supplyroute.store.broker import QUEUE
from tests.processes import SERVER, until
from tests.replication import SERVICE, Pair, Sentinel

LEASE_SECONDS = 3
DOWN_AFTER_MS = 1500
PATIENCE_SECONDS = 300
# A retried job goes first, so it meets more faults than the default cap would forgive.
SETTINGS = {"lease_seconds": LEASE_SECONDS, "max_attempts": 50, "redis_min_replicas": 1}


class Farm:
    def __init__(self, folder, log):
        self.pair = Pair(SERVER, folder, ["--min-replicas-to-write", 1])
        self.sentinels = [
            Sentinel(self.pair, folder, quorum=2, down_after_ms=DOWN_AFTER_MS) for _ in range(3)
        ]
        self.switch_overs = 0
        hosts = ",".join(f"127.0.0.1:{sentinel.port}" for sentinel in self.sentinels)
        self._settings = SETTINGS | {"redis_url": f"redis+sentinel://{hosts}/{SERVICE}", "log": log}

        self.workers, self.apis, self.clients = [None] * 2, [None] * 2, [None] * 2
        self._opened = []
        for which in (0, 1):
            self.replace_worker(which)
            self.replace_api(which)
        self.settle()

    def call(self, method, path, **request):
        """As an ERP does: tries again until there is an answer. None for a 404."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            with suppress(httpx.TransportError):
                answer = random.choice(self.clients).request(method, path, **request)
                if answer.status_code == 404:
                    return None
                if "Retry-After" not in answer.headers:
                    assert answer.is_success, answer.text
                    return answer.json()
            time.sleep(0.2)
        pytest.fail(f"{path} never answered")

    def settle(self):
        """Waits until the store could take another fault: with two servers, two at once may lose data."""

        def is_settled():
            with suppress(redis.RedisError):
                return self._follow_sentinels() and self._is_replicated()

        until(is_settled)

    def _follow_sentinels(self):
        """False unless they agree."""
        states = [sentinel.redis.sentinel_master(SERVICE) for sentinel in self.sentinels]
        views = {(state["port"], state["flags"], state["num-other-sentinels"]) for state in states}
        if views == {(self.pair.replica.port, "master", 2)}:
            self.pair.primary, self.pair.replica = self.pair.replica, self.pair.primary
            self.switch_overs += 1
        return views == {(self.pair.primary.port, "master", 2)}

    def _is_replicated(self):
        primary, replica = self.pair.primary.redis.info(), self.pair.replica.redis.info()
        # After a full copy, a server's own files are out of date until it has written them again.
        is_on_disk = not (replica["aof_rewrite_in_progress"] or replica["aof_rewrite_scheduled"])
        is_linked = replica.get("master_link_status") == "up" and primary.get("min_slaves_good_slaves")
        return primary["role"] == "master" and is_linked and is_on_disk

    def _await_promotion(self):
        until(lambda: any(each.primary_port() == self.pair.replica.port for each in self.sentinels))

    def _start_as_replica(self, server, primary):
        server.start("--replicaof", "127.0.0.1", primary.port)

    def replace_worker(self, which):
        if self.workers[which]:
            self.workers[which].kill()
        self.workers[which] = self.pair.primary.worker(**self._settings)

    def replace_api(self, which):
        if self.apis[which]:
            self.apis[which].kill()
        self.apis[which] = self.pair.primary.api(**self._settings)
        self.clients[which] = self.apis[which].client()
        self._opened.append(self.clients[which])

    def kill_solver(self, which):
        for solver in self.workers[which].descendants("solve_main"):
            with suppress(psutil.NoSuchProcess):
                solver.kill()

    def stop_worker(self, which):
        self.workers[which].popen.send_signal(signal.SIGTERM)
        self.workers[which].popen.wait(60)
        self.replace_worker(which)

    def freeze_worker(self, which):
        family = [psutil.Process(self.workers[which].popen.pid), *self.workers[which].descendants()]
        for change, pause in ((signal.SIGSTOP, 1.5 * LEASE_SECONDS), (signal.SIGCONT, 0)):
            for process in family:
                with suppress(psutil.NoSuchProcess):
                    process.send_signal(change)
            time.sleep(pause)

    def lose_messages(self, _):
        with suppress(redis.RedisError):
            self.pair.primary.redis.delete(QUEUE)

    def restart_sentinel(self, which):
        self.sentinels[which].process.kill()
        self.sentinels[which].start()

    def restart_primary(self, _):
        """The Sentinels may or may not replace it meanwhile."""
        self.pair.primary.process.kill()
        self.pair.primary.start()

    def kill_primary(self, _):
        self.pair.primary.process.kill()
        self._await_promotion()
        self._start_as_replica(self.pair.primary, self.pair.replica)

    def freeze_primary(self, _):
        """It wakes as a second primary, with its clients' commands waiting."""
        self.pair.primary.process.popen.send_signal(signal.SIGSTOP)
        self._await_promotion()
        self.pair.primary.process.popen.send_signal(signal.SIGCONT)
        self._demote_primary()

    def switch_over(self, which):
        def is_accepted():
            with suppress(redis.ResponseError):
                return self.sentinels[which].redis.sentinel_failover(SERVICE)

        until(is_accepted)
        self._await_promotion()
        self._demote_primary()

    def _demote_primary(self):
        """After a while, but sooner than the Sentinels would."""
        time.sleep(1)
        with suppress(redis.ConnectionError):
            self.pair.primary.redis.replicaof("127.0.0.1", self.pair.replica.port)

    def kill_everything(self, _):
        for process in (*(server.process for server in self.pair.servers), *self.workers, *self.apis):
            process.kill()
        self.pair.primary.start()
        self._start_as_replica(self.pair.replica, self.pair.primary)
        for which in (0, 1):
            self.replace_worker(which)
            self.replace_api(which)

    def close(self):
        for process in (*self.workers, *self.apis):
            process.kill()
        for each in (*self._opened, *self.sentinels, self.pair):
            each.close()


FAULTS = [
    *(Farm.replace_worker, Farm.replace_api, Farm.kill_solver, Farm.stop_worker, Farm.freeze_worker),
    *(Farm.lose_messages, Farm.restart_sentinel, Farm.restart_primary, Farm.kill_everything),
    *(Farm.kill_primary, Farm.freeze_primary, Farm.switch_over),
]
