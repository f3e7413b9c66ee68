"""Tells the kind of a JSON input that comes with none: one that is converted, or given to `solve`."""

from typing import Any

from pydantic import BaseModel

from supplyroute.contracts.base.validation import models_in
from supplyroute.contracts.kinds import POSTED_KINDS, ROUTING, Kind


def evident_kind(document: dict[str, Any]) -> Kind:
    """The kind that knows most of its fields. A faulty input is thus judged by the kind it is most like."""

    def likeness(kind: Kind) -> tuple[int, bool]:
        return _known_fields(kind.input, document), _has_required_fields(kind.input, document)

    best = max(POSTED_KINDS, key=likeness)
    return best if _known_fields(best.input, document) else ROUTING


def _known_fields(model: type[BaseModel], node: Any) -> int:
    """At any depth, going by the first row of each list."""
    if isinstance(node, list):
        node = node[0] if node else None
    if not isinstance(node, dict):
        return 0

    count = 0
    for name, field in model.model_fields.items():
        if (key := field.alias or name) in node:
            inner = next(models_in(field.annotation), None)
            count += 1 + (_known_fields(inner, node[key]) if inner else 0)
    return count


def _has_required_fields(model: type[BaseModel], document: dict[str, Any]) -> bool:
    required = (field.alias or name for name, field in model.model_fields.items() if field.is_required())
    return all(key in document for key in required)
