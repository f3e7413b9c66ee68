"""An ERP's endpoints for webhooks, on loopback."""

import base64
import json
import threading
from collections import defaultdict
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

from standardwebhooks import Webhook

OLD_SECRET, SECRET, OTHER_SECRET = (
    "whsec_" + base64.b64encode(bytes([n]) * 32).decode() for n in (1, 2, 251)
)
HANG = None


class Call(NamedTuple):
    headers: dict
    body: bytes
    status: int | None

    @property
    def id(self):
        return self.headers["webhook-id"]

    def event(self, secret=SECRET):
        return Webhook(secret).verify(self.body, self.headers)


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        name = self.path[1:]
        body = self.rfile.read(int(self.headers["Content-Length"]))
        status, headers = self.server.answers.get(name, (204, {}))
        self.server.calls[name].append(Call(dict(self.headers), body, status))
        if status is HANG:
            self.server.closing.wait()
            return
        with suppress(OSError):  # the worker may have been killed
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()

    def log_message(self, *_):
        pass


class Receiver(ThreadingHTTPServer):
    """Each path is an endpoint. It answers 204, unless `answers` has a status and headers for it."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.answers = {}
        self.calls = defaultdict(list)
        self.closing = threading.Event()

    def url(self, name):
        return f"http://127.0.0.1:{self.server_port}/{name}"

    def setting(self, **endpoints):
        usual = {name: {"url": self.url(name), "secrets": [SECRET]} for name in endpoints}
        return json.dumps({name: usual[name] | fields for name, fields in endpoints.items()})

    def taken(self, name):
        """The events by id, so that a repeat counts once."""
        return {call.id: call.event() for call in list(self.calls[name]) if call.status == 204}


@contextmanager
def receiving():
    with Receiver() as receiver:
        threading.Thread(target=receiver.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield receiver
        finally:
            receiver.closing.set()
            receiver.shutdown()
