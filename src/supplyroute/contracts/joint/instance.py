"""The input for routing parts together."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Self

from pydantic import Field

from supplyroute.contracts.base.cross_checks import Row, duplicates, names, unknown
from supplyroute.contracts.base.fields import Amount, Count, Input, Name, Unordered
from supplyroute.contracts.base.options import SolveOptions
from supplyroute.contracts.base.problems import Fault, InputWarning, Problem
from supplyroute.contracts.base.size import MAX_ROWS, too_long
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.joint.agreement import disagreements
from supplyroute.contracts.joint.booked import BookedRoom as BookedRoom
from supplyroute.contracts.joint.booked import DepartureLookup, booked_by_others, carriages_of
from supplyroute.contracts.joint.boxes import Boxes
from supplyroute.contracts.joint.faulty_parts import with_faulty_parts_left_out
from supplyroute.contracts.joint.loads import GivenLoad, load_faults
from supplyroute.contracts.routing.controls import Bar, bar_faults
from supplyroute.contracts.routing.holds import HoldLookup
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.ledger import LedgerLookup

MAX_PARTS = 2000
MAX_SITE_DAYS = 600_000  # of all parts together
MAX_DEPARTURES = 4_000_000


class Storage(Input):
    """A site's floor, which all its parts share."""

    site: Name = Field(description="The site.")
    max_pallets: Amount = Field(description="Pallets that it holds at no extra cost.")
    overflow_cost_per_pallet_day: Amount = Field(description="Money for each further pallet, each day.")


class LeftOutPart(Input):
    """A faulty part. Its place in `parts` is null."""

    index: Count = Field(description="Its place in `parts`.")
    part: str | None = Field(None, description="The part number, if that could be read.")
    containers: list[str] = Field([], description="The containers that it is in, which are left alone.")
    error: Problem = Field(description="Its faults. Paths start at the part.")


class JointOptions(SolveOptions):
    """When to stop, and with which solver. The parts' own limits and gaps are not used."""

    use_ledger: bool = Field(True, strict=True, description="Whether the service applies its ledger.")
    compare_part_by_part: bool = Field(
        False, strict=True, description="Also plan each part alone, briefly, and give that plan's cost."
    )


class JointRoutingInput(JobInput):
    """Parts that share containers, trucks, milk runs and floor space."""

    parts: list[RoutingInstance | None] = Field(
        min_length=1, description="Routing instances on one network. A faulty one is reported and left out."
    )
    storage: Annotated[list[Storage], Unordered] = Field([], description="The sites whose floor is limited.")
    pinned: Annotated[list[GivenLoad], Unordered] = Field(
        [], description="Loads that the plan must hold. Other parts may still fill a pinned truck."
    )
    barred: Annotated[list[Bar], Unordered] = Field([], description="Patterns of loads to rule out.")
    start: list[GivenLoad] = Field([], description="A plan to start from. What no longer fits is dropped.")
    booked: Annotated[list[BookedRoom], Unordered] = Field(
        [], description="What other parts have enacted. The service fills this in from its ledger."
    )
    left_out: list[LeftOutPart] = Field([], description="Filled in as the input is checked.")
    options: JointOptions = Field(JointOptions(), description="When to stop, and with which solver.")

    @classmethod
    def size_faults(cls, document: Row) -> Iterator[Fault]:
        yield from too_long(
            document, parts=MAX_PARTS, **dict.fromkeys(("pinned", "barred", "start", "booked"), MAX_ROWS)
        )
        site_days = 0.0
        departures = 0.0
        for part in document.rows("parts"):
            days = part.fields.get("horizon_days")
            if isinstance(days, int | float) and not any(RoutingInstance.size_faults(part)):
                site_days += days * len(part.items("sites"))
                departures += days * (len(part.items("truck_lanes")) + len(part.items("milk_runs")))
        for what, size, limit in (
            ("sites", site_days, MAX_SITE_DAYS),
            ("lanes and runs", departures, MAX_DEPARTURES),
        ):
            if size > limit:
                yield document.fault(
                    "parts", f"their {what} times days come to {size:.0f}; the limit is {limit}"
                )

    @classmethod
    def set_aside(
        cls, document: dict[str, Any], faults: Sequence[Fault]
    ) -> tuple[dict[str, Any], list[Fault]]:
        return with_faulty_parts_left_out(document, faults)

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        """Each part that is still here has been checked by itself."""
        parts = document.rows("parts")
        if document.items("parts") and not (any(document.items("parts")) or document.items("left_out")):
            yield document.fault("parts", "has no part to plan")
        headings = [part.child("part") for part in parts]
        yield from duplicates(headings, "id")
        yield from disagreements(parts)
        yield from _storage_faults(document)

        known = names(headings) | names(document.rows("left_out"), "part")
        yield from load_faults([*document.rows("pinned"), *document.rows("start")], known)
        if document.items("barred"):
            lists = ("sites", "ports", "truck_lanes", "containers")
            whole = {key: [row for part in parts for row in part.items(key)] for key in lists}
            yield from bar_faults(Row(whole | {"barred": document.items("barred")}, document.location))

    def model_post_init(self, context: object) -> None:
        """Fills in the default that comes from the parts, so that spelling it out changes no hash."""
        if self.options.absolute_gap is None:
            object.__setattr__(self, "options", self.options.model_copy(update={"absolute_gap": self.fee}))

    def planned(self) -> dict[int, RoutingInstance]:
        """The parts that are not left out, by their place in `parts`."""
        return {index: part for index, part in enumerate(self.parts) if part}

    def boxes(self) -> Boxes:
        return Boxes(self.parts, (number for part in self.left_out for number in part.containers))

    @property
    def fee(self) -> float:
        return next((part.fee for part in self.parts if part and part.containers), 0.0)

    def with_ledger(self, lookup: LedgerLookup) -> Self:
        if not self.options.use_ledger:
            return self
        return self.model_copy(update={"parts": [part and part.with_ledger(lookup) for part in self.parts]})

    def with_holds(self, lookup: HoldLookup) -> Self:
        if not self.options.use_ledger:
            return self
        return self.model_copy(update={"parts": [part and part.with_holds(lookup) for part in self.parts]})

    def with_booked_room(self, lookup: DepartureLookup) -> Self:
        if not self.options.use_ledger:
            return self
        parts = list(self.planned().values())
        departures = lookup(parts[0].as_of)
        from_ledger = booked_by_others(departures, {part.label for part in parts}, carriages_of(parts))
        given = [room for room in self.booked if not room.entry_id]
        return self.model_copy(update={"booked": given + from_ledger})

    def warnings(self) -> list[InputWarning]:
        of_parts = [
            each for index, part in self.planned().items() for each in in_part(index, part.warnings())
        ]
        return [*self.own_warnings(self.boxes()), *of_parts]

    def own_warnings(self, boxes: Boxes) -> list[InputWarning]:
        """Those that are no one planned part's."""
        return [*map(_left_out_warning, self.left_out), *boxes.warnings(), *self._unused_options()]

    def _unused_options(self) -> Iterator[InputWarning]:
        for index, part in self.planned().items():
            if part.options.min_saving or part.options.min_change_saving or part.options.replan:
                unused = "`replan` is" if part.options.replan else "`min_saving` and `min_change_saving` are"
                message = f"{unused} not used when parts are planned together."
                yield InputWarning(code="option_not_used", path=f"parts[{index}].options", message=message)
                return

    def point_warnings_here(self, result: dict[str, Any]) -> None:
        super().point_warnings_here(result)
        for index, part in self.planned().items():
            part.point_warnings_here(result["plans"][index])

    @property
    def label(self) -> str:
        parts = list(self.planned().values())
        return parts[0].label if len(parts) == 1 else f"{len(parts)} parts"

    @property
    def time_limit_seconds(self) -> float:
        return self.options.time_limit_seconds


class JointGroupInput(JointRoutingInput):
    """Some of a job's parts, which share nothing with the rest. The whole has been checked."""

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        yield from ()


class GivenLoads(JobInput):
    """Parts, and a plan for them."""

    instance: JointRoutingInput = Field(description="The parts, as `/v1/joint-routing` takes them.")
    loads: list[GivenLoad] = Field(max_length=MAX_ROWS, description="The plan; empty for doing nothing.")

    @classmethod
    def size_faults(cls, document: Row) -> Iterator[Fault]:
        return JointRoutingInput.size_faults(document.child("instance"))

    @classmethod
    def set_aside(
        cls, document: dict[str, Any], faults: Sequence[Fault]
    ) -> tuple[dict[str, Any], list[Fault]]:
        if not isinstance(document.get("instance"), dict):
            return document, list(faults)
        instance, remaining = with_faulty_parts_left_out(document["instance"], faults, within="instance.")
        return document | {"instance": instance}, remaining

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        instance = document.child("instance")
        yield from JointRoutingInput.cross_check(instance)
        known = names([part.child("part") for part in instance.rows("parts")])
        yield from load_faults(document.rows("loads"), known | names(instance.rows("left_out"), "part"))

    def with_ledger(self, lookup: LedgerLookup) -> Self:
        return self.model_copy(update={"instance": self.instance.with_ledger(lookup)})

    def with_holds(self, lookup: HoldLookup) -> Self:
        return self.model_copy(update={"instance": self.instance.with_holds(lookup)})

    def with_booked_room(self, lookup: DepartureLookup) -> Self:
        return self.model_copy(update={"instance": self.instance.with_booked_room(lookup)})

    @property
    def label(self) -> str:
        return self.instance.label


def in_part(index: int, warnings: list[InputWarning]) -> list[InputWarning]:
    return [each.model_copy(update={"path": f"parts[{index}].{each.path}"}) for each in warnings]


def _left_out_warning(part: LeftOutPart) -> InputWarning:
    cause = part.error.errors[0].in_words if part.error.errors else part.error.detail
    boxes = " The containers that it is in are left alone." if part.containers else ""
    message = f"{part.part or 'A part'} is faulty, and is left out.{boxes} Its first fault is {cause}"
    return InputWarning(code="part_left_out", path=f"parts[{part.index}]", message=message)


def _storage_faults(document: Row) -> Iterator[Fault]:
    floors = document.rows("storage")
    parts = document.rows("parts")
    yield from duplicates(floors, "site")
    if not document.items("left_out"):  # or the site may be one of theirs
        yield from unknown(
            floors, "site", {site for part in parts for site in names(part.rows("sites"))}, "site"
        )

    limited = names(floors, "site")
    for part in parts:
        sites = sorted(limited & names(part.rows("sites")))
        if sites and not part.child("part").has("units_per_pallet"):
            yield part.child("part").fault("units_per_pallet", f"is required, since {sites[0]} has `storage`")
