"""What every model of one part starts from: its sites and the supply on its way to them."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import Annotated

from pydantic import Field

from supplyroute.contracts.base.cross_checks import Row, names
from supplyroute.contracts.base.fields import (
    Amount,
    BlankAsMissing,
    Date,
    FromWholeFloat,
    Input,
    Name,
    Remark,
    Size,
    Unordered,
)
from supplyroute.contracts.base.options import SolveOptions
from supplyroute.contracts.base.problems import Fault, InputWarning
from supplyroute.contracts.base.size import (
    LONGEST_HORIZON_DAYS,
    MAX_CONTAINERS,
    MAX_SITES,
    part_size_faults,
)
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.planning.delay_warnings import unused_delay_warnings
from supplyroute.contracts.planning.inbound import inbound_faults
from supplyroute.contracts.planning.moves import PlannedMove, move_faults
from supplyroute.contracts.planning.sites import Calendar, Site, dates_from, forecast_warnings, site_faults
from supplyroute.contracts.planning.tracking import Tracking, transfer_warnings
from supplyroute.contracts.planning.transport import (
    Container,
    Port,
    Transfer,
    committed_transfer_faults,
)


class Part(Input):
    """A part and how it is packed."""

    id: Name = Field(description="The part number.")
    description: Annotated[Name | None, BlankAsMissing, Remark] = Field(
        None, description="What it is, for lists and the carrier's sheet."
    )
    aliases: Annotated[list[Name], Unordered] = Field(
        [], description="Other part numbers that travel and count as this one."
    )
    units_per_pallet: Size | None = Field(None, description="Units; required with truck lanes or milk runs.")
    pallets_per_truck: Size | None = Field(None, description="Pallets; required with truck lanes.")


class PartInstance(JobInput):
    part: Part = Field(description="The part being planned.")
    as_of: Date = Field(description="The first day of the plan, day 0.")
    horizon_days: Annotated[int, Field(strict=True, ge=1, le=LONGEST_HORIZON_DAYS), FromWholeFloat] = Field(
        description="Calendar days to plan, `as_of` included."
    )
    shortage_cost: Amount = Field(description="Money per unit short per working day.")
    sites: Annotated[list[Site], Unordered] = Field(
        min_length=1, max_length=MAX_SITES, description="The plants that use the part."
    )
    ports: Annotated[list[Port], Unordered] = Field([], description="Ports and their routes inland.")
    containers: Annotated[list[Container], Unordered] = Field(
        [], max_length=MAX_CONTAINERS, description="Containers on their way."
    )
    transfers: Annotated[list[Transfer], Unordered] = Field([], description="Transfers already committed.")
    planner: Calendar = Field(Calendar(), description="The calendar of the people who act on the plan.")
    start: list[PlannedMove] = Field(
        [], description="A plan to start from, such as yesterday's. What no longer fits is dropped."
    )
    options: SolveOptions = Field(SolveOptions(), description="When to stop, and with which solver.")

    @classmethod
    def size_faults(cls, document: Row) -> Iterator[Fault]:
        return part_size_faults(document)

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        sites = document.rows("sites")
        yield from site_faults(sites)
        yield from inbound_faults(document, names(sites))
        yield from committed_transfer_faults(document.rows("transfers"), names(sites))
        yield from move_faults(document.rows("start"))

    def model_post_init(self, context: object) -> None:
        """Fills in the defaults that come from other fields, so that spelling them out changes no hash."""
        sites = [site._inheriting("shortage_cost", self.shortage_cost) for site in self.sites]
        object.__setattr__(self, "sites", sites)
        object.__setattr__(self, "options", self.options._inheriting("absolute_gap", self.fee))

    @property
    def fee(self) -> float:
        """Money per new site and mode on a bill of lading."""
        return 0.0

    @property
    def label(self) -> str:
        return self.part.id

    @property
    def time_limit_seconds(self) -> float:
        return self.options.time_limit_seconds

    def paid_fees(self) -> Collection[tuple[str, str, str | None]]:
        """Each bill, site and mode whose fee an earlier reroute has paid."""
        return ()

    def horizon(self) -> list[date]:
        return dates_from(self.as_of, self.horizon_days)

    def planned_sites(self) -> Sequence[Site]:
        return self.sites

    def committed(self) -> Sequence[Transfer | None]:
        """The transfers to plan with, in their places in the input. One to leave out is None."""
        return self.transfers

    def tracking(self) -> Tracking:
        calendars = {site.id: site for site in self.sites}
        return Tracking(self.containers, self.ports, self.as_of, self.horizon_days, calendars=calendars)

    def warnings(self) -> list[InputWarning]:
        tracking = self.tracking()
        return [
            *forecast_warnings(self.planned_sites(), self.horizon()),
            *tracking.warnings,
            *unused_delay_warnings(self.ports, self.containers, tracking.containers, self.as_of),
            *transfer_warnings(self.committed(), self.as_of),
        ]
