"""How large a part may be. It is checked on the raw document, before any time goes into its rows."""

from collections import Counter
from collections.abc import Iterator

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.problems import Fault

LONGEST_HORIZON_DAYS = 732
MAX_SITES = 200
MAX_CONTAINERS = 20_000
MAX_ROWS = 20_000  # in any other list
MAX_HISTORY_ROWS = 200_000  # of past forecasts, or shipments
MAX_SITE_DAYS = 50_000
MAX_DEPARTURES = 2_000_000
MAX_REROUTES = 2_000_000
LANE_LISTS = ("truck_lanes", "milk_runs", "transfer_lanes", "shipping_routes")


def too_long(row: Row, /, **max_rows: int) -> Iterator[Fault]:
    """A fault for each of the named lists that has more rows than its limit."""
    for key, limit in max_rows.items():
        if len(row.items(key)) > limit:
            yield row.fault(key, f"should have at most {limit} rows")


def part_size_faults(part: Row) -> Iterator[Fault]:
    max_rows = dict.fromkeys(part.fields, MAX_ROWS) | {"sites": MAX_SITES, "containers": MAX_CONTAINERS}
    if long_lists := list(too_long(part, **max_rows)):
        yield from long_lists
        return

    days = part.fields.get("horizon_days")
    if not (isinstance(days, int | float) and 0 < days <= LONGEST_HORIZON_DAYS):
        days = 0  # the schema reports it
    lanes = sum(len(part.items(key)) for key in LANE_LISTS)
    for key, what, size, limit in (
        ("horizon_days", "sites times days", len(part.items("sites")) * days, MAX_SITE_DAYS),
        ("horizon_days", "lanes, runs and shipping routes times days", lanes * days, MAX_DEPARTURES),
        ("containers", "containers times the routes of their ports", _reroutes(part), MAX_REROUTES),
    ):
        if size > limit:
            yield part.fault(key, f"{what} come to {size:.0f}; the limit is {limit}")


def _reroutes(part: Row) -> int:
    """A container with no known port counts as if it were at the one with most routes."""
    route_counts = {port.text("id"): len(port.items("routes")) for port in part.rows("ports")}
    max_routes = max(route_counts.values(), default=0)
    landing = Counter(container.text("port") for container in part.rows("containers"))
    return sum(count * route_counts.get(port, max_routes) for port, count in landing.items())
