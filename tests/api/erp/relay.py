"""A TCP relay on loopback, which holds or drops a connection at a chosen message."""

import socket
import socketserver
import threading
from contextlib import contextmanager, suppress


class Trap:
    """Springs once, on the first data for the server that holds `marker`."""

    def __init__(self, marker, *, loses_reply=False):
        self.marker = marker
        self.loses_reply = loses_reply  # or else it holds the request until it is `opened`
        self.sprung = threading.Event()
        self.opened = threading.Event()


class _Pipe(socketserver.BaseRequestHandler):
    def handle(self):
        self.is_reply_lost = False
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.server.target)) as target:
            threading.Thread(target=self._pass_replies, args=[target], daemon=True).start()
            while data := self.request.recv(2**20):
                trap = self.server.trap
                if trap and trap.marker in data and not trap.sprung.is_set():
                    self.is_reply_lost = trap.loses_reply
                    trap.sprung.set()
                    if not trap.loses_reply:
                        trap.opened.wait()
                target.sendall(data)
            target.shutdown(socket.SHUT_RDWR)

    def _pass_replies(self, target):
        with suppress(OSError):
            while (data := target.recv(2**20)) and not self.is_reply_lost:
                self.request.sendall(data)
            self.request.shutdown(socket.SHUT_RDWR)


@contextmanager
def relay_to(port):
    """Gives a server with its own `port`, and a `trap` to set."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Pipe) as relay:
        relay.daemon_threads = True
        relay.target, relay.trap, relay.port = port, None, relay.server_address[1]
        threading.Thread(target=relay.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield relay
        finally:
            relay.shutdown()
