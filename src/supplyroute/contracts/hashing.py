"""The canonical hash: equal for inputs that mean the same, different otherwise."""

import hashlib
import json
from datetime import date
from typing import Any

from pydantic import BaseModel

from supplyroute.contracts.fields import Unordered
from supplyroute.contracts.validation import JobInput

# The hashes of inputs nested in others, by object. It must not outlive them.
Memo = dict[int, str]


def digest(*parts: Any, memo: Memo | None = None) -> str:
    return _sha256(_canonical(list(parts), {} if memo is None else memo))


def _sha256(form: Any) -> str:
    return hashlib.sha256(_text(form).encode()).hexdigest()


def _text(value: Any) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"))


def _canonical(value: Any, memo: Memo) -> Any:
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, dict):
        return {str(key): _canonical(item, memo) for key, item in value.items()}
    if isinstance(value, JobInput):
        if id(value) not in memo:
            memo[id(value)] = _sha256(_canonical_model(value, memo))
        return memo[id(value)]
    if isinstance(value, BaseModel):
        return _canonical_model(value, memo)
    return [_canonical(item, memo) for item in value]


def _canonical_model(model: BaseModel, memo: Memo) -> dict[str, Any]:
    form = {}
    for name, field in type(model).model_fields.items():
        form[name] = _canonical(getattr(model, name), memo)
        if Unordered in field.metadata:
            form[name].sort(key=_text)
    return form
