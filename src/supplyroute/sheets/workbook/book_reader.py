"""What reading any kind's sheets has in common: the settings, the rows, and what was passed over."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from supplyroute.contracts.base.problems import Fault, InputWarning, ProblemError
from supplyroute.contracts.base.validation import validate
from supplyroute.contracts.kinds import Kind
from supplyroute.contracts.service.batches import BatchInput, Draft, DraftBatch
from supplyroute.contracts.service.reading_warnings import bearing_on_parts
from supplyroute.sheets.tables.columns import Column, Layout
from supplyroute.sheets.tables.conventions import Conventions
from supplyroute.sheets.tables.finer_rows import added_up
from supplyroute.sheets.tables.open_quantities import PROGRESS_COLUMNS, still_open
from supplyroute.sheets.tables.records import Record, records_of, with_cells
from supplyroute.sheets.tables.table import Place, Table
from supplyroute.sheets.tables.values import Values
from supplyroute.sheets.workbook.book import Book, refuse, sheet_fault
from supplyroute.sheets.workbook.layouts import BATCH_SETTINGS, SETTINGS
from supplyroute.sheets.workbook.parts import PartDraft, Parts
from supplyroute.sheets.workbook.settings import read_settings


class BookReader:
    """Hands out a book's rows as records, and notes which tables were asked for, to warn of the rest."""

    def __init__(self, book: Book, setting_names: Layout) -> None:
        self.book = book
        self.used = {SETTINGS.name}
        self.values = Values(Conventions(list(book.tables.values())))
        self.settings = read_settings([book.get(SETTINGS), book.given], self.values, setting_names)

    def require(self, *needed: tuple[Layout, ...]) -> None:
        """One of each group of sheets, and sound settings."""
        missing = [
            sheet_fault(choices[0].name, "is missing or has no rows; the template shows what it holds")
            for choices in needed
            if not any(map(self.book.has_rows, choices))
        ]
        refuse([*missing, *self.settings.faults])

    def records(self, layout: Layout, *, one_for_each: Sequence[str] = ()) -> list[Record]:
        """Finer rows than `one_for_each` are added up."""
        self.used.add(layout.name)
        records = list(records_of(self.book.get(layout), self.values))
        if layout.name in PROGRESS_COLUMNS:
            records = still_open(records, self.values.conventions)
        return added_up(records, one_for_each, self.values.conventions) if one_for_each else records

    def parts(self, records: list[Record], columns: Iterable[Column]) -> Parts:
        """A part for each record, with the settings as its defaults."""
        drafts = []
        faults: list[Fault] = []
        for record in records:
            if "part" in record:
                document = record.with_defaults(self.settings).nested(columns)
                drafts.append(PartDraft(record, document, list(record.faults)))
            else:
                faults += record.faults or [record.fault("part", "is required")]

        parts = Parts(drafts, faults, ignores_others=self.settings.get("other_parts") == "ignore")
        refuse(parts.faults)

        for draft in drafts:
            row = draft.row.with_defaults(self.settings)
            numbers = [row["part"], *row.get("aliases", ())]
            if len(drafts) == 1:
                numbers.append("")  # its rows need not name it
            self.values.figures.part_units.add_part(numbers, row.get("units_per_pallet"))
        return parts

    def batch(self, kind: Kind, drafts: list[Draft], warnings: Iterable[InputWarning] = ()) -> DraftBatch:
        """Ends the reading: the drafts, with the batch's own settings and every warning."""
        document = self.settings.nested(BATCH_SETTINGS)
        document.update(kind=kind.name, instances=[None])  # the drafts are validated later, one by one
        try:
            batch = validate(BatchInput, document)
        except ProblemError as error:
            raise ProblemError(with_cells(error.problem, document)) from None

        every_warning = [
            *self.book.warnings,
            *self.values.conventions.warnings.values(),
            *warnings,
            *self._passed_over(kind),
        ]
        of_parts = bearing_on_parts(every_warning)
        drafts = [replace(draft, warnings=of_parts) for draft in drafts]
        return DraftBatch(kind, batch.name, batch.priority, drafts, every_warning)

    def _passed_over(self, kind: Kind) -> Iterator[InputWarning]:
        for name, table in self.book.tables.items():
            if name in self.used:
                yield from table.unused_columns()
                yield from self._overruled_by(table)
            elif table.rows:
                yield Place(table).warning("sheet_ignored", f"{table.sheet.name} is not used in {kind.name}.")

    def _overruled_by(self, table: Table) -> Iterator[InputWarning]:
        for name, place in self.settings.places.items():
            if place.table is self.book.given and name in table.index_of and table.layout is not SETTINGS:
                message = f"--set {name} counts only where the column of {table.sheet.name} is blank."
                yield table.place(table.header_row, name).warning("setting_overruled", message)
