"""The canonical hash: equal for inputs that mean the same, different otherwise.

Fields at their defaults are left out, so a release that adds one changes no earlier input's hash.
"""

import hashlib
import json
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from pydantic import BaseModel

from supplyroute.contracts.base.fields import Unordered
from supplyroute.contracts.base.validation import JobInput, models_in

# The hashes of inputs nested in others, by object. It must not outlive them.
Memo = dict[int, str]

_text = json.JSONEncoder(sort_keys=True, separators=(",", ":"), default=date.isoformat).encode


class _Branch(NamedTuple):
    """A field that is an unordered list, or has one somewhere below it."""

    name: str
    is_unordered: bool
    below: tuple["_Branch", ...]


def digest(*parts: Any, memo: Memo | None = None) -> str:
    return _sha256(_with_inputs_hashed(list(parts), {} if memo is None else memo))


def _sha256(form: Any) -> str:
    return hashlib.sha256(_text(form).encode()).hexdigest()


def _with_inputs_hashed(value: Any, memo: Memo) -> Any:
    if isinstance(value, list):
        return [_with_inputs_hashed(item, memo) for item in value]
    if not isinstance(value, JobInput):
        return value
    if id(value) not in memo:
        nested = _nested_inputs(type(value))
        form = value.model_dump(mode="json", by_alias=False, exclude_defaults=True, exclude=set(nested))
        _put_in_order(form, _branches(type(value)))
        memo[id(value)] = _sha256(
            form | {name: _with_inputs_hashed(getattr(value, name), memo) for name in nested}
        )
    return memo[id(value)]


def _put_in_order(form: dict[str, Any], branches: tuple[_Branch, ...]) -> None:
    for name, is_unordered, below in branches:
        if not (value := form.get(name)):
            continue
        for row in (value if isinstance(value, list) else [value]) if below else ():
            _put_in_order(row, below)
        if is_unordered:
            form[name] = sorted(map(_text, value))


@cache
def _nested_inputs(model: type[BaseModel]) -> tuple[str, ...]:
    return tuple(
        name
        for name, field in model.model_fields.items()
        if any(issubclass(inner, JobInput) for inner in models_in(field.annotation))
    )


@cache
def _branches(model: type[BaseModel]) -> tuple[_Branch, ...]:
    found = []
    for name, field in model.model_fields.items():
        below = tuple(branch for inner in models_in(field.annotation) for branch in _branches(inner))
        if below or Unordered in field.metadata:
            found.append(_Branch(name, Unordered in field.metadata, below))
    return tuple(found)
