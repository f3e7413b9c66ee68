from contextlib import closing

import pytest

from tests.api.erp.callers import ERP, KEYS, bearer
from tests.processes import SERVER, Server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """One kind of server is enough here."""
    with closing(Server(SERVER, tmp_path_factory.mktemp("server"))) as running:
        yield running


@pytest.fixture(scope="module")
def api(server):
    """With keys, and with no worker, so jobs wait until they are cancelled."""
    with server.client(**KEYS) as client:
        client.headers.update(bearer(ERP))
        yield client
