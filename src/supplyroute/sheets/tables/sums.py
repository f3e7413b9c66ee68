"""Whether a row's figures are the sum or the mean of other rows'."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from supplyroute.sheets.cells import Formatted, Padded, Value
from supplyroute.sheets.parsing.numbers import number_readings
from supplyroute.sheets.parsing.units import Dimension
from supplyroute.sheets.tables.table import Table

Cells = list[Value]

# Each row may have been rounded to a whole number.
ROUNDING_SHARE = 0.005
# A total may repeat these, as each of its rows does.
NOT_ALWAYS_SUMMED = ("backlog", "system_forecast", "system_builds")
# A name is the sum of the others in so many different figures only by design.
MIN_TELLING_FIGURES = 4


class Sums:
    """Tries either decimal mark, since the file's own is not known yet."""

    def __init__(self, table: Table) -> None:
        self.columns = _figure_columns(table)
        self._repeatable = {table.index_of.get(name) for name in NOT_ALWAYS_SUMMED}

    def is_sum(self, total: Cells, rows: list[Cells]) -> bool:
        return self._agrees(total, rows, self._is_column_sum)

    def is_mean(self, mean: Cells, rows: list[Cells]) -> bool:
        return self._agrees(mean, rows, _is_column_mean)

    def _agrees(
        self, cells: Cells, rows: list[Cells], check: Callable[[float, list[float], int], bool]
    ) -> bool:
        for mark in ".,":
            figures = {index: _figure(cells[index], mark) for index in self.columns}
            stated = {index: figure for index, figure in figures.items() if figure is not None}
            if stated and all(check(stated[index], _column(rows, index, mark), index) for index in stated):
                return True
        return False

    def _is_column_sum(self, stated: float, figures: list[float], index: int) -> bool:
        if index in self._repeatable and set(figures) == {stated}:
            return True
        return abs(sum(figures) - stated) <= ROUNDING_SHARE * abs(stated)

    def rows_of_summing_names(
        self, rows: Mapping[int, Cells], key: int, other_keys: list[int], is_suspect: Callable[[Value], bool]
    ) -> Iterator[int]:
        """Those of each name in this column that is the sum of the other names wherever it appears.

        Two suppliers may share a part evenly, so only a suspect name is a total over just one other.
        """
        groups: dict[tuple[Value, ...], list[int]] = defaultdict(list)
        for at, cells in rows.items():
            groups[tuple(cells[index] for index in other_keys)].append(at)

        matches: dict[Value, list[int]] = defaultdict(list)
        telling: dict[Value, set[Value]] = defaultdict(set)
        unmatched: set[Value] = set()
        for group in groups.values():
            sizes = {at: self._size(rows[at]) for at in group}
            largest = max(sizes.values())
            whole = sum(sizes.values())
            for at in group:
                name = rows[at][key]
                if name in unmatched:
                    continue
                # Only a row that holds about half of the group is worth adding up for.
                may_be_sum = sizes[at] == largest and 3 * largest >= whole
                others = [rows[other] for other in group if other != at] if may_be_sum and whole else []
                if whole and not (others and self.is_sum(rows[at], others)):
                    unmatched.add(name)
                    continue
                matches[name].append(at)
                if is_suspect(name) or sum(map(bool, sizes.values())) > 2:
                    telling[name].update(rows[at][index] for index in self.columns)

        for name, figures in telling.items():
            if name not in unmatched and len(figures - {None, 0, "0"}) >= MIN_TELLING_FIGURES:
                yield from matches[name]

    def _size(self, cells: Cells) -> float:
        return sum(
            abs(_figure(cells[index], ".") or _figure(cells[index], ",") or 0) for index in self.columns
        )


def _figure_columns(table: Table) -> list[int]:
    """Those that a total would add up: the quantities, or failing those any numbers."""
    numeric = [index for index, column in table.columns.items() if column.is_numeric]
    quantities = [index for index in numeric if table.columns[index].dimension is Dimension.UNITS]
    if table.layout.takes_dates_across:
        quantities += table.period_columns
        if not quantities and "site" not in table.index_of:  # the sites go across
            quantities = table.unknown_columns
    return quantities or numeric


def _is_column_mean(stated: float, figures: list[float], _index: int) -> bool:
    rounding = 0 if stated % 1 else 0.5
    return bool(figures) and abs(sum(figures) / len(figures) - stated) <= max(rounding, 0.05)


def _column(rows: list[Cells], index: int, decimal_mark: str) -> list[float]:
    figures = (_figure(cells[index], decimal_mark) for cells in rows)
    return [figure for figure in figures if figure is not None]


def _figure(value: Value, decimal_mark: str) -> float | None:
    if isinstance(value, Padded | Formatted):
        return value.number
    if isinstance(value, str):
        return number_readings(value).get(decimal_mark)
    return value if isinstance(value, int | float) else None
