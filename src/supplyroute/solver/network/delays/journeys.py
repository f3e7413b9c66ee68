"""The passages of an instance's containers."""

from datetime import date

from supplyroute.contracts.planning.delays import Delay, if_ever_off
from supplyroute.contracts.planning.tracking import Journey, TrackedContainer
from supplyroute.contracts.planning.transport import PortRoute
from supplyroute.solver.network.delays.passage import Passage, Wait


def present_passage(container: TrackedContainer, as_of: date) -> Passage | None:
    """None if its date is certain."""
    journey = container.journey
    days_inland = (journey.site_eta - max(journey.port_eta, as_of)).days
    return _passage(journey, as_of, container.site, journey.mode, days_inland, journey.route_delay)


def passage_by(route: PortRoute, container: TrackedContainer, as_of: date) -> Passage | None:
    """If it is rerouted."""
    return _passage(
        container.journey, as_of, route.site, route.mode, route.lead_days, if_ever_off(route.delay)
    )


def _passage(
    journey: Journey, as_of: date, site: str, mode: str | None, days_inland: int, route_delay: Delay | None
) -> Passage | None:
    if not (journey.vessel_delay or route_delay):
        return None
    if journey.vessel:
        vessel = repr(" ".join(journey.vessel.casefold().split()))
    else:
        vessel = repr((journey.port, journey.port_eta.isoformat()))
    return Passage(
        vessel=vessel,
        train=repr((journey.port, site, mode)),
        at_sea=Wait.of(max((journey.port_eta - as_of).days, 0), journey.vessel_delay),
        inland=Wait.of(days_inland, route_delay),
    )
