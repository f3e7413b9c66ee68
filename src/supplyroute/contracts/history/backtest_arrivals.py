"""The dates on which a backtest's containers really docked and arrived."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pydantic import Field

from supplyroute.contracts.base.cross_checks import Row, names, unknown
from supplyroute.contracts.base.fields import Input, Name
from supplyroute.contracts.base.problems import Fault, InputWarning
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.planning.delays import if_ever_off
from supplyroute.contracts.planning.transport import TrackedDate
from supplyroute.contracts.routing.instance import RoutingInstance

if TYPE_CHECKING:
    from supplyroute.contracts.history.backtest import History


class ActualArrival(Input):
    """When a container really came, by the route that it was booked on."""

    container: Name = Field(description="The container's number.")
    docked: TrackedDate = Field(None, description="The date its vessel really docked.")
    arrived: TrackedDate = Field(None, description="The date it really reached its site.")


def has_delays(instance: RoutingInstance) -> bool:
    routes = [route for port in instance.ports for route in port.routes]
    delays = [*(port.delay for port in instance.ports), *(route.delay for route in routes)]
    return any(map(if_ever_off, [*delays, *(row.delay for row in instance.containers)]))


def arrival_faults(document: Row) -> Iterator[Fault]:
    part = document.child("instance")
    as_of = part.date("as_of")
    listed = names(part.rows("containers"))
    listed_keys = set(map(container_key, listed))

    first: dict[str, Row] = {}
    for row in document.rows("actual_arrivals"):
        if name := row.text("container"):
            earlier = first.setdefault(container_key(name), row)
            if container_key(name) not in listed_keys:
                yield from unknown([row], "container", listed, "container")
            elif earlier is not row:
                yield row.fault("container", f"duplicate container: {earlier.path} has the same")

        docked, arrived = row.date("docked"), row.date("arrived")
        if docked and arrived and arrived < docked:
            yield row.fault("arrived", f"is before it docked: should be {docked} or later")
        elif as_of and arrived and arrived < as_of:
            message = (
                f"is before {as_of}, where the replay starts; count it in `on_hand`, not in `containers`"
            )
            yield row.fault("arrived", message)


def arrival_warnings(history: "History") -> Iterator[InputWarning]:
    if not history.actual_arrivals:
        return
    is_told = has_delays(history.instance)
    if not is_told:
        message = "No port, route or container has a `delay`, so the optimiser believes every ETA."
        yield InputWarning(code="delays_not_given", path="instance.ports", message=message)

    dated = {container_key(row.container) for row in history.actual_arrivals if row.docked or row.arrived}
    last_day = max(history.dates(), default=history.instance.as_of)
    undated = [
        each.id
        for each in history.instance.tracking().containers
        if each.arrive <= last_day and container_key(each.id) not in dated
    ]
    if undated:
        which = undated[0] if len(undated) == 1 else f"{undated[0]} and {len(undated) - 1} more"
        otherwise = "are sampled from `delay`" if is_told else "are taken to be as tracked"
        message = (
            f"No actual date is given for {which}. The dates follow any others of the same vessel, "
            f"or else {otherwise}."
        )
        yield InputWarning(code="arrivals_missing", path="actual_arrivals", message=message)
