"""A headline owns up to its result's warnings."""

import json

import pytest

from tests.instances import quick

pytestmark = pytest.mark.usefixtures("worker")


def flawed(name):
    """Eight containers are left out, and after them comes one overdue transfer."""
    overdue = {"from": "A", "to": "B", "quantity": 1, "depart": "2027-02-20", "arrive": "2027-02-22"}
    return quick(name) | {
        "containers": [{"quantity": units} for units in range(1, 9)],
        "transfers": [overdue],
    }


def test_warnings_are_counted_fresh_and_cached_and_every_code_is_shown(api):
    assert api.finish(api.submit(quick("clean")))["headline"]["warning_count"] == 0
    fresh = api.finish(api.submit(flawed("flawed")))
    cached = api.submit(flawed("flawed"))
    assert cached["cached"]
    for job in (fresh, cached):
        assert job["headline"]["warning_count"] == len(job["result"]["warnings"]) == 9
        codes = [warning["code"] for warning in job["headline"]["warnings"]]
        assert codes == ["container_left_out"] * 4 + ["transfer_overdue"]


def test_a_headline_stored_without_warnings_gets_them_from_its_result(server, api):
    job = api.finish(api.submit(flawed("stored")))
    key = f"supplyroute:job:{job['id']}"
    old = {name: value for name, value in job["headline"].items() if not name.startswith("warning")}
    server.redis.hset(key, "headline", json.dumps(old))
    for _ in ("made again", "read as it was then stored"):
        [listed] = api.get("/v1/jobs", params={"label": "stored"}).json()["jobs"]
        assert listed["headline"] == job["headline"]
    assert server.redis.ttl(key) > 0
