"""Proxies in front of a test's Redis."""

import socket
import socketserver
import threading
from contextlib import suppress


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
            replies = threading.Thread(target=_copy, args=(server, client, bool), daemon=True)
            replies.start()
            _copy(client, server, self.lets_through)
            replies.join()

    def lets_through(self, data):
        return True

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class Tripwire(Endpoint):
    """Passes everything on until a client sends `word`. That never arrives: `on_trip` is called instead."""

    def __init__(self, port, word):
        self.on_trip = None
        self._word = word
        super().__init__(port)

    def lets_through(self, data):
        if self._word in data:
            self.on_trip()
        return self._word not in data


def _copy(source, target, lets_through):
    with suppress(OSError):
        while (data := source.recv(2**16)) and lets_through(data):
            target.sendall(data)
    with suppress(OSError):
        target.shutdown(socket.SHUT_RDWR)
