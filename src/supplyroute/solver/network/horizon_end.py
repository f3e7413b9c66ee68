"""Warns of diversions whose harm lies mostly past the horizon, where nothing is priced."""

from collections import defaultdict
from collections.abc import Iterator

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.solver.network.network import Network, Routable
from supplyroute.solver.network.plan import Plan

MIN_DAYS_IN_SIGHT = 7
NEAR_HORIZON_END = "diversion_near_horizon_end"


def horizon_end_warnings(network: Network, *plans: Plan) -> Iterator[InputWarning]:
    """One for each site that any of the plans takes a container from in the horizon's last week."""
    lost: dict[int, dict[str, Routable]] = defaultdict(dict)
    for plan in plans:
        for index, number in plan.reroutes.items():
            container = network.containers[index]
            if container.is_diverted_by(number) and _horizon_needed(container) > network.days:
                lost[container.routes[0].site][container.id] = container

    for site, containers in sorted(lost.items()):
        needed = max(map(_horizon_needed, containers.values()))
        message = (
            f"{network.sites[site]} loses {', '.join(sorted(containers))} less than a week before the "
            "horizon ends, and no shortage after that is priced. Check the diversion with "
            f"horizon_days of {needed} or more."
        )
        yield InputWarning(code=NEAR_HORIZON_END, path="horizon_days", message=message)


def _horizon_needed(container: Routable) -> int:
    first_day_missed = container.routes[0].arrive + 1
    return first_day_missed + MIN_DAYS_IN_SIGHT
