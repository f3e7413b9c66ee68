"""Webhooks: the endpoints that the operator sets, and the events that they are sent."""

import base64
import binascii
import json
import re
from contextlib import suppress
from typing import Annotated, Any, Literal, get_args

from pydantic import AnyHttpUrl, AwareDatetime, BeforeValidator, Field, TypeAdapter, ValidationError

from supplyroute.contracts.base.fields import Input, Output
from supplyroute.contracts.base.problems import Fault, ProblemError, fault, invalid_input
from supplyroute.contracts.routing.ledger import LedgerEntry
from supplyroute.contracts.service.settings import PREFIX, Settings

EventType = Literal["job.ended", "batch.ended", "move.enacted", "move.taken_back"]

SETTING = f"{PREFIX}WEBHOOKS"
SECRET_PREFIX = "whsec_"
SECRET_BYTES = range(24, 65)  # as Standard Webhooks asks
NAME_PATTERN = re.compile(r"[a-z0-9_-]{1,24}")  # shorter than any secret, so it is safe to quote


def _secret_bytes(text: Any) -> bytes:
    secret = b""
    if isinstance(text, str) and text.isascii() and text.startswith(SECRET_PREFIX):
        with suppress(binascii.Error):
            secret = base64.b64decode(text.removeprefix(SECRET_PREFIX), validate=True)
    if len(secret) not in SECRET_BYTES:
        raise ValueError(f"should be {SECRET_PREFIX} and then 24 to 64 bytes in base64")
    return secret


class Endpoint(Input):
    """Its URL may hold a secret too."""

    url: AnyHttpUrl = Field(repr=False)
    secrets: list[Annotated[bytes, BeforeValidator(_secret_bytes)]] = Field(min_length=1, repr=False)
    events: list[EventType] = Field(list(get_args(EventType)), min_length=1)
    timeout_seconds: float = Field(15, gt=0, le=300)


def read_endpoints(settings: Settings) -> dict[str, Endpoint]:
    """By name. No fault quotes a value."""
    try:
        document = json.loads(
            settings.webhooks.get_secret_value() or "{}", object_pairs_hook=_without_repeats
        )
    except json.JSONDecodeError as error:
        raise _refusal(f"is not JSON: {error.msg}, at character {error.pos + 1}") from None
    if not isinstance(document, dict):
        raise _refusal('should be an object, such as {"erp": {"url": "https://…", "secrets": ["whsec_…"]}}')
    if not all(map(NAME_PATTERN.fullmatch, document)):
        raise _refusal("an endpoint's name should be 1 to 24 small letters, digits, - or _")

    try:
        return TypeAdapter(dict[str, Endpoint]).validate_python(document) if document else {}
    except ValidationError as error:
        faults = [
            fault([SETTING, *item["loc"]], None, item["msg"].removeprefix("Value error, "))
            for item in error.errors()
        ]
        raise invalid_input(faults) from None


def subscribers(endpoints: dict[str, Endpoint]) -> dict[EventType, list[str]]:
    """The names of those that take each type of event."""
    return {event: [name for name, each in endpoints.items() if event in each.events] for event in EVENTS}


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) < len(pairs):
        raise _refusal("gives one name twice")
    return dict(pairs)


def _refusal(message: str) -> ProblemError:
    return invalid_input([Fault(path=SETTING, value=None, message=message)])


class EndedJob(Output):
    """A job that has ended. `GET /v1/jobs/{id}` has its result, or its error."""

    id: str = Field(description="The job's identifier.")
    kind: str = Field(description="The kind of job, such as `routing`.")
    label: str = Field(description="What it is about: the part number, for a job of one part.")
    state: Literal["succeeded", "failed", "cancelled"] = Field(description="How it ended.")


class EndedBatch(Output):
    """A batch whose jobs have all ended. `GET /v1/batches/{id}` has its counts and its worklist."""

    id: str = Field(description="The batch's identifier.")
    kind: str = Field(description="The kind of its jobs.")
    name: str | None = Field(description="The name that it was posted with.")


class _Event(Output):
    timestamp: AwareDatetime = Field(description="When it happened, in UTC.")


class JobEndedEvent(_Event):
    """A job that a client posted has ended, alone or in a batch."""

    type: Literal["job.ended"] = Field(description="The type of event.")
    data: EndedJob = Field(description="The job.")


class BatchEndedEvent(_Event):
    """The last job of a batch has ended."""

    type: Literal["batch.ended"] = Field(description="The type of event.")
    data: EndedBatch = Field(description="The batch.")


class MoveEnactedEvent(_Event):
    """A move was entered in the ledger, other than by an import."""

    type: Literal["move.enacted"] = Field(description="The type of event.")
    data: LedgerEntry = Field(description="The new entry.")


class MoveTakenBackEvent(_Event):
    """A move was taken out of the ledger."""

    type: Literal["move.taken_back"] = Field(description="The type of event.")
    data: LedgerEntry = Field(description="The entry, which the ledger no longer has.")


EVENTS: dict[EventType, type[Output]] = {
    "job.ended": JobEndedEvent,
    "batch.ended": BatchEndedEvent,
    "move.enacted": MoveEnactedEvent,
    "move.taken_back": MoveTakenBackEvent,
}
