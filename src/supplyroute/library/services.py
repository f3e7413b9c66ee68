"""The `service` argument: a client, or the URL of a service."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from supplyroute.library.client import Client


@contextmanager
def connected(service: "Client | str | None") -> "Iterator[Client | None]":
    """A client made for a URL is closed afterwards. The user's own stays open."""
    if not isinstance(service, str):
        yield service
        return

    from supplyroute.library.client import Client  # httpx is slow to import

    with Client(service) as client:
        yield client
