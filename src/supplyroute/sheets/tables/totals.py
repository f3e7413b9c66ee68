"""Tells totals and subtotals from the rows that they add up."""

import re
from collections import defaultdict
from enum import IntEnum
from functools import cache, cached_property

from supplyroute.sheets.formats.cells import Formatted, Padded, Value, shown
from supplyroute.sheets.parsing.numbers import number_readings
from supplyroute.sheets.parsing.units import Dimension
from supplyroute.sheets.tables.table import Place, Table

TOTAL_WORD = (
    r"(?:(?:grand|gran|sub|sous|overall|running)[- ]?)?(?:totals?|totales?|totaux|totaal|totalt|sum)"
    r"(?: (?:général|general|geral|generale|complessivo))?|overall result"
    r"|(?:gesamt|zwischen|teil|end)?(?:summe|ergebnis)|(?:ins)?gesamt|eindtotaal"
    r"|razem|ogółem|celkem|összesen|yhteensä|toplam|итого?|всего|[合小総总總][計计]|합계|소계|총계"
)
# These are also the names of places and classes.
WEAK_WORD = r"all|overall|result|suma|soma|somme|summa"
BARE_LABEL = re.compile(rf"(?i)\W*(?:{TOTAL_WORD})\W*|\*+|[\u03a3\u2211]")
LONGER_LABEL = re.compile(
    rf"(?i)\W*(?:(?:{TOTAL_WORD}|{WEAK_WORD})\W+(?:(?:for|of|für|de|pour)\W+)?(?P<after>.+?)"
    rf"|(?P<before>.+?)\W+(?:{TOTAL_WORD}|result)|{WEAK_WORD})\W*"
)
MAX_LABEL_LENGTH = 100
# Each row may have been rounded to a whole number.
ROUNDING_SHARE = 0.005


class Sign(IntEnum):
    """How surely a cell's text marks a total."""

    NONE = 0
    WEAK = 1  # `Total Lubricants` or `All`, which are names too
    BARE = 2  # `Total`, which is an oil company too
    SURE = 3  # `Lyon Total`, in a sheet that has Lyon


def is_total_label(text: str) -> bool:
    return bool(BARE_LABEL.fullmatch(text) or LONGER_LABEL.fullmatch(text[:MAX_LABEL_LENGTH]))


def drop_totals(table: Table) -> None:
    if "setting" in table.index_of or not table.rows:
        return
    totals = _Totals(table)
    dropped = [at for at in totals.suspects if totals.is_total(at)]
    name = table.sheet.name
    if dropped:
        first = table.rows[dropped[0]][0]
        message = f"Row {first} of {name} is taken to be a total, and is not used."
        if len(dropped) > 1:
            message = (
                f"{len(dropped)} rows of {name}, from row {first}, are taken to be totals, and are not used."
            )
        table.warnings.append(Place(table, first).warning("row_ignored", message))

    is_dropped = set(dropped).__contains__
    kept = (at for at, signs in totals.suspects.items() if Sign.BARE in signs.values() and not is_dropped(at))
    if (at := next(kept, None)) is not None:
        number = table.rows[at][0]
        message = (
            f"Row {number} of {name} is labelled as a total but is not the sum of others, so it is used."
        )
        table.warnings.append(Place(table, number).warning("total_kept", message))
    table.rows = [row for at, row in enumerate(table.rows) if not is_dropped(at)]


class _Totals:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._rows = [cells for _, cells in table.rows]
        numeric = [index for index, column in table.columns.items() if column.is_numeric]
        quantities = [index for index in numeric if table.columns[index].dimension is Dimension.UNITS]
        if table.layout.takes_dates_across:
            quantities += table.period_columns or (
                []
                if quantities or "site" in table.index_of
                else [*table.other_columns, *table.detail_columns]
            )
        self._figures = quantities or numeric
        # The columns that say what a row is about.
        self._keys = [
            index
            for index, column in table.columns.items()
            if column.content in ("text", "date", "period") and not column.is_list
        ]
        self._keys += [index for index in table.detail_columns if index not in self._figures]
        self._groups = cache(self._groups_by)

        # By row: the sign in each cell that has one. A blank key is suspect too, where rows are summed.
        self.suspects: dict[int, dict[int, Sign]] = {}
        signs = self._signs_by_text(
            [index for index in range(len(table.headings)) if index not in table.period_columns]
        )
        used_keys = [key for key in self._keys if any(cells[key] is not None for cells in self._rows)]
        self._keys = used_keys
        for at, cells in enumerate(self._rows):
            labels = (
                {index: signs[cell] for index, cell in enumerate(cells) if cell in signs} if signs else {}
            )
            if labels or (table.layout.adds_up and self._lacks_keys(cells)):
                self.suspects[at] = labels

    def _signs_by_text(self, indexes: list[int]) -> dict[Value, Sign]:
        values = self._table.values_in(indexes)
        known = {shown(value).casefold() for value in (*values, *self._table.headings)}
        signs: dict[Value, Sign] = {}
        for text in (value for value in values if isinstance(value, str) and len(value) <= MAX_LABEL_LENGTH):
            if BARE_LABEL.fullmatch(text):
                signs[text] = Sign.SURE if text.startswith("*") else Sign.BARE
            elif found := LONGER_LABEL.fullmatch(text):
                subject = (found["before"] or found["after"] or "?").casefold()
                is_known = {subject, subject.removesuffix("s"), subject.rpartition(" ")[2]} & known
                signs[text] = Sign.SURE if is_known and not text.casefold().startswith("all") else Sign.WEAK
        return signs

    def _lacks_keys(self, cells: list[Value]) -> bool:
        """A container may lack its bill or a date and still be a container."""
        blank = [key for key in self._keys if cells[key] is None]
        if not blank:
            return False
        names = {self._table.columns[key].name if key in self._table.columns else "lot" for key in blank}
        is_tracking = "container" in self._table.index_of
        return 2 * len(blank) >= len(self._keys) or (not is_tracking and bool(names - {"id", "period"}))

    def is_total(self, at: int) -> bool:
        cells, labels = self._rows[at], self.suspects[at]
        unlabelled_keys = [key for key in self._keys if key not in labels]
        has_no_keys = all(cells[key] is None for key in unlabelled_keys)
        in_keys = max((sign for index, sign in labels.items() if index in self._keys), default=Sign.NONE)
        anywhere = max(labels.values(), default=Sign.NONE)

        if in_keys is Sign.SURE or (anywhere and has_no_keys and self._keys and not in_keys):
            return True
        if anywhere >= Sign.BARE and any(
            cells[key] is None for key in self._filled_elsewhere(unlabelled_keys)
        ):
            return True
        if in_keys is Sign.BARE and self._stands_alone_at_an_end(at):
            return True
        if anywhere is Sign.WEAK and not in_keys and not self._lacks_keys(cells):
            return False  # a description or a carrier's name
        return self._is_a_sum(at, min_rows=1 if anywhere >= Sign.BARE else 2)

    def _filled_elsewhere(self, keys: list[int]) -> list[int]:
        return [key for key in keys if key not in self._blank_in_ordinary_rows]

    @cached_property
    def _blank_in_ordinary_rows(self) -> set[int]:
        ordinary = [cells for at, cells in enumerate(self._rows) if not self.suspects.get(at)]
        return {key for key in self._keys if any(cells[key] is None for cells in ordinary)}

    def _stands_alone_at_an_end(self, at: int) -> bool:
        """A grand total may cover rows that were filtered out, so it need not be a sum."""
        labelled = (other for other, labels in self.suspects.items() if labels and other != at)
        return at == len(self._rows) - 1 and at > 0 and next(labelled, None) is None

    def _is_a_sum(self, at: int, min_rows: int) -> bool:
        cells, labels = self._rows[at], self.suspects[at]
        shared = tuple(key for key in self._keys if key not in labels and cells[key] is not None)
        groups = [self._groups(shared).get(tuple(cells[key] for key in shared), [])]
        if labels:
            groups += [self._block(at, -1), self._block(at, 1)]
        return any(len(group) >= min_rows and self._adds_up(cells, group) for group in groups)

    def _groups_by(self, keys: tuple[int, ...]) -> dict[tuple[Value, ...], list[list[Value]]]:
        groups = defaultdict(list)
        for at, cells in enumerate(self._rows):
            if at not in self.suspects:
                groups[tuple(cells[key] for key in keys)].append(cells)
        return groups

    def _block(self, at: int, step: int) -> list[list[Value]]:
        """The rows from this one as far as the next total, upwards or downwards."""
        block = []
        while 0 <= (at := at + step) < len(self._rows) and not self.suspects.get(at):
            block.append(self._rows[at])
        return block

    def _adds_up(self, total: list[Value], group: list[list[Value]]) -> bool:
        for mark in ".,":
            stated = {
                index: figure
                for index in self._figures
                if (figure := _figure(total[index], mark)) is not None
            }
            sums = {index: sum(_figure(cells[index], mark) or 0 for cells in group) for index in stated}
            if stated and all(abs(sums[i] - stated[i]) <= ROUNDING_SHARE * abs(stated[i]) for i in stated):
                return True
        return False


def _figure(value: Value, decimal_mark: str) -> float | None:
    if isinstance(value, Padded | Formatted):
        return value.number
    if isinstance(value, str):
        return number_readings(value).get(decimal_mark)
    return value if isinstance(value, int | float) else None
