"""Loads in the ledger. A load is an entry for each part on it, all with one `load_id`."""

from collections.abc import Iterator
from typing import Any

from pydantic import Field, model_validator

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.fields import Name, Output
from supplyroute.contracts.base.problems import Fault
from supplyroute.contracts.joint.loads import GivenLoad, load_faults, load_id
from supplyroute.contracts.routing.ledger import MAX_ENACTED_AT_ONCE, Enactment, LedgerEntry, LoggedMove


class OwnLoad(GivenLoad):
    """A load that a job did not recommend, or not quite so."""

    replaces: Name | None = Field(
        None, description="The load that it was edited from; by default the `id` copied with it."
    )
    reference: Name | None = Field(None, description="The `id` that the ERP will give its transfers.")

    @model_validator(mode="before")
    @classmethod
    def _replaces_its_original(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("id"):
            return {"replaces": given["id"]} | given
        return given

    def share(self, quantity: int | None) -> LoggedMove:
        """As one part's move."""
        fields = self.model_dump(exclude={"contents", "replaces"})
        return LoggedMove.model_validate(fields | {"quantity": quantity})


class LoadEnactment(Enactment):
    """Moves or loads to enter, all or none. Give `job_id` or `part`."""

    move_lists = (*Enactment.move_lists, "loads")

    loads: list[OwnLoad] = Field(
        [], max_length=MAX_ENACTED_AT_ONCE, description="For a joint job: other loads, or edited ones."
    )

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        yield from super().cross_check(document)
        if document.items("loads") and not document.has("job_id"):
            yield document.fault("loads", "needs the `job_id` of a joint job that has their parts")
        yield from load_faults(document.rows("loads"), parts=None)


class TakenLoad(Output):
    """A load that was taken back."""

    load_id: str = Field(description="The load.")
    entries: list[LedgerEntry] = Field(description="Its entries, which the ledger no longer has.")


def load_id_of(move: LoggedMove) -> str:
    """That of the box, truck or run that carries the move."""
    if move.type == "reroute":
        return load_id(move.type, move.container)
    if move.is_shipment:
        return load_id(move.type, move.route, move.depart)
    mode = move.mode if move.type == "truck" else None
    return load_id(move.type, move.origin, move.to, mode, move.depart)
