"""Tells totals and subtotals from the rows that they add up."""

import re
from collections import defaultdict
from enum import IntEnum
from functools import cache, cached_property
from itertools import dropwhile

from supplyroute.sheets.cells import Value, shown
from supplyroute.sheets.tables.sums import Sums
from supplyroute.sheets.tables.table import Place, Table

TOTAL_WORD = (
    r"(?:(?:grand|gran|sub|sous|overall|running)[- ]?)?(?:totals?|totales?|totaux|totaal|totalt|sum)"
    r"(?: (?:général|general|geral|generale|complessivo))?|overall result"
    r"|(?:gesamt|zwischen|teil|end)?(?:summe|ergebnis)|(?:ins)?gesamt|eindtotaal"
    r"|razem|ogółem|celkem|összesen|yhteensä|toplam|итого?|всего|[合小総总總][計计]|합계|소계|총계"
    r"|(?:grand |sub[- ]?|(?<!-))(?:tot|ttl)(?!-)"
)
# These are also the names of places and classes.
WEAK_WORD = r"all|overall|result|suma|soma|somme|summa|combined|consolidated|aggregated?"
BARE_LABEL = re.compile(rf"(?i)\W*(?:{TOTAL_WORD})\W*|\*+|[\u03a3\u2211]")
LONGER_LABEL = re.compile(
    rf"(?i)\W*(?:(?:{TOTAL_WORD}|{WEAK_WORD})\W+(?:(?:for|of|für|de|pour)\W+)?(?P<after>.+?)"
    rf"|(?P<before>.+?)\W+(?:{TOTAL_WORD}|result)|{WEAK_WORD})\W*"
)
MAX_LABEL_LENGTH = 100

MEAN_WORD = r"average|avg|mean|durchschnitt|mittelwert|moyenne|promedio|gemiddelde"
TO_DATE_WORD = r"[ymq]td|(?:year|quarter|month)[- ]to[- ]date|cumulative"
MEAN_LABEL = re.compile(rf"(?i)\b(?:{MEAN_WORD})\b")
BARE_STATISTIC = re.compile(rf"(?i)\W*(?:{MEAN_WORD}|{TO_DATE_WORD})\W*")
STATISTIC = re.compile(
    rf"(?i)(?:.* |\W*)(?:{MEAN_WORD}|{TO_DATE_WORD})(?: .*|\W*)"
    r"|(?:median|min|minimum|max|maximum|count|std?\.? ?dev|standard deviation)\W*"
)
NUMBERED_KEYS = ("period", "lag")


class Sign(IntEnum):
    """How surely a cell's text marks a total."""

    NONE = 0
    WEAK = 1  # `Total Lubricants` or `All`, which are names too
    BARE = 2  # `Total`, which is an oil company too
    SURE = 3  # `Lyon Total`, in a sheet that has Lyon


def is_total_label(text: str) -> bool:
    return bool(BARE_LABEL.fullmatch(text) or LONGER_LABEL.fullmatch(text[:MAX_LABEL_LENGTH]))


def _is_suspect_name(name: Value) -> bool:
    return name is None or is_total_label(shown(name))


def drop_totals(table: Table) -> None:
    """Takes out the rows that are totals, with a warning of those and of any that only look like one."""
    if "setting" in table.index_of or not table.rows:
        return

    totals = _Totals(table)
    dropped = {at for at in totals.suspects if totals.is_total(at)}
    dropped |= totals.under_any_name(dropped)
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


def key_columns(table: Table) -> list[int]:
    """Those that say what a row is about, unless they are blank throughout."""
    figure_columns = Sums(table).columns
    keys = [
        index
        for index, column in table.columns.items()
        if (column.content in ("text", "date", "period") and not column.is_list)
        or column.name in NUMBERED_KEYS
    ]
    keys += [index for index in table.detail_columns if index not in figure_columns]
    return [key for key in keys if any(cells[key] is not None for _, cells in table.rows)]


class _Totals:
    """Rows are known here by `at`, their index among the table's rows."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._rows = [cells for _, cells in table.rows]
        self._sums = Sums(table)
        self._keys = key_columns(table)
        self._groups = cache(self._groups_by)
        self.suspects = self._find_suspects()

    def _find_suspects(self) -> dict[int, dict[int, Sign]]:
        """By row: the sign in each cell that has one. A blank key is suspect too, where rows are summed."""
        table = self._table
        undated = [index for index in range(len(table.headings)) if index not in table.period_columns]
        signs = self._signs_by_text(undated)
        statistics = self._statistics_by_text(undated)

        suspects = {}
        for at, cells in enumerate(self._rows):
            labels = {}
            if signs:
                labels = {index: signs[cell] for index, cell in enumerate(cells) if cell in signs}
            if statistics:
                labels |= self._statistics_in(cells, statistics)
            if labels or (table.layout.adds_up and self._lacks_keys(cells)):
                suspects[at] = labels
        return suspects

    def _signs_by_text(self, indexes: list[int]) -> dict[Value, Sign]:
        values = self._table.values_in(indexes)
        known = {shown(value).casefold() for value in (*values, *self._table.headings)}
        known.update(self._table.layout.by_heading)
        signs: dict[Value, Sign] = {}
        for text in values:
            if not isinstance(text, str) or len(text) > MAX_LABEL_LENGTH:
                continue
            if BARE_LABEL.fullmatch(text):
                signs[text] = Sign.SURE if text.startswith("*") else Sign.BARE
            elif found := LONGER_LABEL.fullmatch(text):
                subject = (found["before"] or found["after"] or "?").casefold()
                is_known = {subject, subject.removesuffix("s"), subject.rpartition(" ")[2]} & known
                signs[text] = self._sign_over_known_name(text) if is_known else Sign.WEAK
        return signs

    def _sign_over_known_name(self, text: str) -> Sign:
        """`All customers` may be the only row of its site."""
        if not text.casefold().startswith("all"):
            return Sign.SURE
        return Sign.BARE if self._table.layout.adds_up else Sign.WEAK

    def _statistics_by_text(self, indexes: list[int]) -> dict[Value, Sign]:
        if not self._table.layout.adds_up:
            return {}
        texts = [value for value in self._table.values_in(indexes) if isinstance(value, str)]
        return {
            text: Sign.BARE if BARE_STATISTIC.fullmatch(text) else Sign.WEAK
            for text in texts
            if len(text) <= MAX_LABEL_LENGTH and STATISTIC.fullmatch(text)
        }

    def _statistics_in(self, cells: list[Value], statistics: dict[Value, Sign]) -> dict[int, Sign]:
        """`Average` is also a class, and a word for any other column of an ordinary row."""
        has_keys = any(cells[key] is not None for key in self._keys)
        indexes = self._keys if has_keys else range(len(cells))
        return {
            index: statistics[cells[index]]
            for index in indexes
            if cells[index] in statistics and index != self._table.index_of.get("class")
        }

    def _lacks_keys(self, cells: list[Value]) -> bool:
        """A container may lack its bill or a date and still be a container."""
        blank = [key for key in self._keys if cells[key] is None]
        if not blank:
            return False
        names = {self._table.columns[key].name if key in self._table.columns else "lot" for key in blank}
        if names == {"lot"}:
            return True
        is_tracking = "container" in self._table.index_of
        return 2 * len(blank) >= len(self._keys) or (not is_tracking and bool(names - {"id", "period"}))

    def is_total(self, at: int) -> bool:
        cells = self._rows[at]
        labels = self.suspects[at]
        unlabelled_keys = [key for key in self._keys if key not in labels]
        has_no_keys = all(cells[key] is None for key in unlabelled_keys)
        in_keys = self._sign_in_keys(at)
        anywhere = max(labels.values(), default=Sign.NONE)

        if in_keys is Sign.SURE or (anywhere and has_no_keys and self._keys and not in_keys):
            return True
        if anywhere >= Sign.BARE and self._lacks_what_others_have(cells, unlabelled_keys):
            return True
        if at in self._closing_rows or any(map(self._holds_dates, labels)):
            return True
        if anywhere is Sign.WEAK and not in_keys and not self._lacks_keys(cells):
            return False  # a description or a carrier's name
        return self._is_a_sum(at, min_rows=1 if anywhere >= Sign.BARE else 2)

    def _holds_dates(self, index: int) -> bool:
        column = self._table.columns.get(index)
        return bool(self._table.layout.adds_up and column and column.content in ("date", "period"))

    def _lacks_what_others_have(self, cells: list[Value], keys: list[int]) -> bool:
        return any(cells[key] is None and key not in self._blank_in_ordinary_rows for key in keys)

    @cached_property
    def _blank_in_ordinary_rows(self) -> set[int]:
        ordinary = [cells for at, cells in enumerate(self._rows) if not self.suspects.get(at)]
        return {key for key in self._keys if any(cells[key] is None for cells in ordinary)}

    @cached_property
    def _closing_rows(self) -> set[int]:
        """The labelled rows that end the table, from its first sure label, if no other row has one.

        A grand total may cover rows that were filtered out, so it need not be a sum.
        """
        labelled = [at for at, labels in self.suspects.items() if labels]
        if not labelled or labelled[0] == 0 or len(labelled) != len(self._rows) - labelled[0]:
            return set()

        texts = {self._rows[at][index] for at in labelled for index in self.suspects[at]}
        if len(texts) < len(labelled):  # the rows of a supplier called Total
            return set()
        return set(dropwhile(lambda at: self._sign_in_keys(at) < Sign.BARE, labelled))

    def _sign_in_keys(self, at: int) -> Sign:
        return max(
            (sign for index, sign in self.suspects[at].items() if index in self._keys), default=Sign.NONE
        )

    def _is_a_sum(self, at: int, min_rows: int) -> bool:
        cells = self._rows[at]
        labels = self.suspects[at]
        shared = tuple(key for key in self._keys if key not in labels and cells[key] is not None)
        alike = self._groups(shared).get(tuple(cells[key] for key in shared), [])

        is_over_lots = set(self._keys) - set(shared) <= set(self._table.detail_columns)
        if alike and is_over_lots and self._sums.is_sum(cells, alike):
            return True

        groups = [alike]
        if labels:
            groups += [self._block(at, -1), self._block(at, 1)]
        is_mean = any(MEAN_LABEL.search(shown(cells[index])) for index in labels)
        agrees = self._sums.is_mean if is_mean else self._sums.is_sum
        return any(len(group) >= min_rows and agrees(cells, group) for group in groups)

    def under_any_name(self, dropped: set[int]) -> set[int]:
        """The rows of a name that is always the sum of the others, whatever it is called."""
        table = self._table
        names = [key for key in self._keys if key in table.detail_columns]
        # Where another sheet lists the names, that one shows which are real.
        if table.layout.gives_names:
            names += [key for key, column in table.columns.items() if column.content == "text"]

        found: set[int] = set()
        for key in names:
            rows = {at: cells for at, cells in enumerate(self._rows) if at not in dropped and at not in found}
            if len({cells[key] for cells in rows.values()}) > 1:
                other_keys = [other for other in self._keys if other != key]
                found.update(self._sums.rows_of_summing_names(rows, key, other_keys, _is_suspect_name))
        return found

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
