import os
from contextlib import closing

import pytest

from tests.processes import SERVER, SERVERS, Server, tool


# The Valkey that the package ships is always there. Redis is tried too where it is installed, and in CI.
@pytest.fixture(scope="module", params=[name for name in SERVERS if SERVERS[name] or os.environ.get("CI")])
def server(request, tmp_path_factory):
    with closing(
        Server(SERVERS[request.param] or tool("redis-server"), tmp_path_factory.mktemp(request.param))
    ) as running:
        yield running


@pytest.fixture
def store(tmp_path):
    """An empty server for one test, for what does not depend on which server it is."""
    with closing(Server(SERVER, tmp_path)) as running:
        yield running


@pytest.fixture(scope="module")
def api(server):
    with server.api() as process, closing(process.client()) as client:
        yield client


@pytest.fixture(scope="module")
def worker(server):
    """One slot, shared by a module's tests."""
    with server.worker() as process:
        yield process


@pytest.fixture
def empty_ledger(server):
    """For tests whose parts list the same containers, since a reroute holds for them all."""
    for key in server.redis.keys("supplyroute:ledger*"):
        server.redis.delete(key)
