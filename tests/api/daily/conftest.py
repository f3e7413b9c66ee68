"""One service for all these tests, which is emptied between them."""

from contextlib import closing

import pytest

from tests.processes import SERVER, Server


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with closing(Server(SERVER, tmp_path_factory.mktemp("store"))) as running, running.worker():
        yield running


@pytest.fixture(scope="package")
def api(server):
    with server.client() as client:
        yield client


@pytest.fixture(autouse=True)
def first_morning(server, empty_ledger):
    server.redis.delete("supplyroute:posted", "supplyroute:holds")
