from contextlib import closing

import pytest

from tests.processes import SERVER, Server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """One kind of server is enough here."""
    with closing(Server(SERVER, tmp_path_factory.mktemp("server"))) as running:
        yield running
