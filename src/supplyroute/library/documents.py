"""Python objects as the JSON documents that the API would get, so that both are checked alike."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from pydantic import BaseModel

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.json_text import json_object
from supplyroute.contracts.base.options import SolveOptions
from supplyroute.contracts.base.problems import fault, invalid_input
from supplyroute.contracts.kinds import Kind


def as_document(value: Any) -> Any:
    """A copy in JSON's own types. It takes models, dates, and the values of NumPy and pandas."""
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", exclude_none=True, warnings=False)
    if isinstance(value, Decimal):
        return float(value)
    value = period_as_date(value)
    if isinstance(value, datetime):
        # pandas has a timestamp for every date, and NaT, which is not equal to itself, for none.
        if value != value:
            return None
        return value.date().isoformat() if value.time() == time() else value.isoformat()
    if isinstance(value, date):
        return value.isoformat()
    if hasattr(value, "columns"):
        return _rows(value)
    if hasattr(value, "items"):  # a mapping, or a pandas series
        return json_object([(str(as_document(key)), as_document(each)) for key, each in value.items()])
    if hasattr(value, "tolist"):
        return as_document(value.tolist())
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return list(map(as_document, value))
    return value if isinstance(value, str | int | float | None) else str(value)


def period_as_date(value: Any) -> Any:
    """The start of a pandas day or week. A longer period stays, or a month could pass for its first week."""
    if type(value).__name__ == "Period" and (value.end_time - value.start_time).days < 7:
        return value.start_time
    return value


def plain_table(table: Any) -> Any:
    """A pandas table whose index, if it has names, has become columns."""
    names = [name for name in table.index.names if name and name not in table.columns]
    return table.reset_index(names) if names else table


def _rows(table: Any) -> list[Any]:
    """An empty cell is a field that is not given."""
    table = plain_table(table)
    filled = table.notna().to_numpy()
    rows = table.astype(object).iterrows()
    return [as_document(row[is_filled]) for (_, row), is_filled in zip(rows, filled, strict=True)]


def set_options(kind: Kind, document: Any, options: Mapping[str, Any]) -> None:
    """Those that are not None override the document's own."""
    given = {name: as_document(value) for name, value in options.items() if value is not None}
    if not given or not isinstance(document, dict):
        return

    holders = kind.input.option_holders(Row(document))
    for holder in holders:
        if isinstance(holder.fields.setdefault("options", {}), dict):
            holder.fields["options"].update(given)

    # One script may give every kind a time limit, though some have no search to stop.
    unknown = [name for name in given if name not in SolveOptions.model_fields]
    if unknown and not holders:
        message = f"is not an option of {kind.name}"
        raise invalid_input([fault(["options", name], given[name], message) for name in unknown])
