"""Takes an ERP's empty dates out of a document, wherever its model has a date."""

from datetime import date
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel

from supplyroute.contracts.base.empty_dates import FAR_DAYS, is_empty_date, is_empty_date_text
from supplyroute.contracts.base.problems import Fault, Location, fault

REQUIRED = "stands for no date, and one is required here; give the real date, written YYYY-MM-DD"


class _Day(NamedTuple):
    is_required: bool


class _List(NamedTuple):
    item: "_Shape"


class _Map(NamedTuple):
    has_date_keys: bool
    value: "_Shape | None"


class _Object(NamedTuple):
    fields: dict[str, "_Shape"]


# Where the dates are in a value. What holds none is left out, and so is never visited.
_Shape = _Day | _List | _Map | _Object


def without_empty_dates(model: type[BaseModel], document: Any) -> tuple[Any, list[Fault]]:
    """The document with null for each empty date, and a fault for each that is required. It is a copy."""
    faults: list[Fault] = []
    return _cleared(_shape_of_model(model), document, (), faults), faults


def _cleared(shape: _Shape | None, node: Any, location: Location, faults: list[Fault]) -> Any:
    if isinstance(shape, _Day) and _is_empty(node):
        if shape.is_required and _may_be_meant(node):
            return node
        if shape.is_required:
            faults.append(fault(location, node, REQUIRED))
        return None
    if isinstance(shape, _Object) and isinstance(node, dict):
        present = (key for key in shape.fields if key in node)
        return node | {
            key: _cleared(shape.fields[key], node[key], (*location, key), faults) for key in present
        }
    if isinstance(shape, _List) and isinstance(node, list):
        if isinstance(shape.item, _Day):
            return [item for item in node if not _is_empty(item)]
        return [_cleared(shape.item, item, (*location, at), faults) for at, item in enumerate(node)]
    if isinstance(shape, _Map) and isinstance(node, dict):
        kept = {}
        for key, value in node.items():
            if shape.has_date_keys and _is_empty(key) and not _may_be_meant(key):
                faults.append(fault((*location, str(key)), str(key), REQUIRED))
            else:
                kept[key] = _cleared(shape.value, value, (*location, key), faults) if shape.value else value
        return kept
    return node


def _may_be_meant(value: Any) -> bool:
    """A long simulated history runs through these days like any others."""
    return str(value) in map(str, FAR_DAYS)


def _is_empty(value: Any) -> bool:
    if isinstance(value, date):
        return is_empty_date(value)
    return type(value) in (str, int, float) and is_empty_date_text(str(value))


@cache
def _shape_of_model(model: type[BaseModel]) -> _Object | None:
    shapes = {field.alias or name: _shape(field.annotation) for name, field in model.model_fields.items()}
    dated = {key: shape for key, shape in shapes.items() if shape}
    return _Object(dated) if dated else None


def _shape(annotation: Any, *, is_required: bool = True) -> _Shape | None:
    origin = get_origin(annotation)
    arguments = get_args(annotation)
    if origin in (Annotated, Union, UnionType):
        inner = next(each for each in arguments if each is not NoneType)
        return _shape(inner, is_required=is_required and NoneType not in arguments)
    if origin is list:
        item = _shape(arguments[0])
        return _List(item) if item else None
    if origin is dict:
        key, value = map(_shape, arguments)
        return _Map(key is not None, value) if key or value else None
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return _shape_of_model(annotation)
    return _Day(is_required) if annotation is date else None
