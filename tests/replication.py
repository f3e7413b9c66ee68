"""A real primary and its replica, and real Sentinels to watch them."""

from contextlib import suppress

import redis

from tests.processes import Process, Server, free_port, until

SERVICE = "plans"


class Pair:
    """Two servers, either of which may be the primary."""

    def __init__(self, binary, folder, options=(), url="redis://127.0.0.1:{port}/0"):
        self.servers = []
        for name in ("one", "other"):
            (folder / name).mkdir()
            self.servers.append(
                Server(binary, folder / name, ["--repl-diskless-sync-delay", 0, *options], url)
            )
        self.primary, self.replica = self.servers
        self.attach_replica()

    def attach_replica(self):
        self.replica.redis.replicaof("127.0.0.1", self.primary.port)
        self.await_replica()

    def await_replica(self):
        """Until it has all that has been written so far."""
        until(lambda: self.replica.redis.info("replication").get("master_link_status") == "up")
        written = self.primary.redis.info("replication")["master_repl_offset"]
        until(lambda: self.primary.redis.info("replication").get("slave0", {}).get("state") == "online")
        until(lambda: self.replica.redis.info("replication")["master_repl_offset"] >= written)

    def promote_replica(self):
        """The old primary is not told."""
        self.replica.redis.replicaof("NO", "ONE")
        self.primary, self.replica = self.replica, self.primary

    def close(self):
        for server in self.servers:
            server.close()


class Sentinel:
    """By default it never takes a slow primary for a dead one: it switches over only when told to."""

    def __init__(self, pair, folder, lines=(), *, quorum=1, down_after_ms=3_600_000, **connecting):
        self.port = free_port()
        self._pair = pair
        self._file = folder / f"sentinel-{self.port}.conf"
        configuration = [
            f"port {self.port}",
            "bind 127.0.0.1",
            f'dir "{folder}"',
            f"logfile sentinel-{self.port}.log",
            f"sentinel monitor {SERVICE} 127.0.0.1 {pair.primary.port} {quorum}",
            f"sentinel down-after-milliseconds {SERVICE} {down_after_ms}",
            f"sentinel failover-timeout {SERVICE} 3000",
            *(line.format(port=self.port) for line in lines),
        ]
        self._file.write_text("\n".join(configuration) + "\n")
        self.redis = redis.Redis("127.0.0.1", self.port, decode_responses=True, **connecting)
        self.start()

    def start(self):
        self.process = Process(self._pair.primary.command[0], self._file, "--sentinel")
        until(self.primary_port)

    def primary_port(self):
        with suppress(redis.ConnectionError):
            return self.redis.sentinel_master(SERVICE)["port"]

    def switch_over(self):
        """The old primary goes on as one, until it is killed or Sentinel gets round to it."""
        pair = self._pair

        def has_switched():
            if self.primary_port() == pair.replica.port:
                return True
            if "failover_in_progress" not in (state := self.redis.sentinel_master(SERVICE))["flags"]:
                with suppress(redis.ResponseError):  # it has yet to hear from the replica
                    if state["port"] == pair.primary.port:
                        self.redis.sentinel_failover(SERVICE)
            return False

        until(has_switched)
        pair.primary, pair.replica = pair.replica, pair.primary

    def close(self):
        self.redis.close()
        self.process.kill()
