"""What describes one kind's sheets."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from pydantic import BaseModel

from supplyroute.contracts.kinds import Kind
from supplyroute.contracts.service.batches import DraftBatch
from supplyroute.sheets.tables.columns import Column, Layout, columns_of
from supplyroute.sheets.workbook.book_reader import BookReader
from supplyroute.sheets.workbook.layouts import BATCH_SETTINGS, FILE_SETTINGS, SETTINGS, by_sheet_key


@dataclass(frozen=True)
class Form:
    kind: Kind
    tables: tuple[Layout, ...]
    settings: tuple[Column, ...]  # besides those of every file
    marks: dict[str, Layout]  # headings that show this kind, and which table a lone sheet with one is
    lone: Layout  # what a lone sheet is otherwise
    read: Callable[[BookReader], DraftBatch]

    @cached_property
    def by_sheet_key(self) -> dict[str, Layout]:
        return by_sheet_key((SETTINGS, *self.tables))

    @cached_property
    def setting_names(self) -> Layout:
        return Layout(SETTINGS.name, "", (*FILE_SETTINGS, *BATCH_SETTINGS, *self.settings))


def optional_columns(
    model: type[BaseModel], names: dict[str, str | None] | None = None
) -> tuple[Column, ...]:
    """For values that settings may give instead. The contract says if one is missing from both."""
    return tuple(replace(column, is_required=False) for column in columns_of(model, names))


def table(
    name: str, description: str, columns: Iterable[Column], needed: str, *synonyms: str, adds_up: bool = False
) -> Layout:
    return Layout(
        name,
        description,
        tuple(columns),
        synonyms,
        tuple(needed.split()),
        adds_up=adds_up,
        gives_names=adds_up,
    )
