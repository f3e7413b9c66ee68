"""The OpenAPI document. Bodies are read by hand, to name every fault, so their schemas are added here."""

import json
from typing import Annotated, Any, Literal

from fastapi import FastAPI, Query
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from supplyroute.api.errors import MEDIA_TYPE
from supplyroute.api.idempotency import describe_idempotency
from supplyroute.api.kind_schemas import BatchInput
from supplyroute.api.webhook_schema import describe_webhooks
from supplyroute.contracts.base.problems import InputWarning, Problem
from supplyroute.contracts.daily.choice import MoveChoice
from supplyroute.contracts.daily.enacting_many import ManyMoves
from supplyroute.contracts.daily.holds import NewHold
from supplyroute.contracts.joint.ledger import LoadEnactment
from supplyroute.contracts.kinds import POSTED_KINDS, SHOWN_KINDS
from supplyroute.contracts.routing.ledger import Enactment, LedgerFile
from supplyroute.contracts.service.reading_warnings import READING_WARNINGS
from supplyroute.contracts.what_if.requests import Correction, NewWhatIf
from supplyroute.sheets.formats.saving import XLSX_TYPE

REFERENCE = "#/components/schemas/{model}"
FILE = {"type": "string", "format": "binary"}
# With no optional parameter at all, openapi-python-client writes a route that cannot be imported.
CONTENT_ENCODING = {
    "name": "Content-Encoding",
    "in": "header",
    "required": False,
    "description": "`gzip` or `deflate`, if you have compressed the body.",
    "schema": {"type": "string"},
}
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


def _content(media_type: str, model: type[BaseModel]) -> dict[str, Any]:
    return {"content": {media_type: {"schema": {"$ref": REFERENCE.format(model=model.__name__)}}}}


PROBLEMS: dict[int | str, dict[str, Any]] = {
    "4XX": {
        "description": "The request is at fault, or past a limit; nothing was queued.",
        **_content(MEDIA_TYPE, Problem),
    },
    "503": {"description": "Redis is unavailable; see Retry-After.", **_content(MEDIA_TYPE, Problem)},
}


def files_of(*media_types: str) -> dict[str, Any]:
    """A body's `content`. The general type leads, as it is the only binary one that some generators know."""
    return {media_type: {"schema": FILE} for media_type in ("application/octet-stream", *media_types)}


def takes(model: type[BaseModel], example: Any, *, or_sheets: bool = False) -> dict[str, Any]:
    """A route's `openapi_extra`, for a body of this model."""
    body = _content("application/json", model)
    body["content"]["application/json"]["example"] = example
    if or_sheets:
        form = {
            "type": "object",
            "properties": {"files": {"type": "array", "items": FILE}},
            "required": ["files"],
        }
        body["content"] |= files_of(XLSX_TYPE, "application/zip")
        body["content"]["multipart/form-data"] = {"schema": form}
    return {"requestBody": {"required": True, **body}, "parameters": [CONTENT_ENCODING]}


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
    models: list[type[BaseModel]] = [Problem, BatchInput, Enactment, LoadEnactment, LedgerFile]
    models += [MoveChoice, ManyMoves, NewHold, NewWhatIf, Correction]
    models += [kind.input for kind in SHOWN_KINDS]
    _, bodies = models_json_schema([(model, "validation") for model in models], ref_template=REFERENCE)
    for kind in POSTED_KINDS:
        bodies["$defs"][kind.input.__name__]["properties"][READING_WARNINGS] = READING_WARNINGS_SCHEMA
    components = document["components"]
    components["schemas"] = bodies["$defs"] | components["schemas"]
    for name in bodies["$defs"]:
        _tell_defaults_in_words(components["schemas"][name])


def _tell_defaults_in_words(schema: dict[str, Any]) -> None:
    """openapi-typescript would require a field that has a `default`, and other generators would send it."""
    for field in schema.get("properties", {}).values():
        default = field.pop("default", None)
        if default not in (None, []) and not isinstance(default, dict):
            field["description"] = (
                f"{field.get('description', '')} By default `{json.dumps(default)}`.".strip()
            )


def _add_security(document: dict[str, Any], *, needs_key: bool) -> None:
    document["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    for path, operations in document["paths"].items():
        if path.startswith("/v1/"):
            for operation in operations.values():
                operation["security"] = [{"key": []}] if needs_key else [{"key": []}, {}]
