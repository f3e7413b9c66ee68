"""Writes the fixture of a new format: python -m tests.stored.write tests/stored/format-N.json

A released format's fixture is never written again.
"""

import json
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from supplyroute.examples import example
from supplyroute.store.broker import QUEUE
from tests.instances import day, endless, quick, two_parts
from tests.processes import SERVER, Server
from tests.solver.backtest.test_backtest import two_sites
from tests.solver.calibration.test_shortage_fit import case

READERS = {
    "string": lambda redis, key: redis.get(key),
    "hash": lambda redis, key: redis.hgetall(key),
    "set": lambda redis, key: sorted(redis.smembers(key)),
    "zset": lambda redis, key: dict(redis.zrange(key, 0, -1, withscores=True)),
    "list": lambda redis, key: redis.lrange(key, 0, -1),
}


def fill(server, api):
    """Jobs in every state, a parent with children to come, an open and a closed batch, a ledger."""
    with server.worker():
        api.finish(api.submit(quick("solved") | {"horizon_days": 15}))
        enacted = api.finish(api.submit(quick("enacted")))
        ids = [move["id"] for move in enacted["result"]["decisions"]]
        api.post("/v1/ledger", json={"job_id": enacted["id"], "decision_ids": ids, "note": "by phone"})
        diversion = {"type": "reroute", "container": "C1", "to": "B", "mode": "rail", "arrive": day(9)}
        api.post("/v1/ledger", json={"part": "enacted", "decisions": [diversion]})
        shipped = api.finish(api.submit(two_parts()["parts"][0], "allocation"))
        ids = [shipment["id"] for shipment in shipped["result"]["shipments"]]
        api.post("/v1/ledger", json={"job_id": shipped["id"], "decision_ids": ids}).raise_for_status()
        api.finish(api.submit({"instance": quick("enacted"), "decisions": []}, "beat-plan"))
        api.finish(api.submit({"instance": quick("enacted"), "shortage_costs": [1]}, "frontier"))
        api.finish(api.submit(two_parts(), "prioritization"))
        for kind in ("stock-target", "service-parts", "fit-forecast-error"):
            api.finish(api.submit(example(kind), kind))
        api.finish(api.submit({"cases": [case(100)]}, "fit-shortage-cost"))
        sweep = {
            "trigger_days": [0],
            "top_up_days": [0],
            "keep_days": [0],
            "lookahead_days": [28],
            "price_limit": [1],
        }
        api.finish(api.submit(two_sites() | {"rule": sweep, "shortage_costs": [1]}, "backtest"))
        api.poll_batch(api.submit_batch([quick("solved") | {"horizon_days": 15}, {"part": {"id": "bad"}}]))
        api.finish(api.submit(endless("failed") | {"horizon_days": 30, "options": {"solver": "gurobi"}}))
        busy = api.submit(endless("in the way"))
        api.first_plan(busy)
        api.cancel(api.submit(quick("cancelled")))
        changed = two_parts(loads=1)
        api.submit(changed, "prioritization")
        running = api.submit(endless("running", seconds=1.5))
        api.submit_batch([quick("waiting")], name="open", priority="low")
        api.cancel(busy)
        api.first_plan(running)
    server.redis.delete(f"supplyroute:job:{busy['id']}")  # as if expired: it is large and shows nothing new


def main(path):
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Server(SERVER, Path(folder))) as server,
        server.client() as api,
    ):
        fill(server, api)
        paths = [f"/v1/batches/{batch['id']}" for batch in api.get("/v1/batches").json()["batches"]]
        paths += ["/v1/ledger/export", "/v1/ledger?part=enacted"]
        for job in api.get("/v1/jobs").json()["jobs"]:
            paths += [f"/v1/jobs/{job['id']}", f"/v1/jobs/{job['id']}/input"]
        save(path, keys=stored_keys(server), answers={route: api.get(route).json() for route in paths})


def stored_keys(server):
    """But for Celery's messages."""
    types = {
        key: server.redis.type(key) for key in sorted(server.redis.keys("supplyroute:*")) if key != QUEUE
    }
    return {key: [name, READERS[name](server.redis, key)] for key, name in types.items()}


def save(path, **sections):
    """As JSON, with a line for each row."""
    texts = (
        f'"{name}": {{\n' + ",\n".join(f"{json.dumps(key)}: {json.dumps(rows[key])}" for key in rows) + "\n}"
        for name, rows in sections.items()
    )
    path.write_text("{" + ",\n".join(texts) + "}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
