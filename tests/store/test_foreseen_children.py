"""A child that its parent will need later. The test takes the workers' place, so that nothing is a race."""

import pytest

from supplyroute.contracts.service.jobs import ChildJob
from supplyroute.contracts.service.settings import Settings
from supplyroute.store.connection import Connection
from supplyroute.store.leases import Leases
from tests.instances import two_parts


def child(name, *, is_awaited=True):
    return ChildJob(kind="rerun", label=name, input_hash=name, input=name, is_awaited=is_awaited)


@pytest.fixture(autouse=True)
def parent(server, api):
    server.redis.flushall()
    return api.submit(two_parts(), "prioritization")


@pytest.fixture
def leases(server, parent):
    """The parent has asked for one child now, and one for later."""
    leases = Leases(Connection(Settings(redis_url=server.url, lease_seconds=600)))
    leases.await_children(leases.claim(), [child("later", is_awaited=False), child("now")])
    return leases


def end(leases, claim):
    assert leases.succeed(claim, '{"seconds": 1}', reusable=False)


def test_it_is_queued_behind_the_other_children_and_its_parent(leases, parent):
    first = leases.claim()
    end(leases, first)
    assert (first.input, leases.claim().id, leases.claim().input) == ("now", parent["id"], "later")


def test_its_end_does_not_wake_a_parent_that_is_running_and_it_is_not_run_again(api, leases, parent):
    now, later = leases.claim(), leases.claim()
    end(leases, now)
    running = leases.claim()
    end(leases, later)
    assert leases.claim() is None

    leases.await_children(running, [child("later")])
    again = leases.claim()
    assert (again.id, sorted(again.outcomes), leases.claim()) == (parent["id"], ["later", "now"], None)
    assert api.poll(parent)["progress"] == {"done": 2, "total": 2}


def test_once_it_is_needed_the_parent_waits_for_the_run_in_progress(api, leases, parent):
    now, later = leases.claim(), leases.claim()
    end(leases, now)
    leases.await_children(leases.claim(), [child("later")])
    assert (leases.claim(), api.poll(parent)["progress"]) == (None, {"done": 1, "total": 2})

    end(leases, later)
    assert leases.claim().id == parent["id"]


def test_it_is_cancelled_with_its_parent(server, api, leases, parent):
    now, later = leases.claim(), leases.claim()
    end(leases, now)
    assert api.cancel(parent)["state"] == "cancelled"
    assert leases.heartbeat(later) == "cancel"
    assert not server.redis.keys("*:foreseen:*")
