"""Reads a workbook's cells. openpyxl is used because it tells an error or a formula from an empty cell."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import date, datetime, time
from functools import cached_property, lru_cache
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.cell import range_boundaries

from supplyroute.contracts.problems import ProblemError
from supplyroute.sheets.archive import pack
from supplyroute.sheets.cells import Budget, Flawed, Formatted, Padded, Sheet, Value, malformed, shown

# They are about styles and extensions that it would drop on saving, which is never done here.
warnings.filterwarnings("ignore", module="openpyxl")

FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
RECALCULATE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
DAY_ZERO = date(1899, 12, 30)
UNCALCULATED = "is a formula that was never calculated; open the workbook in Excel and save it"


def read_workbook(
    name: str, members: dict[str, bytes], budget: Budget, is_wanted: Callable[[str], bool]
) -> list[Sheet]:
    """Sheets that are not wanted come back without their rows."""
    try:
        with closing(_Workbook(members, budget)) as book:
            return [Sheet(title, book.rows(title) if is_wanted(title) else []) for title in book.titles]
    except ProblemError:
        raise
    except Exception:  # openpyxl has no error of its own for a damaged file
        raise malformed(name, "it is a damaged workbook; open it in Excel and save it as .xlsx") from None


class _Workbook:
    def __init__(self, members: dict[str, bytes], budget: Budget) -> None:
        self._members, self._budget = members, budget
        self._values = self._load(data_only=True)
        self.titles: list[str] = [sheet.title for sheet in self._values.worksheets]

    def _load(self, *, data_only: bool) -> Any:
        return load_workbook(pack(self._members), read_only=True, data_only=data_only, keep_links=False)

    @cached_property
    def _formulas(self) -> Any:
        return self._load(data_only=False)

    def close(self) -> None:
        self._values.close()

    def rows(self, title: str) -> list[tuple[int, list[Value]]]:
        # Read-only sheets do not list their merged cells or say whether they have formulas.
        xml = self._members[self._values[title]._worksheet_path]
        formulas = _cells(self._formulas[title]) if FORMULA.search(xml) else None
        rows: dict[int, list[Value]] = {}
        for number, cells in enumerate(_cells(self._values[title]), 1):
            self._budget.read(len(cells) + 1)
            values = list(map(_value, cells))
            for index, written in enumerate(next(formulas)) if formulas else ():
                if written.data_type == "f" and self._is_placeholder(cells[index]):
                    values[index] = Flawed(str(written.value), UNCALCULATED)
            if any(value is not None for value in values):
                rows[number] = values
        for reference in MERGED.findall(xml):
            self._fill_down(rows, reference.decode())
        return list(rows.items())

    def _is_placeholder(self, cell: Any) -> bool:
        """Programs that write formulas leave their values out, or write 0 and ask for a recalculation."""
        if cell.value is None:
            return bool(cell.data_type != "str")
        return cell.value == 0 and self._asks_to_recalculate

    @cached_property
    def _asks_to_recalculate(self) -> bool:
        return bool(RECALCULATE.search(self._members.get("xl/workbook.xml", b"")))

    def _fill_down(self, rows: dict[int, list[Value]], reference: str) -> None:
        left, top, _, bottom = (int(each or 0) for each in range_boundaries(reference))
        self._budget.read(max(bottom - top, 0))
        if len(rows.get(top, ())) < left:
            return
        value = rows[top][left - 1]
        if isinstance(value, int | float | Formatted):
            value = _merged_number(value)
        for cells in (rows[number] for number in range(top + 1, bottom + 1) if number in rows):
            cells.extend([None] * (left - len(cells)))
            cells[left - 1] = value


def _merged_number(value: Value) -> Flawed:
    return Flawed(shown(value), "is merged with the cell above; unmerge them and give each row its own value")


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    yield from sheet.iter_rows()


@lru_cache(maxsize=256)
def _padding(number_format: str) -> str | None:
    """A format that shows leading zeros, with a 0 for each digit: 000-0000."""
    pattern = re.sub(r'\[.*?\]|[\\"]', "", number_format.partition(";")[0]).replace(
        "#", "0" * number_format.startswith("0")
    )
    return pattern if re.fullmatch(r"0[0\- ]*0", pattern) else None


@lru_cache(maxsize=256)
def _unit_shown(number_format: str) -> str | None:
    # [$€-407] is a currency and a locale, and _€ is a space as wide as the sign.
    section = re.sub(r"_.|\[\$-\w+\]", "", number_format.partition(";")[0])
    if "%" in re.sub(r'".*?"|\\.', "", section):  # a quoted sign does not multiply by 100
        return "%"
    sign = re.search(r"[$€£¥₹]", section.replace("[$", ""))
    return sign[0] if sign else None


def _value(cell: Any) -> Value:
    value = cell.value
    if value is None:
        return None
    if cell.data_type == "e":
        return Flawed(str(value), "is an error in the workbook; mend its formula or type a value")
    if isinstance(value, str):
        return re.sub(r"_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), value).strip() or None
    if type(value) is int and value >= 0 and (pattern := _padding(cell.number_format)):
        digits = f"{value:0{pattern.count('0')}}"
        extra = len(digits) - pattern.count("0")
        return Padded(value, digits[:extra] + pattern.replace("0", "{}").format(*digits[extra:]))
    if type(value) in (int, float) and (unit := _unit_shown(cell.number_format)):
        return Formatted(value, unit)
    if isinstance(value, datetime):
        return value.date()
    if value == time():  # a date cell that holds 0
        return DAY_ZERO
    return value if isinstance(value, int | float | date) else Flawed(str(value), "is a time of day")
