"""Reads a workbook of Excel 97 to 2003."""

import io

import xlrd

from supplyroute.sheets.cells import Budget, Value
from supplyroute.sheets.formats.workbook_cells import (
    DAY_ZERO,
    Merge,
    RawSheet,
    error_cell,
    formatted_number,
    int_if_whole,
    time_cell,
)


class XlsWorkbook:
    def __init__(self, data: bytes, budget: Budget) -> None:
        self._budget = budget
        self._book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.titles: list[str] = self._book.sheet_names()

    def grid(self, title: str) -> RawSheet:
        sheet = self._book.sheet_by_name(title)
        grid = RawSheet(
            merges=[Merge(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells],
            is_hidden=bool(sheet.visibility),
            hidden_rows=[
                range(at + 1, at + 2) for at, row in sorted(sheet.rowinfo_map.items()) if row.hidden
            ],
            hidden_columns=[range(at, at + 1) for at, column in sheet.colinfo_map.items() if column.hidden],
        )
        for index in range(sheet.nrows):
            self._budget.read(sheet.row_len(index) + 1)
            grid.add_row(index + 1, list(map(self._value, sheet.row(index))))
        return grid

    def _value(self, cell: xlrd.sheet.Cell) -> Value:
        match cell.ctype:
            case xlrd.XL_CELL_TEXT:
                return str(cell.value).strip() or None
            case xlrd.XL_CELL_NUMBER:
                number_format = self._book.format_map.get(self._book.xf_list[cell.xf_index].format_key)
                pattern = (number_format and number_format.format_str) or ""
                return formatted_number(int_if_whole(float(cell.value)), pattern)
            case xlrd.XL_CELL_DATE:
                return self._date(cell.value)
            case xlrd.XL_CELL_BOOLEAN:
                return bool(cell.value)
            case xlrd.XL_CELL_ERROR:
                return error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        return None

    def _date(self, days: float) -> Value:
        if days == 0:
            return DAY_ZERO
        try:
            moment = xlrd.xldate_as_datetime(days, self._book.datemode)
        except OverflowError:
            return error_cell("#VALUE!")
        day: Value = time_cell(str(moment.time())) if 0 < days < 1 else moment.date()
        return day
