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
    """Takes out the rows that are totals, with a warning of those and of any that only look like one."""
    if "setting" in table.index_of or not table.rows:
        return

    totals = _Totals(table)
    dropped = {at for at in totals.suspects if totals.is_total(at)}
    if dropped:
        _warn_of_dropped(table, dropped)

    labelled = {at for at, signs in totals.suspects.items() if Sign.BARE in signs.values()}
    if kept := labelled - dropped:
        number, _ = table.rows[min(kept)]
        message = (
            f"Row {number} of {table.sheet.name} is labelled as a total but is not the sum of others, "
            "so it is used."
        )
        table.warnings.append(Place(table, number).warning("total_kept", message))

    table.rows = [row for at, row in enumerate(table.rows) if at not in dropped]


def _warn_of_dropped(table: Table, dropped: set[int]) -> None:
    name = table.sheet.name
    first, _ = table.rows[min(dropped)]
    if len(dropped) == 1:
        message = f"Row {first} of {name} is taken to be a total, and is not used."
    else:
        message = (
            f"{len(dropped)} rows of {name}, from row {first}, are taken to be totals, and are not used."
        )
    table.warnings.append(Place(table, first).warning("row_ignored", message))


def _figure_columns(table: Table) -> list[int]:
    """Those that a total would add up: the quantities, or failing those any numbers."""
    numeric = [index for index, column in table.columns.items() if column.is_numeric]
    quantities = [index for index in numeric if table.columns[index].dimension is Dimension.UNITS]
    if table.layout.takes_dates_across:
        quantities += table.period_columns
        if not quantities and "site" not in table.index_of:  # the sites go across
            quantities = table.unknown_columns
    return quantities or numeric


def _key_columns(table: Table, figure_columns: list[int]) -> list[int]:
    """Those that say what a row is about, unless they are blank throughout."""
    keys = [
        index
        for index, column in table.columns.items()
        if column.content in ("text", "date", "period") and not column.is_list
    ]
    keys += [index for index in table.detail_columns if index not in figure_columns]
    return [key for key in keys if any(cells[key] is not None for _, cells in table.rows)]


class _Totals:
    """Rows are known here by `at`, their index among the table's rows."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._rows = [cells for _, cells in table.rows]
        self._figures = _figure_columns(table)
        self._keys = _key_columns(table, self._figures)
        self._groups = cache(self._groups_by)
        self.suspects = self._find_suspects()

    def _find_suspects(self) -> dict[int, dict[int, Sign]]:
        """By row: the sign in each cell that has one. A blank key is suspect too, where rows are summed."""
        table = self._table
        undated = [index for index in range(len(table.headings)) if index not in table.period_columns]
        signs = self._signs_by_text(undated)

        suspects = {}
        for at, cells in enumerate(self._rows):
            labels = {}
            if signs:
                labels = {index: signs[cell] for index, cell in enumerate(cells) if cell in signs}
            if labels or (table.layout.adds_up and self._lacks_keys(cells)):
                suspects[at] = labels
        return suspects

    def _signs_by_text(self, indexes: list[int]) -> dict[Value, Sign]:
        values = self._table.values_in(indexes)
        known = {shown(value).casefold() for value in (*values, *self._table.headings)}
        signs: dict[Value, Sign] = {}
        for text in values:
            if not isinstance(text, str) or len(text) > MAX_LABEL_LENGTH:
                continue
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
        cells = self._rows[at]
        labels = self.suspects[at]
        unlabelled_keys = [key for key in self._keys if key not in labels]
        has_no_keys = all(cells[key] is None for key in unlabelled_keys)
        in_keys = max((sign for index, sign in labels.items() if index in self._keys), default=Sign.NONE)
        anywhere = max(labels.values(), default=Sign.NONE)

        if in_keys is Sign.SURE or (anywhere and has_no_keys and self._keys and not in_keys):
            return True
        if anywhere >= Sign.BARE and self._lacks_what_others_have(cells, unlabelled_keys):
            return True
        if in_keys is Sign.BARE and self._stands_alone_at_the_end(at):
            return True
        if anywhere is Sign.WEAK and not in_keys and not self._lacks_keys(cells):
            return False  # a description or a carrier's name
        return self._is_a_sum(at, min_rows=1 if anywhere >= Sign.BARE else 2)

    def _lacks_what_others_have(self, cells: list[Value], keys: list[int]) -> bool:
        return any(cells[key] is None and key not in self._blank_in_ordinary_rows for key in keys)

    @cached_property
    def _blank_in_ordinary_rows(self) -> set[int]:
        ordinary = [cells for at, cells in enumerate(self._rows) if not self.suspects.get(at)]
        return {key for key in self._keys if any(cells[key] is None for cells in ordinary)}

    def _stands_alone_at_the_end(self, at: int) -> bool:
        """A grand total may cover rows that were filtered out, so it need not be a sum."""
        if at == 0 or at != len(self._rows) - 1:
            return False
        return not any(labels for other, labels in self.suspects.items() if other != at)

    def _is_a_sum(self, at: int, min_rows: int) -> bool:
        cells = self._rows[at]
        labels = self.suspects[at]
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
        at += step
        while 0 <= at < len(self._rows) and not self.suspects.get(at):
            block.append(self._rows[at])
            at += step
        return block

    def _adds_up(self, total: list[Value], group: list[list[Value]]) -> bool:
        """Under either decimal mark, since the file's own is not known yet."""
        for mark in ".,":
            figures = {index: _figure(total[index], mark) for index in self._figures}
            stated = {index: figure for index, figure in figures.items() if figure is not None}
            if stated and all(_is_column_sum(stated[index], group, index, mark) for index in stated):
                return True
        return False


def _is_column_sum(stated: float, rows: list[list[Value]], index: int, decimal_mark: str) -> bool:
    actual = sum(_figure(cells[index], decimal_mark) or 0 for cells in rows)
    return abs(actual - stated) <= ROUNDING_SHARE * abs(stated)


def _figure(value: Value, decimal_mark: str) -> float | None:
    if isinstance(value, Padded | Formatted):
        return value.number
    if isinstance(value, str):
        return number_readings(value).get(decimal_mark)
    return value if isinstance(value, int | float) else None
