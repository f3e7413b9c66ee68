"""The canonical hash: equal for inputs that mean the same, different otherwise."""

import hashlib
import json
from datetime import date
from typing import Any

from pydantic import BaseModel

from supplyroute.contracts.fields import Unordered


def digest(*parts: Any) -> str:
    return hashlib.sha256(_text(_canonical(list(parts))).encode()).hexdigest()


def _text(value: Any) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"))


def _canonical(value: Any) -> Any:
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, dict):
        return {str(key): _canonical(item) for key, item in value.items()}
    if isinstance(value, BaseModel):
        return _canonical_model(value)
    return [_canonical(item) for item in value]


def _canonical_model(model: BaseModel) -> dict[str, Any]:
    form = {}
    for name, field in type(model).model_fields.items():
        form[name] = _canonical(getattr(model, name))
        if Unordered in field.metadata:
            form[name].sort(key=_text)
    return form
