import os
from contextlib import closing

import pytest

from tests.processes import SERVERS, Server


@pytest.fixture(scope="module", params=SERVERS)
def server(request, tmp_path_factory):
    if SERVERS[request.param] is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("redis-server is not installed")
    with closing(Server(SERVERS[request.param], tmp_path_factory.mktemp(request.param))) as running:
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
