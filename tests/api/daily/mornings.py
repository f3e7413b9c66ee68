"""Parts that are small enough to follow by hand from one morning to the next."""

import csv
import io

from tests.instances import container, day, lane, part, port, site


def shipped(name, *, lands=4, needed_at="B", **fields):
    """A box of 100 on the Aurora is bound for A. One of A, B and C needs 100 on day 8."""
    need = [0] * 8 + [100] + [0] * 12
    sites = [site(each, daily=need if each == needed_at else 0, days=21) for each in "ABC"]
    routes = [("A", "rail", 10, 1), ("B", "rail", 20, 1), ("C", "rail", 30, 1)]
    box = container(f"box of {name}", "A", lands, lands + 1, vessel="Aurora")
    document = part(*sites, horizon_days=21, ports=[port(*routes)], containers=[box]) | fields
    document["part"]["id"] = name
    return document


def trucked(name, **fields):
    """B needs A's 100 on day 6. The last truck that is in time leaves on day 4."""
    sites = site("A", on_hand=100, days=21), site("B", daily=[0] * 6 + [100] + [0] * 14)
    document = part(*sites, truck_lanes=[lane("A", "B")]) | fields
    document["part"]["id"] = name
    return document


def on_day(offset, document):
    return document | {"as_of": day(offset)}


def plan(api, *documents):
    batch = api.poll_batch(api.submit_batch(list(documents)))
    assert batch["counts"]["succeeded"] == len(documents), batch["items"]
    return batch


def read(api, path, **params):
    answer = api.get(f"/v1/{path}", params=params)
    assert answer.status_code == 200, answer.text
    return answer.json()


def rows_by_part(api):
    return {row["part"]: row for row in read(api, "worklist")["worklist"]}


def enact(api, row, **fields):
    request = {"job_id": row["job_id"], "decision_ids": [row["decision"]["id"]]} | fields
    return api.post("/v1/ledger", json=request).raise_for_status().json()["entries"][0]


def csv_rows(answer):
    assert answer.status_code == 200, answer.text
    return list(csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig"))))
