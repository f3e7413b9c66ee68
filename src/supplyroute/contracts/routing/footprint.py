"""What a part's plan rests on that others can change: the ledger, its containers and the milk runs.

It is a small share of the input, so that a list of a thousand parts need not read their inputs.
"""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from supplyroute.contracts.base.fields import Output, Weekday
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.ledger import EnactedMove
from supplyroute.contracts.routing.reviews import GivenPlan
from supplyroute.contracts.routing.shared_reroutes import Voyage
from supplyroute.contracts.warehouse.allocation import AllocationInstance


class ExpectedContainer(NamedTuple):
    """A container as the part expects it, with the ledger applied."""

    number: str
    site: str | None
    mode: str | None
    due: date | None


class Run(NamedTuple):
    origin: str
    to: str
    days: list[Weekday]
    max_pallets: int


class Footprint(Output):
    as_of: date
    uses_ledger: bool
    enacted: list[EnactedMove]
    # Those that came with the input. The ledger never had them, so it has not lost them.
    given_ids: Sequence[str] = ()
    boxes: list[ExpectedContainer]
    runs: list[Run]
    units_per_pallet: int | None
    is_allocation: bool = False

    def shareable(self) -> set[str | tuple[str, str]]:
        """What another part's plan can clash over: its containers by key, and its milk runs by leg."""
        legs = [(run.origin, run.to) for run in self.runs]
        legs += [(move.origin, move.to) for move in self.enacted if move.origin and move.type == "milk_run"]
        return {*(container_key(box.number) for box in self.boxes), *legs}

    def voyages(self) -> list[Voyage]:
        """With the containers that the ledger has taken out of `boxes`."""
        expected = [Voyage(box.number, box.due) for box in self.boxes]
        rerouted = [Voyage(move.container, move.arrive) for move in self.enacted if move.container]
        return expected + rerouted


def footprint_of(job: JobInput) -> Footprint | None:
    """None for a kind of job whose result is not one part's plan."""
    if isinstance(job, AllocationInstance):
        return _allocation_footprint(job)
    instance = job.instance if isinstance(job, GivenPlan) else job
    return part_footprint(instance) if isinstance(instance, RoutingInstance) else None


def _allocation_footprint(instance: AllocationInstance) -> Footprint:
    """Its containers are the regions' to reroute, so only the ledger's shipments bear on it."""
    return Footprint(
        as_of=instance.as_of,
        uses_ledger=instance.options.use_ledger,
        enacted=[move.model_copy(update={"other_containers": None}) for move in instance.enacted],
        boxes=[],
        runs=[],
        units_per_pallet=None,
        is_allocation=True,
    )


def part_footprint(instance: RoutingInstance) -> Footprint:
    return Footprint(
        as_of=instance.as_of,
        uses_ledger=instance.options.use_ledger,
        enacted=[move.model_copy(update={"other_transfers": None}) for move in instance.enacted],
        boxes=[
            ExpectedContainer(row.id, row.site, row.mode, row.site_eta or row.port_eta)
            for row in instance.supply().containers
            if row and row.id
        ],
        runs=[Run(run.origin, run.to, run.days, run.max_pallets) for run in instance.milk_runs],
        units_per_pallet=instance.part.units_per_pallet,
    )
