"""A table's columns, taken from the contracts so that a new field needs no code here."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, lru_cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from supplyroute.contracts.base.fields import WEEKDAYS, Remark
from supplyroute.sheets.parsing.units import EACH, Dimension, Unit, dimension_of, read_unit, without_unit

Content = Literal[
    "text", "remark", "word", "number", "whole", "date", "period", "flag", "weekday", "json", "any"
]
CONTENTS: dict[Any, Content] = {str: "text", float: "number", int: "whole", date: "date", bool: "flag"}
# Where the name in a heading may end, and a unit begin.
NAME_END = re.compile(r"(?<=\w)(?=[^\w]|_)")
# `Stock days` and `Forecast month` are other things than stock and a forecast.
SPAN_OF_TIME = re.compile(r"(?i) (?:day|week|month|year)s?")
SYNONYMS = {
    "part": ("part_id", "part_number", "part_no", "item", "sku", "material"),
    "site": ("site_id", "plant", "location"),
    "container": ("container_id", "container_number", "container_no"),
    "description": ("part_description", "item_description", "material_description"),
    "bol": ("bill_of_lading",),
    "quantity": ("qty", "units"),
    "on_hand": ("stock",),
    "from": ("origin", "from_site"),
    "to": ("destination", "to_site"),
    "lead_days": ("lead_time_days",),
}
# The columns that can date a row. The first that a row fills counts.
PERIOD_COLUMNS = ("date", "week", "week_ending", "month")
PRICES = ("unit_cost", "cost_per_unit")
# What each column's values are the names of. Names of one thing match in any case, across all sheets.
NAMED_THINGS = {
    "part": "part",
    "aliases": "part",
    "site": "site",
    "from": "site",
    "to": "site",
    "port": "port",
    "mode": "mode",
    "pool": "mode",
    "region": "region",
    "container": "container",
    "bol": "bol",
    "route": "route",
    "store": "store",
    "class": "class",
    "supplier": "supplier",
}


@lru_cache(maxsize=4096)
def folded_heading(text: str) -> str:
    """Without its case, its punctuation, or a unit in brackets."""
    return _letters(without_unit(text[:200]))


def _letters(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


@dataclass(frozen=True)
class Column:
    """A column that a table may have, and what its cells hold."""

    name: str
    path: tuple[str, ...]  # where its value goes in the JSON object of its row
    content: Content
    is_list: bool = False
    is_required: bool = False
    description: str = ""
    synonyms: tuple[str, ...] = ()
    is_zero_by_default: bool = False
    counts_working_days: bool = False
    unit: Unit | None = None  # that its heading states, in one sheet

    @cached_property
    def is_numeric(self) -> bool:
        return self.content in ("number", "whole")

    @cached_property
    def dimension(self) -> Dimension:
        dimension = dimension_of(self.name)
        is_working_days = dimension is Dimension.DAYS and self.counts_working_days
        return Dimension.WORKING_DAYS if is_working_days else dimension

    def takes(self, unit: Unit) -> bool:
        """A rate may be per anything that the column's name or description speaks of."""
        if self.dimension is Dimension.MONEY and unit.dimensions == EACH.dimensions:
            return unit.factor == 1 and "unit" in self._words  # Price (each)
        return self.dimension in unit.dimensions and all(word in self._words for word in unit.per)

    @cached_property
    def _words(self) -> set[str]:
        return set(re.findall(r"[a-z]+", f"{self.name} {self.description}".lower()))

    def misfit(self, unit: Unit) -> str:
        """The message for a unit that the column does not take."""
        is_rate = self.dimension in unit.dimensions
        wanted = self.description.rstrip(".").lower() if is_rate else self.dimension.value
        return f"is in {unit.text}, which cannot be converted; give `{self.name}` as {wanted}"


@dataclass(frozen=True)
class Layout:
    """One kind of sheet."""

    name: str
    description: str
    columns: tuple[Column, ...]
    synonyms: tuple[str, ...] = ()
    needed: tuple[str, ...] = ()  # headings without which no row can be read
    takes_dates_across: bool = False
    adds_up: bool = False  # its rows are quantities, which a report may total or split by lot or order line
    gives_names: bool = False  # of suppliers, stores and the like, which no other sheet need list

    @cached_property
    def by_heading(self) -> dict[str, Column]:
        """By every folded heading that names one. A column's own name goes before another's synonym."""
        spellings = {
            synonym: column
            for column in self.columns
            for synonym in (*SYNONYMS.get(column.name, ()), *column.synonyms)
        }
        spellings |= {column.name: column for column in self.columns}
        return {folded_heading(spelling): column for spelling, column in spellings.items()}

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    def may_be_heading(self, cell: object) -> bool:
        """A quick test that every heading passes. A plain one starts with the name of a column."""
        if not isinstance(cell, str):
            return False
        return (
            not cell.isascii() or "(" in cell or "[" in cell or _letters(cell[:200]).startswith(self._stems)
        )

    @cached_property
    def _stems(self) -> tuple[str, ...]:
        return tuple(heading.removesuffix("days") or heading for heading in self.by_heading)

    def column_headed(self, heading: str) -> Column | None:
        """With the unit that the heading states, as in `Stock (EUR)`, `cv %` or `Lead time in weeks`."""
        heading = heading[:200]
        if column := self.by_heading.get(_letters(heading)):
            signs = re.sub(r"[^%$€£¥₹]", "", heading)
            if signs and column.is_numeric:
                return replace(column, unit=read_unit(signs))
            return column

        # Try each place where a unit could begin, with the longest name first.
        name_ends = [found.start() for found in NAME_END.finditer(heading)]
        for end in reversed(name_ends):
            if column := self._column_with_unit(_letters(heading[:end]), heading[end:].replace("_", " ")):
                return column
        return self.by_heading.get(folded_heading(heading))

    def _column_with_unit(self, name: str, rest: str) -> Column | None:
        if name not in self.by_heading and f"{name}days" not in self.by_heading:
            return None
        unit = read_unit(re.sub(r"[()\[\]]", " ", rest).strip(" ,:-"))
        if unit is None:
            return None

        column = self.by_heading.get(name)
        if column and SPAN_OF_TIME.fullmatch(rest) and not column.takes(unit):
            return None
        if column is None and unit.is_time:
            column = self.by_heading.get(f"{name}days")  # `Lead (weeks)` is `lead_days`
        if column is None or not column.is_numeric:
            return None
        return replace(column, unit=unit)


def columns_of(
    model: type[BaseModel], names: Mapping[str, str | None] | None = None, within: tuple[str, ...] = ()
) -> Iterator[Column]:
    """Nested objects are flattened and lists of them left out. `names` renames by path, or drops by None."""
    names = names or {}
    for attribute, field in model.model_fields.items():
        key = field.alias or attribute
        path = (*within, key)
        name = names.get(".".join(path), key)
        if name is None:
            continue

        annotation = _bare_type(field.annotation)
        is_list = get_origin(annotation) is list
        if is_list:
            annotation = _bare_type(get_args(annotation)[0])

        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            if not is_list:
                yield from columns_of(annotation, names, path)
        elif get_origin(annotation) is not dict:
            yield Column(
                name,
                path,
                "remark" if Remark in field.metadata else _content_of(annotation),
                is_list=is_list,
                is_required=field.is_required(),
                description=field.description or "",
                synonyms=("id",) if key == "id" else (),
                is_zero_by_default=field.default in (0, [0]),
            )


def _content_of(annotation: Any) -> Content:
    if annotation in CONTENTS:
        return CONTENTS[annotation]
    return "weekday" if get_args(annotation) == WEEKDAYS else "word"


def _bare_type(annotation: Any) -> Any:
    """Without its constraints, or the None that makes it optional."""
    while get_origin(annotation) in (Annotated, Union, UnionType):
        annotation = next(each for each in get_args(annotation) if each is not NoneType)
    return annotation
