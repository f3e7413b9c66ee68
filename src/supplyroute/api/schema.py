"""The OpenAPI document. Bodies are read by hand, to name every fault, so their schemas are added here."""

import operator
from functools import reduce
from typing import Annotated, Any, Literal

from fastapi import FastAPI, Query
from pydantic import BaseModel, Field, create_model
from pydantic.json_schema import models_json_schema

from supplyroute.api.errors import MEDIA_TYPE
from supplyroute.api.idempotency import describe_idempotency
from supplyroute.api.webhook_schema import describe_webhooks
from supplyroute.contracts.base.problems import InputWarning, Problem
from supplyroute.contracts.daily.choice import MoveChoice
from supplyroute.contracts.daily.enacting_many import ManyMoves
from supplyroute.contracts.daily.holds import NewHold
from supplyroute.contracts.joint.instance import GivenLoads
from supplyroute.contracts.joint.ledger import LoadEnactment
from supplyroute.contracts.kinds import KINDS, POSTED_KINDS
from supplyroute.contracts.routing.ledger import Enactment, LedgerFile
from supplyroute.contracts.service.batches import BatchInput
from supplyroute.contracts.service.jobs import JobSummary
from supplyroute.contracts.service.reading_warnings import READING_WARNINGS
from supplyroute.sheets.formats.saving import XLSX_TYPE

REFERENCE = "#/components/schemas/{model}"
FILE = {"type": "string", "format": "binary"}
READING_WARNINGS_SCHEMA = {
    "type": "array",
    "items": {"$ref": REFERENCE.format(model=InputWarning.__name__)},
    "description": "Only at the top of an input that was read from sheets: what was assumed.",
}

PartKind = Literal["routing", "allocation"]
PageSize = Annotated[int, Query(ge=1, le=500)]
Cursor = Annotated[str | None, Query(pattern=r"^[0-9]{1,15}$")]
PartsPerPage = Annotated[int | None, Query(ge=1, le=500, description="Parts on a page. By default, all.")]
Provisional = Annotated[
    bool, Query(description="Whether to list plans that their proofs may yet replace, marked as such.")
]
UseCache = Annotated[bool, Query(description="False solves afresh; the new result replaces the cached one.")]

_ANY_RESULT: Any = reduce(operator.or_, [kind.result for kind in KINDS.values()])
Job = create_model(
    "Job",
    __base__=JobSummary,
    __doc__="A job and its result.",
    result=(_ANY_RESULT | None, Field(description="The result of its kind; the best so far while it runs.")),
    warnings=(list[InputWarning], Field([], description="Only in the answer to sheets: what was assumed.")),
)


def _content(media_type: str, model: type[BaseModel]) -> dict[str, Any]:
    return {"content": {media_type: {"schema": {"$ref": REFERENCE.format(model=model.__name__)}}}}


PROBLEMS: dict[int | str, dict[str, Any]] = {
    "4XX": {
        "description": "The request is at fault, or past a limit; nothing was queued.",
        **_content(MEDIA_TYPE, Problem),
    },
    "503": {"description": "Redis is unavailable; see Retry-After.", **_content(MEDIA_TYPE, Problem)},
}


def takes(model: type[BaseModel], example: Any, *, or_sheets: bool = False) -> dict[str, Any]:
    """A route's `openapi_extra`, for a body of this model."""
    body = _content("application/json", model)
    body["content"]["application/json"]["example"] = example
    if or_sheets:
        form = {"type": "object", "properties": {"files": {"type": "array", "items": FILE}}}
        body["content"] |= {XLSX_TYPE: {"schema": FILE}, "application/zip": {"schema": FILE}}
        body["content"]["multipart/form-data"] = {"schema": form}
    return {"requestBody": {"required": True, **body}}


def complete_schema(app: FastAPI, *, needs_key: bool) -> None:
    """Has the app's document completed when it is first asked for, since that takes a while."""
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        is_first_time = app.openapi_schema is None
        document = generate()  # FastAPI keeps it, and gives the same one again
        if is_first_time:
            _add_bodies(document)
            describe_idempotency(document)
            describe_webhooks(document)
            _add_security(document, needs_key=needs_key)
        return document

    app.openapi = openapi  # type: ignore[method-assign]


def _add_bodies(document: dict[str, Any]) -> None:
    models: list[type[BaseModel]] = [Problem, BatchInput, Enactment, LoadEnactment, LedgerFile, GivenLoads]
    models += [MoveChoice, ManyMoves, NewHold]
    models += [kind.input for kind in POSTED_KINDS]
    _, bodies = models_json_schema([(model, "validation") for model in models], ref_template=REFERENCE)
    for kind in POSTED_KINDS:
        bodies["$defs"][kind.input.__name__]["properties"][READING_WARNINGS] = READING_WARNINGS_SCHEMA
    components = document["components"]
    components["schemas"] = bodies["$defs"] | components["schemas"]


def _add_security(document: dict[str, Any], *, needs_key: bool) -> None:
    document["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    for path, operations in document["paths"].items():
        if path.startswith("/v1/"):
            for operation in operations.values():
                operation["security"] = [{"key": []}] if needs_key else [{"key": []}, {}]
