"""The service that `--url` names."""

from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING

import supplyroute

if TYPE_CHECKING:
    from supplyroute import Client


def service_at(url: str | None) -> "AbstractContextManager[Client | None]":
    return nullcontext() if url is None else supplyroute.Client(url)
