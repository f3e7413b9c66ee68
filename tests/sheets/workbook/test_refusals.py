"""What cannot be read for certain is refused, at its cell, with the way to settle it."""

import io
import random
import tracemalloc
import zipfile
from datetime import date

import openpyxl
import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.service.batches import Refusal
from supplyroute.sheets.uploads import read_upload
from tests.sheets.clean import (
    HASHES,
    LIMIT,
    TABLES,
    as_csv,
    as_xlsx,
    each_value,
    faults,
    hashes,
    outcomes,
    tables,
    with_cell,
)


def settings(book, **values):
    return book | {"settings": [["setting", "value"], *map(list, values.items())]}


def test_a_date_that_could_be_either_is_refused_until_settings_say_which():
    book = with_cell("containers", 2, "port_eta", "02/07/2027")
    assert faults(as_csv(book)) == [
        "containers.csv, row 2, column F (port_eta): could be 2 July 2027 or 7 February 2027; write it as "
        "2027-07-02 or 2027-02-07, or give `date_order` in settings as dmy or mdy"
    ]
    assert hashes(as_csv(settings(book, date_order="dmy"))) == HASHES
    assert outcomes(as_csv(settings(book, date_order="mdy")))[0].containers[0].port_eta == date(2027, 2, 7)


def test_a_number_that_could_be_either_is_refused_until_settings_say_which():
    whole = each_value(float, round)
    book = with_cell("inventory", 3, "on_hand", "1,250", whole)
    assert faults(as_csv(book))[0].startswith(
        "inventory.csv, row 3, column C (on_hand): could be 1250 or 1.25;"
    )
    for mark, units in (("point", 1250), ("comma", 1.25)):
        assert outcomes(as_csv(settings(book, decimal_mark=mark)))[0].sites[1].on_hand == units


def test_one_columns_decimal_point_does_not_make_fractions_of_anothers_thousands():
    book = tables(inventory=[["part", "site", "on_hand", "cv"], ["0112233", "Köln", "2.300", "0.25"]])
    assert "column C (on_hand): could be 2300 or 2.3;" in faults(as_csv(book))[0]


def test_an_empty_file_is_pointed_out():
    files = [(name, b"" if name == "containers.csv" else data) for name, data in as_csv(TABLES)]
    assert [warning.code for warning in read_upload(files, LIMIT).warnings] == ["sheet_empty"]


def test_another_sheet_settles_it_with_a_warning():
    book = with_cell("containers", 2, "port_eta", "02/07/2027", with_cell("parts", 2, "as_of", "28/06/2027"))
    assert hashes(as_csv(book)) == HASHES
    (warning,) = read_upload(as_csv(book), LIMIT).warnings
    assert (warning.code, warning.path) == ("date_order_assumed", "containers.csv!F2")


@pytest.mark.parametrize(
    ("sheet", "row", "heading", "value", "expected"),
    [
        ("parts", 2, "part", "9.55167E+12", "A (part): is a long number that Excel has shortened"),
        ("parts", 2, "part", 9.55167e17, "A (part): is held as a number, which may have lost digits"),
        ("parts", 2, "part", date(2027, 1, 2), "A (part): is a date, which Excel may have made of a name"),
        ("parts", 3, "part", "0112233", "A (part): 0112233 is already in row 2"),
        ("inventory", 2, "part", 112233, "A (part): is 0112233 in parts, so one has lost its zeros"),
        ("containers", 2, "part", "0112234", "A (part): unknown part; did you mean '0112233'?"),
        ("containers", 2, "part", None, "A (part): is required when there are several parts"),
        ("inventory", 2, "on_hand", "#N/A", "C (on_hand): is an error in the workbook"),
        ("inventory", 2, "backlog", "=1+1", "D (backlog): is a formula that was never calculated"),
        ("inventory", 2, "on_hand", "12,50,0", "C (on_hand): should be a number"),
        ("inventory", 2, "on_hand", "5%", "C (on_hand): is in %, which cannot be converted"),
        ("inventory", 2, "on_hand", -5, "C (on_hand): should be greater than or equal to 0"),
        ("inventory", 2, "on_hand", None, "C (on_hand): is required"),
        ("sites", 2, "cv", -1, "B (cv): should be greater than or equal to 0"),
        ("sites", 2, "working_days", "Mon-Fry", "C (working_days): should be days of the week"),
        (
            "containers",
            2,
            "site_eta",
            46581,
            "I (site_eta): is a number, perhaps a date that lost its format",
        ),
        ("containers", 2, "site_eta", "31.06.2027", "I (site_eta): should be a date that exists"),
        ("containers", 2, "quantity", 1.5, "D (quantity): should be a whole number"),
        ("containers", 2, "site", "Koln", "G (site): unknown site; did you mean 'Köln'?"),
        ("lanes", 2, "to", "El Pazo", "C (to): unknown site; did you mean 'El Paso'?"),
        ("routes", 3, "cutoff_days", 3, "B (cutoff_days): is 2 in row 2; a port has one cutoff"),
        ("forecasts", 3, "quantity", -1, "D (quantity): should be greater than or equal to 0"),
        ("forecasts", 3, "site", "Reno", "B (site): unknown site: 0112233 has no row in inventory for it"),
        ("inventory", 1, "backlog", "Backlgo", "D (Backlgo): is close to `backlog`"),
        ("containers", 1, "quantity", "Quantity (pallets)", "D (Quantity (pallets)): is in pallets"),
    ],
)
def test_a_bad_cell_is_named(sheet, row, heading, value, expected):
    (line,) = faults(as_xlsx(with_cell(sheet, row, heading, value)))
    assert line.startswith(f"{sheet}, row {row}, column {expected}")


def twice(sheet, row):
    return tables(**{sheet: [*TABLES[sheet], TABLES[sheet][row - 1]]})


def across(*headings):
    return tables(
        forecasts=[["part", "site", *headings], *([*row[:2], 1, 2] for row in TABLES["inventory"][1:])]
    )


def swapped_by_excel():
    """28/06 stayed text, and 05/07 became the 7th of May."""
    return tables(
        forecasts=each_value(date, lambda day: "28/06/2027" if day.day > 12 else date(2027, 5, 7))[
            "forecasts"
        ]
    )


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (
            as_csv(twice("forecasts", 2)),
            "row 10, column D (quantity): Köln already has a figure for 2027-06-28",
        ),
        (as_csv(twice("inventory", 2)), "row 6, column B (site): is already in row 2"),
        (as_csv(twice("lanes", 2)), "row 5, column D (mode): duplicate from, to, mode: row 2 has the same"),
        (
            as_csv(tables(forecasts=TABLES["forecasts"][:-2])),
            "row 5, column B (site): has no forecast for 2500/1222",
        ),
        (
            as_csv(across("28-Oct", "4-Nov")),
            "row 1, column C (28-Oct): should be a date that exists, with its year",
        ),
        (as_xlsx(swapped_by_excel()), "row 3, column C (week): looks as if Excel swapped its day and month"),
        (
            as_xlsx(TABLES, lambda book: book["inventory"].merge_cells("C2:C3")),
            "row 3, column C (on_hand): is merged",
        ),
        (as_csv(tables(inventory=None)), "inventory: is missing"),
        (
            as_csv(tables(contaners=TABLES["containers"], containers=None)),
            "is close to `containers`",
        ),
        ([*as_csv(TABLES), ("Parts (2).csv", b"part")], "holds parts, as parts.csv does"),
        (as_csv(settings(TABLES, horizon=3)), "unknown setting; did you mean 'horizon_days'?"),
        (as_csv(settings(TABLES, batch_priority="top")), "row 2, column B (value): should be 'high'"),
        (
            as_csv(tables(inventory=[*TABLES["inventory"], ["0112233", "Reno", 12, 5, None]])),
            "row 6: has 5 values under 4",
        ),
        (
            as_csv(each_value(str, lambda text: text.replace("Köln", "Москва")), "cp1251"),
            "give `encoding` in settings",
        ),
        (
            [*as_csv(tables(lanes=None)), ("lanes.csv", b'from,to\n"Reno,A\nB,C\n')],
            "quotation marks in row 2",
        ),
        ([("old.xls", b"\xd0\xcf\x11\xe0" + bytes(600))], "save it as a plain .xlsx"),
        ([("cut.xlsx", as_xlsx(TABLES)[0][1][:3000])], "damaged, cut short"),
    ],
)
def test_a_bad_file_says_why(files, expected):
    assert expected in faults(files)[0]


def test_one_parts_fault_leaves_the_other():
    first, second = outcomes(as_xlsx(with_cell("inventory", 2, "on_hand", "lots")))
    assert isinstance(first, Refusal)
    assert (first.label, second.label) == ("0112233", "2500/1222")


def test_rows_of_other_parts_are_passed_over_only_on_request():
    book = tables(inventory=[*TABLES["inventory"], ["OTHER", "Reno", 5, None]])
    assert "unknown part" in faults(as_csv(book))[0]
    assert hashes(as_csv(settings(book, other_parts="ignore"))) == HASHES


@pytest.mark.parametrize(("stated_size", "status"), [(None, 413), (100, 400)])
def test_a_workbook_that_unpacks_past_the_limit_is_refused_without_unpacking_it(stated_size, status):
    with zipfile.ZipFile(saved := io.BytesIO(as_xlsx(TABLES)[0][1]), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/more.xml", bytes(LIMIT + 1))
        archive.filelist[-1].file_size = stated_size or LIMIT + 1
    tracemalloc.start()
    try:
        with pytest.raises(ProblemError) as refusal:
            read_upload([("big.xlsx", saved.getvalue())], LIMIT)
        assert (refusal.value.problem.status, tracemalloc.get_traced_memory()[1] < LIMIT / 8) == (
            status,
            True,
        )
    finally:
        tracemalloc.stop()


def test_no_scrambled_sheet_crashes_the_reader():
    draw, seen = random.Random(1), set()
    odd = [
        None,
        "",
        "x",
        "none",
        "[1",
        "[{}]",
        -1,
        1e400,
        "1e999",
        True,
        date(1, 1, 1),
        "week",
        "part",
        "2027-W99",
        "\0",
    ]
    for _ in range(600):
        book = tables(
            settings=[["setting", "value"], ["kind", "routing"], ["date_order", "dmy"], ["seed", 1]]
        )
        for _ in range(draw.randint(1, 4)):
            row = draw.choice(book[draw.choice(list(book))])
            row[draw.randrange(len(row))] = draw.choice(odd + draw.choice(book[draw.choice(list(book))]))
        try:
            seen |= {type(each).__name__ for each in outcomes(as_csv(book))}
        except ProblemError:
            seen.add("refused")
    assert seen == {"RoutingInstance", "Refusal", "refused"}


@pytest.mark.parametrize(
    ("book", "words"),
    [
        (with_cell("containers", 2, "bol", "#N/A"), "column C (bol): is an error from a workbook"),
        (with_cell("containers", 2, "port_eta", "27-07-02"), "may have its year first or last"),
        (
            tables(
                forecasts=[["part", "site", "period", date(2027, 6, 28)]]
                + [[*row[:2], "week", None if row[1] == "Reno" else 5] for row in TABLES["inventory"][1:]]
            ),
            "has no forecast for 2500/1222",
        ),
    ],
)
def test_what_a_failed_lookup_or_another_locale_leaves_is_refused(book, words):
    assert words in faults(as_csv(book))[0]


def test_dotted_dates_follow_another_sheet_that_has_the_month_first():
    book = with_cell("containers", 2, "site_eta", "07.13.2027")
    book["firm_orders"] = [["part", "site", "date", "quantity"], ["0112233", "Köln", "07.01.2027", 5]]
    assert outcomes(as_csv(book))[0].sites[0].firm_orders[0].date == date(2027, 7, 1)


@pytest.mark.parametrize(
    ("number_format", "name"),
    [("0######", "0112233"), ("0000000;@", "0112233"), ("000\\-0000", "011-2233"), ("#,##0", "112233")],
)
def test_a_number_is_named_as_its_format_shows_it(number_format, name):
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx(with_cell("containers", 2, "bol", 112233))[0][1]))
    book["containers"]["C2"].number_format = number_format
    book.save(saved := io.BytesIO())
    assert outcomes([("book.xlsx", saved.getvalue())])[0].containers[0].bol == name
