"""However the sheets were saved, they give the clean file's instances."""

import csv
import io
import zipfile
from datetime import date, datetime

import pytest

from supplyroute.sheets.uploads import read_upload
from tests.sheets.clean import (
    HASHES,
    JULY_5,
    JUNE_28,
    LIMIT,
    TABLES,
    as_csv,
    as_xlsx,
    each_value,
    hashes,
    outcomes,
    tables,
    with_cell,
)

NUMBER = int | float


def numbers(thousands, mark):
    return each_value(NUMBER, lambda value: f"{value:,}".translate({ord(","): thousands, ord("."): mark}))


def dates(pattern):
    return each_value(date, lambda value: value.strftime(pattern))


def each_table(change):
    return {name: change(rows) for name, rows in tables().items()}


def zipped(files):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files:
            archive.writestr(f"Monday/{name}", data)
        archive.writestr("__MACOSX/Monday/._parts.csv", b"\0\5")
    return [("monday.zip", saved.getvalue())]


def careless_names():
    book = each_value(
        str, lambda text: f" {text.upper()}\u00a0" if text in ("Köln", "El Paso", "Reno") else text
    )
    return with_cell("containers", 2, "mode", "Rail ", book) | {"sites": TABLES["sites"]}


def zero_padded(workbook):
    for sheet in workbook:
        for (cell,) in sheet.iter_rows(max_col=1):
            if cell.value == "0112233":
                cell.value, cell.number_format = 112233, "0000000"


def merged_parts(workbook):
    workbook["forecasts"].merge_cells("A2:A5")
    workbook["forecasts"].merge_cells("A6:A9")


ACROSS = [
    ["part", "site", JUNE_28, JULY_5, "Total"],
    ["0112233", "Köln", 1200, 1300.25, 2500.25],
    ["0112233", "El Paso", 2000, 0, 2000],
    ["2500/1222", "Köln", 50, 60, 110],
    ["2500/1222", "Reno", 70, 80, 150],
    ["Total", None, 3320, 1440.25, 4760.25],
]
SITES_ACROSS = [
    ["part", "week", "Köln", "El Paso", "reno"],
    ["0112233", JUNE_28, 1200, 2000, None],
    ["0112233", JULY_5, 1300.25, 0, None],
    ["2500/1222", JUNE_28, 50, None, 70],
    ["2500/1222", JULY_5, 60, None, 80],
]
TITLED = each_table(
    lambda rows: [["Part report, printed 28.06.2027"], [], *rows[:2], [], [None] * 3, *rows[2:], []]
)
SHOUTED = each_table(lambda rows: [[f" {text.upper().replace('_', ' ')} " for text in rows[0]], *rows[1:]])
EXTRA = each_table(lambda rows: [["Remarks", *rows[0], "Buyer"], *(["a, b; c", *row, 7] for row in rows[1:])])

WAYS = {
    "csv": lambda: as_csv(TABLES),
    "xlsx": lambda: as_xlsx(TABLES),
    "zip": lambda: zipped(as_csv(TABLES)),
    "a workbook for each table": lambda: [
        (f"{name}.xlsx", as_xlsx({"Sheet1": rows})[0][1]) for name, rows in TABLES.items()
    ],
    "every sheet saved by LibreOffice": lambda: [(f"plan-{name}", data) for name, data in as_csv(TABLES)],
    "accents apart from their letters": lambda: [
        (name, data.replace("ö".encode(), "o\u0308".encode())) for name, data in as_csv(TABLES)
    ],
    "downloaded twice": lambda: [
        (f"Plan - {name[:-4].title()} (1).CSV", data) for name, data in as_csv(TABLES)
    ],
    **{
        encoding: lambda encoding=encoding: as_csv(TABLES, encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "a named code page": lambda: as_csv(
        tables(settings=[["setting", "value"], ["Encoding", "cp850"]]), "cp850"
    ),
    "semicolons": lambda: as_csv(TABLES, delimiter=";"),
    "tabs in UTF-16": lambda: as_csv(TABLES, "utf-16", delimiter="\t"),
    "a sep= line": lambda: as_csv(TABLES, first_line="sep=;\r\n", delimiter=";"),
    "all quoted, old Mac line ends": lambda: as_csv(TABLES, quoting=csv.QUOTE_ALL, lineterminator="\r"),
    "decimal commas": lambda: as_csv(numbers("", ","), delimiter=";"),
    "1.234,5": lambda: as_csv(numbers(".", ","), delimiter=";"),
    "1,234.5": lambda: as_csv(numbers(",", ".")),
    "1 234,5": lambda: as_csv(numbers("\u202f", ","), delimiter=";"),
    "1'234.5": lambda: as_csv(numbers("'", ".")),
    "numbers as text cells": lambda: as_xlsx(numbers(".", ",")),
    "money and percentages": lambda: as_csv(
        with_cell("sites", 2, "cv", "25%", with_cell("lanes", 2, "cost", "$1,400.50"))
    ),
    **{
        pattern: lambda pattern=pattern: as_csv(dates(pattern))
        for pattern in (
            "%d.%m.%Y",
            "%d/%m/%Y",
            "%m/%d/%y",
            "%d-%b-%y",
            "%a, %B %d, %Y",
            "%Y%m%d",
            "%Y-%m-%dT00:00:00Z",
        )
    },
    "date cells with times": lambda: as_xlsx(
        each_value(date, lambda day: datetime(day.year, day.month, day.day, 8))
    ),
    "date cells mixed with text": lambda: as_xlsx(
        with_cell("forecasts", 3, "week", "05.07.2027", with_cell("parts", 2, "as_of", "28.06.2027"))
    ),
    "title rows and empty rows, csv": lambda: as_csv(TITLED, delimiter=";"),
    "title rows and empty rows, xlsx": lambda: as_xlsx(TITLED),
    "headings in capitals": lambda: as_csv(SHOUTED),
    "names in any case": lambda: as_xlsx(careless_names()),
    "extra columns, csv": lambda: as_csv(EXTRA),
    "extra columns and sheets, xlsx": lambda: as_xlsx(EXTRA | {"Pivot": [["x"]]}),
    "columns in another order": lambda: as_csv(each_table(lambda rows: [row[::-1] for row in rows])),
    "headings again on each page": lambda: as_csv(each_table(lambda rows: [*rows[:2], rows[0], *rows[2:]])),
    "dates across, csv": lambda: as_csv(tables(forecasts=ACROSS)),
    "dates across, xlsx": lambda: as_xlsx(tables(forecasts=ACROSS)),
    "ISO weeks across": lambda: as_csv(
        tables(forecasts=[["part", "site", "2027-W26", "2027-W27", "Total"], *ACROSS[1:]])
    ),
    "sites across": lambda: as_xlsx(tables(forecasts=SITES_ACROSS)),
    "a zero shown by the cell's format": lambda: as_xlsx(TABLES, zero_padded),
    "a zero guarded by a formula": lambda: as_csv(
        each_value(str, lambda text: f'="{text}"' if text[0] == "0" else text)
    ),
    "merged cells": lambda: as_xlsx(TABLES, merged_parts),
}


@pytest.mark.parametrize("way", WAYS)
def test_it_reads_as_the_clean_file(way):
    assert hashes(WAYS[way]()) == HASHES


@pytest.mark.parametrize(
    ("way", "codes"),
    [
        ("csv", set()),
        ("xlsx", set()),
        ("cp1252", {"encoding_assumed"}),
        ("extra columns and sheets, xlsx", {"column_ignored", "sheet_ignored"}),
        ("dates across, csv", {"period_assumed", "column_ignored", "row_ignored"}),
    ],
)
def test_what_is_assumed_or_passed_over_is_said(way, codes):
    assert {warning.code for warning in read_upload(WAYS[way](), LIMIT).warnings} == codes


def test_daily_figures_read_the_same_down_and_across():
    days, series = [date(2027, 6, 28), date(2027, 6, 29)], [row[:2] for row in ACROSS[1:5]]
    down = [
        ["part", "site", "date", "quantity"],
        *([*names, day, day.day] for names in series for day in days),
    ]
    across = [["part", "site", *days], *([*names, 28, 29] for names in series)]
    for rows in (down, across):
        assert outcomes(as_csv(tables(forecasts=rows)))[1].sites[1].forecast == {days[0]: 28, days[1]: 29}


def test_rows_under_an_alias_add_to_the_part():
    book = with_cell("inventory", 3, "on_hand", 1000, with_cell("containers", 2, "quantity", 700))
    book = with_cell("forecasts", 2, "quantity", 1100, book)
    book["parts"] = [
        [*row, alias] for row, alias in zip(book["parts"], ["aliases", "OLD", None], strict=True)
    ]
    book["inventory"].append(["OLD", "El Paso", 250, None])
    book["forecasts"].append(["old", "Köln", JUNE_28, 100])
    book["containers"].append(["OLD", *book["containers"][1][1:3], 500, *book["containers"][1][4:]])
    merged, clean = outcomes(as_csv(book))[0], outcomes(as_csv(TABLES))[0]
    assert (merged.sites, merged.containers) == (clean.sites, clean.containers)
