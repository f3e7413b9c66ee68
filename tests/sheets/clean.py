"""A small workbook, the instances it stands for, and savers that share no code with the product."""

import csv
import io
from copy import deepcopy
from datetime import date

import openpyxl
import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import ROUTING
from supplyroute.contracts.service.batches import Refusal
from supplyroute.sheets.uploads import checked, read_upload
from tests.instances import lane, milk_run, port, read

LIMIT = 2**25
JUNE_28, JULY_5, JULY_2, JULY_13 = date(2027, 6, 28), date(2027, 7, 5), date(2027, 7, 2), date(2027, 7, 13)
TABLES = {
    "parts": [
        ["part", "as_of", "horizon_days", "shortage_cost", "units_per_pallet", "pallets_per_truck"],
        ["0112233", JUNE_28, 14, 2.5, 40, 26],
        ["2500/1222", JUNE_28, 14, 4, 10, 26],
    ],
    "sites": [
        ["site", "cv", "working_days"],
        ["Köln", 0.25, "Mon-Sat"],
        ["El Paso", 0.3, None],
        ["Reno", 0.2, None],
    ],
    "inventory": [
        ["part", "site", "on_hand", "backlog"],
        ["0112233", "Köln", 12500.5, None],
        ["0112233", "El Paso", 1250, 30],
        ["2500/1222", "Köln", 0, None],
        ["2500/1222", "Reno", 900, None],
    ],
    "forecasts": [
        ["part", "site", "week", "quantity"],
        ["0112233", "Köln", JUNE_28, 1200],
        ["0112233", "Köln", JULY_5, 1300.25],
        ["0112233", "El Paso", JUNE_28, 2000],
        ["0112233", "El Paso", JULY_5, 0],
        ["2500/1222", "Köln", JUNE_28, 50],
        ["2500/1222", "Köln", JULY_5, 60],
        ["2500/1222", "Reno", JUNE_28, 70],
        ["2500/1222", "Reno", JULY_5, 80],
    ],
    "containers": [
        ["part", "container", "bol", "quantity", "port", "port_eta", "site", "mode", "site_eta"],
        ["0112233", "BOX-1", "0042", 1200, "Port", JULY_2, "Köln", "rail", JULY_13],
    ],
    "routes": [
        ["port", "cutoff_days", "site", "mode", "cost", "lead_days"],
        ["Port", 2, "Köln", "rail", 0, 11],
        ["Port", 2, "El Paso", "truck", 1999.99, 3],
    ],
    "lanes": [
        ["part", "from", "to", "mode", "cost", "lead_days"],
        [None, "Köln", "El Paso", "truck", 1400.5, 2],
        [None, "Reno", "Köln", "truck", 900, 1],
        ["2500/1222", "Reno", "Köln", "truck", 950, 1],
    ],
    "milk_runs": [
        ["from", "to", "days", "cost_per_pallet", "lead_days", "max_pallets"],
        ["Köln", "El Paso", "Mon, Thu", 45.5, 1, 3],
    ],
}


def _site(name, on_hand, cv, first, second, **fields):
    weeks = {"2027-06-28": first, "2027-07-05": second}
    days = {"working_days": ["mon", "tue", "wed", "thu", "fri", "sat"]} if name == "Köln" else {}
    return (
        {"id": name, "on_hand": on_hand, "forecast_error": {"cv": cv}, "weekly_forecast": weeks}
        | days
        | fields
    )


DOCUMENTS = [
    {
        "part": {"id": "0112233", "units_per_pallet": 40, "pallets_per_truck": 26},
        "as_of": "2027-06-28",
        "horizon_days": 14,
        "shortage_cost": 2.5,
        "sites": [
            _site("Köln", 12500.5, 0.25, 1200, 1300.25),
            _site("El Paso", 1250, 0.3, 2000, 0, backlog=30),
        ],
        "ports": [port(("Köln", "rail", 0, 11), ("El Paso", "truck", 1999.99, 3))],
        "containers": [
            {"id": "BOX-1", "bol": "0042", "quantity": 1200, "port": "Port", "port_eta": "2027-07-02"}
            | {"site": "Köln", "mode": "rail", "site_eta": "2027-07-13"}
        ],
        "truck_lanes": [lane("Köln", "El Paso", 1400.5, 2)],
        "milk_runs": [milk_run("Köln", "El Paso", ["mon", "thu"], 45.5)],
    },
    {
        "part": {"id": "2500/1222", "units_per_pallet": 10, "pallets_per_truck": 26},
        "as_of": "2027-06-28",
        "horizon_days": 14,
        "shortage_cost": 4,
        "sites": [_site("Köln", 0, 0.25, 50, 60), _site("Reno", 900, 0.2, 70, 80)],
        "ports": [port(("Köln", "rail", 0, 11))],
        "truck_lanes": [lane("Reno", "Köln", 950, 1)],
    },
]
HASHES = [ROUTING.input_hash(read(document)) for document in DOCUMENTS]


def tables(**replaced):
    return {name: rows for name, rows in (deepcopy(TABLES) | replaced).items() if rows is not None}


def with_cell(sheet, row, heading, value, book=None):
    """`row` is numbered as Excel shows it."""
    book = book or tables()
    book[sheet][row - 1][book[sheet][0].index(heading)] = value
    return book


def each_value(kind, change, book=None):
    return {
        name: [[change(value) if isinstance(value, kind) else value for value in row] for row in rows]
        for name, rows in (book or tables()).items()
    }


def as_csv(book, encoding="utf-8", first_line="", **dialect):
    files = []
    for name, rows in book.items():
        csv.writer(text := io.StringIO(), **dialect).writerows(rows)
        files.append((f"{name}.csv", (first_line + text.getvalue()).encode(encoding)))
    return files


def as_xlsx(book, touch=lambda workbook: None):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in book.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    touch(workbook)
    workbook.save(saved := io.BytesIO())
    return [("book.xlsx", saved.getvalue())]


def outcomes(files):
    batch = read_upload(files, LIMIT)
    return [checked(batch.kind, draft) for draft in batch.drafts]


def hashes(files):
    return [each.error if isinstance(each, Refusal) else ROUTING.input_hash(each) for each in outcomes(files)]


def faults(files):
    """Each as one line, whether it refuses the file or a part."""
    try:
        problems = [each.error for each in outcomes(files) if isinstance(each, Refusal)]
    except ProblemError as error:
        problems = [error.problem]
    if not problems:
        pytest.fail("it was accepted")
    lines = [f"{fault.where}: {fault.message}" for problem in problems for fault in problem.errors]
    return list(dict.fromkeys(lines)) or [problems[0].detail]
