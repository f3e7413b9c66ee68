"""What every kind of workbook has in common: number formats, merged cells, and what is hidden."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.sheets.cells import (
    Budget,
    Flawed,
    Formatted,
    Padded,
    Sheet,
    Value,
    column_letters,
    shown,
)
from supplyroute.sheets.parsing.units import read_unit

FORMAT_WORDS = re.compile(r'"(.*?)"|\\(.)|\[\$([A-Z]{3})\b')  # "PAL", \k\g or [$CHF-807]
SCALING_COMMA = re.compile(r"[0#],+(?![0#,])")  # shows 1500 as 1.5, so a k after it says nothing more
DAY_ZERO = date(1899, 12, 30)
MAX_HIDDEN_LISTED = 5


class Merge(NamedTuple):
    top: int  # rows count from 1
    bottom: int
    column: int  # the index of its first


@dataclass
class RawSheet:
    """One sheet as its file has it."""

    rows: dict[int, list[Value]] = field(default_factory=dict)  # those that are not empty
    merges: list[Merge] = field(default_factory=list)
    is_hidden: bool = False
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)

    def add_row(self, number: int, values: list[Value]) -> None:
        if values.count(None) < len(values):
            self.rows[number] = values

    def sheet(self, name: str, budget: Budget) -> Sheet:
        for merge in self.merges:
            budget.read(max(merge.bottom - merge.top, 0))
            self._fill_down(merge)
        return Sheet(name, list(self.rows.items()), warnings=list(self._hidden_warnings(name)))

    def _fill_down(self, merge: Merge) -> None:
        if len(self.rows.get(merge.top, ())) <= merge.column:
            return
        value = self.rows[merge.top][merge.column]
        if isinstance(value, int | float | Formatted):
            advice = "is merged with the cell above; unmerge them and give each row its own value"
            value = Flawed(shown(value), advice)
        for number in range(merge.top + 1, merge.bottom + 1):
            if cells := self.rows.get(number):
                cells.extend([None] * (merge.column + 1 - len(cells)))
                cells[merge.column] = value

    def _hidden_warnings(self, name: str) -> Iterable[InputWarning]:
        """A user who has filtered a sheet may believe that only what shows is read."""
        if self.is_hidden and self.rows:
            message = f"{name} is a hidden sheet. It is read all the same; delete it to leave it out."
            yield InputWarning(code="sheet_hidden", path=name, message=message)

        for noun, hidden in (
            ("rows", self._hidden_row_numbers()),
            ("columns", self._hidden_column_letters()),
        ):
            if not hidden:
                continue
            listed = ", ".join(hidden[:MAX_HIDDEN_LISTED])
            if len(hidden) > MAX_HIDDEN_LISTED:
                listed += f" and {len(hidden) - MAX_HIDDEN_LISTED:,} more"
            message = (
                f"{name} has hidden {noun}: {listed}. They are read all the same; "
                "delete them to leave them out."
            )
            yield InputWarning(code=f"{noun}_hidden", path=name, message=message)

    def _hidden_row_numbers(self) -> list[str]:
        last_row = max(self.rows, default=0)
        return [
            str(number)
            for span in self.hidden_rows
            for number in range(span.start, min(span.stop, last_row + 1))
            if number in self.rows
        ]

    def _hidden_column_letters(self) -> list[str]:
        width = max(map(len, self.rows.values()), default=0)
        return [
            column_letters(index)
            for span in self.hidden_columns
            for index in range(span.start, min(span.stop, width))
            if self._has_values_in(index)
        ]

    def _has_values_in(self, column: int) -> bool:
        return any(column < len(cells) and cells[column] is not None for cells in self.rows.values())


def error_cell(text: str) -> Flawed:
    return Flawed(text, "is an error in the workbook; mend its formula or type a value")


def time_cell(text: str) -> Flawed:
    return Flawed(text, "is a time of day")


def uncalculated_cell(formula: str) -> Flawed:
    return Flawed(formula, "is a formula that was never calculated; open the workbook in Excel and save it")


def formatted_number(number: int | float, number_format: str) -> Value:
    """With the leading zeros or the unit that its format shows."""
    if isinstance(number, int) and number >= 0 and (pattern := _padding(number_format)):
        digits = f"{number:0{pattern.count('0')}}"
        extra = len(digits) - pattern.count("0")
        return Padded(number, digits[:extra] + pattern.replace("0", "{}").format(*digits[extra:]))
    unit = _unit_shown(number_format)
    return Formatted(number, unit) if unit else number


def int_if_whole(number: float) -> int | float:
    """For formats that keep every number as a float."""
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


@lru_cache(maxsize=256)
def _padding(number_format: str) -> str | None:
    """A format that shows leading zeros, with a 0 for each digit: 000-0000."""
    pattern = re.sub(r'\[.*?\]|[\\"]', "", number_format.partition(";")[0])
    pattern = pattern.replace("#", "0" if number_format.startswith("0") else "")
    return pattern if re.fullmatch(r"0[0\- ]*0", pattern) else None


@lru_cache(maxsize=256)
def _unit_shown(number_format: str) -> str | None:
    # [$€-407] is a currency and a locale, and _€ is a space as wide as the sign.
    section = re.sub(r"_.|\[\$-\w+\]", "", number_format.partition(";")[0])
    if "%" in re.sub(r'".*?"|\\.', "", section):  # a quoted sign does not multiply by 100
        return "%"
    sign = re.search(r"[$€£¥₹]", section.replace("[$", ""))
    if sign:
        return sign[0]

    words = "".join("".join(groups) for groups in FORMAT_WORDS.findall(section)).strip()
    unit = read_unit(words)
    if unit is None or (unit.factor > 1 and SCALING_COMMA.search(section)):
        return None
    return "per cent" if words == "%" else words
