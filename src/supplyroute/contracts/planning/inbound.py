"""Checks the ports and containers of an input against each other and its sites."""

from collections.abc import Iterator
from typing import Any

from supplyroute.contracts.base.cross_checks import Row, duplicates, names, unknown
from supplyroute.contracts.base.problems import Fault
from supplyroute.contracts.planning.container_numbers import container_key


def inbound_faults(document: Row, sites: set[str]) -> Iterator[Fault]:
    ports = document.rows("ports")
    yield from duplicates(ports, "id")
    for port in ports:
        yield from unknown(port.rows("routes"), "site", sites, "site")
        yield from duplicates(port.rows("routes"), "site", "mode")

    containers = document.rows("containers")
    yield from unknown(containers, "site", sites, "site")
    yield from unknown(containers, "port", names(ports), "port")
    yield from _conflicting_containers(containers)


def _conflicting_containers(containers: list[Row]) -> Iterator[Fault]:
    """Tracking may list a container twice, but only with the same details."""
    first: dict[str, Row] = {}
    for row in containers:
        name = row.text("id")
        if not name:
            continue
        earlier = first.setdefault(container_key(name), row)
        if earlier is not row and _details(earlier) != _details(row):
            spelt = "" if earlier.text("id") == name else f", spelt {earlier.text('id')},"
            message = f"duplicate id: {earlier.path} has the same id{spelt} and different details"
            yield row.fault("id", message)


def _details(row: Row) -> dict[str, Any]:
    given = {key: value for key, value in row.fields.items() if value is not None and str(value).strip()}
    return given | {"id": None}
