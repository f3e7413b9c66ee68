"""Writes the fixture of the audit trail, idempotent requests and webhooks' events.

python -m tests.stored.write_erp tests/stored/erp-N.json
"""

import json
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from supplyroute.contracts.service.settings import Settings
from supplyroute.store.connection import Connection
from supplyroute.store.outbox import Outbox
from tests.api.erp.callers import ERP, KEYS, bearer, signed_on, trucks
from tests.api.erp.receiver import SECRET
from tests.instances import quick
from tests.processes import SERVER, Server
from tests.stored.write import save, stored_keys

WEBHOOKS = json.dumps({"erp": {"url": "http://127.0.0.1:1", "secrets": [SECRET]}})  # no worker calls it


def fill(server, api):
    """Every action and every type of event. Gives the requests by their keys, with their answers."""
    requests = {}

    def post(key, route, document):
        body = json.dumps(document)
        requests[key] = [route, body, api.post(route, content=body, headers={"Idempotency-Key": key}).json()]
        return requests[key][2]

    post("unanswered batch", "/v1/batches", {"instances": [quick("shared")]})
    [entry] = post("unanswered entry", "/v1/ledger", trucks("P"))["entries"]
    for key in server.redis.keys("supplyroute:request:*"):  # as if the API had died
        server.redis.hdel(key, "answer")

    batch = post("answered", "/v1/batches", {"name": "Monday", "instances": [quick("own"), quick("shared")]})
    api.delete("/v1/worklist?part=own")
    api.delete(f"/v1/batches/{batch['id']}?spare_shared=true")
    api.cancel(api.submit(quick("single")))
    api.submit_batch([{}])
    api.delete(f"/v1/ledger/{entry['id']}", headers=signed_on("buyer"))
    api.post("/v1/ledger/import", json={"entries": [entry]})
    return requests


def main(path):
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Server(SERVER, Path(folder))) as server,
        server.client(webhooks=WEBHOOKS, **KEYS) as api,
    ):
        api.headers.update(bearer(ERP))
        requests = fill(server, api)
        outbox = Outbox(Connection(Settings(redis_url=server.url)), "erp")
        tried = outbox.claim(timeout_seconds=300)
        keys = stored_keys(server)

        waiting = [tried, *iter(lambda: outbox.claim(timeout_seconds=300), None)]
        events = {each.id: json.loads(each.body) for each in waiting}
        answers = {route: api.get(route).json() for route in ("/v1/audit", "/v1/ledger/export")}
    save(path, keys=keys, answers=answers, requests=requests, events=events)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
