"""Makes one box of the containers that several parts list, and one bill of theirs."""

from collections import defaultdict
from dataclasses import replace

from supplyroute.contracts.base.problems import Location
from supplyroute.contracts.joint.boxes import Boxes
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.solver.network.network import NONE, Network, Routable, Route
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.routing.review import refuse

RouteName = tuple[str, str]  # its site and mode


def with_common_routes(networks: list[Network], boxes: Boxes, indices: list[int]) -> list[Network]:
    """Each part's network, with only the routes that are open to all the parts in a box.

    A box that one part pins is pinned for all. `indices` are the parts' places in the input.
    """
    open_routes: dict[str, set[RouteName]] = {}
    pinned_by: dict[str, int] = {}
    for index, network in zip(indices, networks, strict=True):
        for container in network.containers:
            key = container_key(container.id)
            names = {_name(network, route) for route in container.routes[1:]}
            if boxes.is_left_alone(container.id):
                names = set()
            open_routes[key] = open_routes.get(key, names) & names
            if container.is_pinned:
                pinned_by[key] = index

    closed: list[tuple[Location, str]] = [
        (["parts", index, "pinned"], why_closed(key, boxes))
        for key, index in pinned_by.items()
        if not open_routes[key]
    ]
    refuse("invalid-pins", "The pinned moves", closed)
    return [_narrowed(network, open_routes, set(pinned_by)) for network in networks]


def why_closed(container: str, boxes: Boxes) -> str:
    key = container_key(container)
    if key in boxes.with_faulty_part:
        return f"{container} holds a part that is left out, so it is left alone."
    if key in boxes.disputed:
        return f"The parts in {container} disagree on its dates or its site, so it is left alone."
    return (
        f"That route is not open to every part in {container}: one lacks the site, bars it or pins another."
    )


def _narrowed(network: Network, open_routes: dict[str, set[RouteName]], pinned: set[str]) -> Network:
    containers = []
    for container in network.containers:
        key = container_key(container.id)
        home, *others = container.routes
        routes = [route for route in others if _name(network, route) in open_routes[key]]
        containers.append(replace(container, routes=(home, *routes), is_pinned=key in pinned))

    pins = {index: 1 for index, container in enumerate(containers) if container.is_pinned}
    return replace(network, containers=containers, pinned=Plan(pins, network.pinned.transfers))


def in_boxes(
    whole: Network, paid: set[tuple[str, str, str | None]]
) -> tuple[list[Routable], tuple[tuple[int, ...], ...]]:
    """The union's containers with fees numbered across the parts, and its mixed boxes.

    `paid` has each bill, site and mode whose fee an earlier reroute has paid.
    """
    by_key = defaultdict(list)
    for index, container in enumerate(whole.containers):
        by_key[container_key(container.id)].append(index)

    containers = list(whole.containers)
    fee_numbers: dict[tuple[str | None, str, RouteName], int] = {}
    for key, box in by_key.items():
        # A part whose tracking names no bill is on that of the others. With none at all, the box is its own.
        any_bill = next(filter(None, (containers[index].bol for index in box)), None)
        for index in box:
            container = containers[index]
            bol = container.bol or any_bill
            routes = [container.routes[0]]
            for route in container.routes[1:]:
                name = _name(whole, route)
                fee = fee_numbers.setdefault((bol, "" if bol else key, name), len(fee_numbers))
                if (bol, *name) in paid:
                    fee = NONE - 1 - fee
                routes.append(route._replace(fee=fee, cost=route.cost if index == box[0] else 0.0))
            containers[index] = replace(container, bol=bol, routes=tuple(routes))

    mixed = tuple(
        tuple(box) for box in by_key.values() if len(box) > 1 and len(containers[box[0]].routes) > 1
    )
    return containers, mixed


def _name(network: Network, route: Route) -> RouteName:
    return network.sites[route.site], route.mode
