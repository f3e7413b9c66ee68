"""Tells the kind of a JSON input that comes with none: one that is converted, or given to `solve`."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from supplyroute.contracts.base.validation import models_in
from supplyroute.contracts.kinds import POSTED_KINDS, ROUTING, Kind


def evident_kind(document: dict[str, Any]) -> Kind:
    """The kind that knows most of its fields. A faulty input is thus judged by the kind it is most like."""

    def likeness(kind: Kind) -> tuple[int, bool]:
        return _known_fields(kind.input, document), _is_complete(kind.input, document)

    best = max(POSTED_KINDS, key=likeness)
    return best if _known_fields(best.input, document) else ROUTING


def _known_fields(model: type[BaseModel], document: dict[str, Any]) -> int:
    return sum(key in node for key, _, node in _fields(model, document))


def _is_complete(model: type[BaseModel], document: dict[str, Any]) -> bool:
    return all(key in node for key, field, node in _fields(model, document) if field.is_required())


def _fields(model: type[BaseModel], node: Any) -> Iterator[tuple[str, FieldInfo, dict[str, Any]]]:
    """The model's fields at any depth, each with the object that would hold it. A list goes by one row."""
    if isinstance(node, list):
        node = next(filter(None, node), None)
    if not isinstance(node, dict):
        return

    for name, field in model.model_fields.items():
        key = field.alias or name
        yield key, field, node
        if key in node and (inner := next(models_in(field.annotation), None)):
            yield from _fields(inner, node[key])
