import pytest

from tests.api.erp.callers import ERP, KEYS, bearer


@pytest.fixture(scope="module")
def api(server):
    """With keys, and with no worker, so jobs wait until they are cancelled."""
    with server.client(**KEYS) as client:
        client.headers.update(bearer(ERP))
        yield client
