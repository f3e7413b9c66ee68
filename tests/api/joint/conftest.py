import pytest


@pytest.fixture(autouse=True)
def empty_store(server, worker):
    """These tests share part numbers, containers and lanes."""
    for key in server.redis.scan_iter("supplyroute:ledger*"):
        server.redis.delete(key)
    server.redis.delete("supplyroute:posted")
