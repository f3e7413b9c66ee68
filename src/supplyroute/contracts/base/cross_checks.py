"""Checks between the fields of a document that may be faulty in any other way too."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from pydantic import ConfigDict, Field, SkipValidation

from supplyroute.contracts.base.fields import read_date
from supplyroute.contracts.base.problems import Fault, Location, fault, json_path


@dataclass(frozen=True)
class Row:
    """A JSON object and its place. A field of the wrong type reads as absent: the schema reports it."""

    fields: dict[str, Any]
    location: Location = ()

    def has(self, key: str) -> bool:
        return self.fields.get(key) is not None

    def text(self, key: str) -> str | None:
        value = self.fields.get(key)
        return value if isinstance(value, str) and value.strip() else None

    def date(self, key: str) -> date | None:
        return date_or_none(self.fields.get(key))

    def items(self, key: str) -> list[Any]:
        value = self.fields.get(key)
        return value if isinstance(value, list) else []

    def child(self, key: str) -> "Row":
        """The object under this key, which is empty if there is none."""
        value = self.fields.get(key)
        return Row(value if isinstance(value, dict) else {}, (*self.location, key))

    def rows(self, key: str) -> list["Row"]:
        """The objects in the list under this key."""
        return [
            Row(item, (*self.location, key, index))
            for index, item in enumerate(self.items(key))
            if isinstance(item, dict)
        ]

    def fault(self, key: str, message: str) -> Fault:
        return fault((*self.location, key), self.fields.get(key), message)

    @property
    def path(self) -> str:
        return json_path(self.location)


def date_or_none(value: Any) -> date | None:
    try:
        return read_date(value)
    except ValueError:
        return None


class Names(set[str]):
    """Names that rows define, and where."""

    def __init__(self, defined: Iterable[str] = ()) -> None:
        super().__init__(defined)
        self.places: dict[str, Location] = {}
        self.scope: Location = ()  # of the object that lists the rows
        self.has_faulty_id = False


class UnknownName(Fault):
    """One use of a name that is not defined. Validation makes one fault of all its uses."""

    model_config = ConfigDict(arbitrary_types_allowed=True)

    name: SkipValidation[str] = Field(exclude=True)
    noun: str = Field(exclude=True)
    known: SkipValidation[Names] = Field(exclude=True)
    location: SkipValidation[Location] = Field(exclude=True)


def names(rows: Iterable[Row], key: str = "id") -> Names:
    """The names that the rows give under this key."""
    found = Names()
    for row in rows:
        name = row.text(key)
        found.scope = row.location[:-2]  # without the list's key and the row's index
        if key == "id" and (name is None or name in found):
            found.has_faulty_id = True
        if name:
            found.add(name)
            found.places.setdefault(name, (*row.location, key))
    return found


def unknown(rows: Iterable[Row], key: str, known: set[str], noun: str) -> Iterator[Fault]:
    """A fault for each row whose value under this key is not a known name."""
    defined = known if isinstance(known, Names) else Names(known)
    for row in rows:
        name = row.text(key)
        if name and name not in defined:
            yield _unknown_name(row, key, name, defined, noun)


def unknown_keys(row: Row, known: Names, noun: str) -> Iterator[Fault]:
    """For an object whose keys are names."""
    for name in row.fields:
        if name not in known:
            yield _unknown_name(row, name, name, known, noun)


def _unknown_name(row: Row, key: str, name: str, known: Names, noun: str) -> UnknownName:
    plain = row.fault(key, f"unknown {noun}")
    return UnknownName(**dict(plain), name=name, noun=noun, known=known, location=(*row.location, key))


def duplicates(rows: Iterable[Row], *keys: str) -> Iterator[Fault]:
    """A fault for each row that has the same values under all these keys as an earlier one."""
    first: dict[Hashable, Row] = {}
    for row in rows:
        identity = tuple(row.text(key) for key in keys)
        if None in identity:
            continue
        earlier = first.setdefault(identity, row)
        if earlier is not row:
            yield row.fault(keys[-1], f"duplicate {', '.join(keys)}: {earlier.path} has the same")


def bad_legs(rows: list[Row], sites: set[str]) -> Iterator[Fault]:
    """Each row must go `from` one known site `to` another."""
    yield from unknown(rows, "from", sites, "site")
    yield from unknown(rows, "to", sites, "site")
    for row in rows:
        if row.text("to") and row.text("to") == row.text("from"):
            yield row.fault("to", "should be another site than `from`")
