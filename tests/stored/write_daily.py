"""Writes the fixture of two mornings, with their holds, a what-if and a correction.

python -m tests.stored.write_daily tests/stored/daily-N.json
"""

import sys
import tempfile
from contextlib import closing
from pathlib import Path

from tests.api.daily.mornings import enact, on_day, plan, read, rows_by_part, shipped, trucked
from tests.instances import day
from tests.processes import PATIENCE_SECONDS, SERVER, Server
from tests.stored.write import save, stored_keys

ROUTES = ("worklist", "worklist/changes", "worklist/network", "holds", "ledger", "audit")


def fill(server, api):
    """Gives the ids of a what-if that has ended, and of one that is still queued."""

    def post(route, **body):
        return api.post(f"/v1/{route}", json=body).raise_for_status().json()

    def what_if(days):
        return post("what-ifs", changes=[{"type": "vessel_late", "vessel": "Aurora", "days": days}])["id"]

    truck = trucked("truck")
    truck["part"]["description"] = "Hinge"
    truck["truck_lanes"][0]["carrier"] = "Roadways"
    with server.worker():
        plan(api, shipped("box"), truck)
        post("holds", part="truck", kind="bar", move={"from": "A"}, until=day(4), note="Strike", replan=False)
        post("holds", part="box", kind="snooze", until=day(1))
        plan(api, on_day(1, shipped("box", lands=5)), on_day(1, truck))
        recount = {"type": "figure", "site": "A", "field": "on_hand", "value": 60}
        api.finish(post("corrections", parts=["truck"], changes=[recount])["jobs"][0])
        enact(api, rows_by_part(api)["truck"], booking_reference="BK-1")
        ended = what_if(5)
        read(api, f"what-ifs/{ended}", wait=PATIENCE_SECONDS)
    return ended, what_if(6)


def main(path):
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Server(SERVER, Path(folder))) as server,
        server.client() as api,
    ):
        routes = [*ROUTES, *(f"what-ifs/{each}" for each in fill(server, api))]
        answers = {f"/v1/{route}": read(api, route) for route in routes}
        keys = stored_keys(server)
    save(path, keys=keys, answers=answers)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
