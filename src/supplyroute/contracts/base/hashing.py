"""The canonical hash: equal for inputs that mean the same, different otherwise.

Fields at their defaults are left out, so a release that adds one changes no earlier input's hash.
"""

import hashlib
import json
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from pydantic import BaseModel

from supplyroute.contracts.base.fields import Remark, Unordered
from supplyroute.contracts.base.validation import JobInput, models_in

# The hashes of inputs nested in others, by object. It must not outlive them.
Memo = dict[int, str]

_canonical_json = json.JSONEncoder(sort_keys=True, separators=(",", ":"), default=date.isoformat).encode


class _Branch(NamedTuple):
    """A field that is a remark or an unordered list, or has one somewhere below it."""

    name: str
    is_remark: bool
    is_unordered: bool
    below: tuple["_Branch", ...]


def digest(*parts: Any, memo: Memo | None = None) -> str:
    """One hash of all the parts, which may be inputs, plain values or lists of either."""
    if memo is None:
        memo = {}
    return _sha256(_with_inputs_hashed(list(parts), memo))


def _sha256(form: Any) -> str:
    return hashlib.sha256(_canonical_json(form).encode()).hexdigest()


def _with_inputs_hashed(value: Any, memo: Memo) -> Any:
    if isinstance(value, list):
        return [_with_inputs_hashed(item, memo) for item in value]
    if not isinstance(value, JobInput):
        return value
    if id(value) not in memo:
        memo[id(value)] = _sha256(_canonical_form(value, memo))
    return memo[id(value)]


def _canonical_form(job: JobInput, memo: Memo) -> dict[str, Any]:
    """Its fields that are not at their defaults, with unordered lists sorted and nested inputs as hashes."""
    nested = _nested_inputs(type(job))
    # Pydantic's own dump keeps inherited values, so spelling them out changes no hash.
    form = BaseModel.model_dump(job, mode="json", by_alias=False, exclude_defaults=True, exclude=set(nested))
    _put_in_order(form, _branches(type(job)))
    for name in nested:
        form[name] = _with_inputs_hashed(getattr(job, name), memo)
    return form


def _put_in_order(form: dict[str, Any], branches: tuple[_Branch, ...]) -> None:
    """From the inside out, since rows are sorted by their text."""
    for name, is_remark, is_unordered, below in branches:
        if is_remark:
            form.pop(name, None)
        value = form.get(name)
        if not value:
            continue
        if below:
            rows = value if isinstance(value, list) else [value]
            for row in rows:
                _put_in_order(row, below)
        if is_unordered:
            form[name] = sorted(map(_canonical_json, value))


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
        is_unordered = Unordered in field.metadata
        is_remark = Remark in field.metadata
        if below or is_unordered or is_remark:
            found.append(_Branch(name, is_remark, is_unordered, below))
    return tuple(found)
