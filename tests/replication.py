"""A real primary and its replica, behind one address or behind real Sentinels."""

import socket
import socketserver
import threading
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


class Endpoint(socketserver.ThreadingTCPServer):
    """As a managed service's host name: new connections go to `port`, and open ones stay where they are."""

    daemon_threads = True

    def __init__(self, port):
        super().__init__(("127.0.0.1", 0), None)
        self.port = port
        self.url = f"redis://127.0.0.1:{self.server_address[1]}/0"
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def finish_request(self, client, _address):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)) as server:
            replies = threading.Thread(target=_copy, args=(server, client), daemon=True)
            replies.start()
            _copy(client, server)
            replies.join()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


def _copy(source, target):
    with suppress(OSError):
        while data := source.recv(2**16):
            target.sendall(data)
    with suppress(OSError):
        target.shutdown(socket.SHUT_RDWR)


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
