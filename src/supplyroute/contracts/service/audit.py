"""The audit trail: who did what, and when."""

from dataclasses import dataclass
from typing import Literal, Self

from pydantic import AwareDatetime, Field, JsonValue

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.routing.ledger import LedgerEntry

AuditAction = Literal[
    "enact",
    "take_back",
    "import",
    "cancel_job",
    "cancel_batch",
    "take_off",
    "set_hold",
    "lift_hold",
    "correct",
]


@dataclass(frozen=True)
class Actor:
    """Who made a request. A service with no keys knows neither."""

    key_name: str | None = None
    user: str | None = None  # as a trusted proxy names them

    @property
    def name(self) -> str | None:
        return self.user or self.key_name


class Deed(Output):
    """Something that a caller did."""

    action: AuditAction = Field(description="What was done. Later releases may add actions.")
    part: str | None = Field(None, description="The part number, if it concerns one part.")
    entry_id: str | None = Field(None, description="The id of what was entered or removed.")
    job_id: str | None = Field(None, description="The job that was cancelled, or that the entry came from.")
    batch_id: str | None = Field(None, description="The batch that was cancelled.")
    entry: LedgerEntry | None = Field(None, description="The ledger entry, as it stood then.")
    details: dict[str, JsonValue] = Field({}, description="Further facts, which depend on the action.")

    @classmethod
    def on_entry(cls, action: AuditAction, entry: LedgerEntry) -> Self:
        return cls(action=action, part=entry.part, entry_id=entry.id, job_id=entry.job_id, entry=entry)


class AuditRecord(Deed):
    """A deed, with who did it and when."""

    number: int = Field(description="Its place in the trail, from 1 and with no gaps.")
    at: AwareDatetime = Field(description="When it was done, in UTC.")
    by: str | None = Field(description="The user, or else the key's name. Null if the service has no keys.")
    key_name: str | None = Field(None, description="The name of the key that was sent.")
    user: str | None = Field(None, description="The user that a trusted proxy named.")


class AuditPage(Output):
    """Records of the audit trail, newest first."""

    records: list[AuditRecord] = Field(description="The records on this page.")
    next_cursor: str | None = Field(description="Pass as `cursor` for the next page; null on the last.")
