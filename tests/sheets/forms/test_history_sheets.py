"""Fits and backtests from sheets, and by command."""

import csv
import json

import openpyxl
import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import BACKTEST, FORECAST_FIT, KINDS, SHORTAGE_FIT
from supplyroute.examples import example, example_sheets
from supplyroute.sheets.uploads import accepted, checked, read_upload
from supplyroute.sheets.workbook.template import template
from supplyroute.solver.backtest.world import all_voyages
from tests.instances import day, read
from tests.processes import run
from tests.sheets.clean import LIMIT, as_csv, as_xlsx
from tests.solver.calibration.test_shortage_fit import case

NAMES = ("fit-forecast-error", "fit-delays", "fit-shortage-cost", "backtest")


def only_input(files, kind=None, **given):
    batch = read_upload(files, LIMIT, kind, given)
    [draft] = batch.drafts
    return accepted(checked(batch.kind, draft))


@pytest.mark.parametrize("name", NAMES)
def test_every_form_of_an_example_shows_its_kind_and_reads_alike(name):
    unlabelled = [(file, data.replace(f"kind,{name}\n".encode(), b"")) for file, data in example_sheets(name)]
    jobs = [only_input(files) for files in (template(name), template(name, as_csv=True), unlabelled)]
    jobs += [from_json := only_input([("in.json", json.dumps(example(name)).encode())])]
    assert all(type(job) is KINDS[name].input for job in jobs)
    hashes = [
        KINDS[name].input_hash(job) for job in jobs if job is not from_json or name != FORECAST_FIT.name
    ]
    assert len(set(hashes)) == 1


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
def test_an_export_with_its_own_headings_and_numbered_weeks(save):
    rows = [
        ["Distribution Center", "SKU", "Week", "Forecasted Demand", "Customer Orders"],
        ["A", "x", 3, 10, 12],
    ]
    expected = {"site": "A", "part": "x", "period": 3, "forecast": 10, "actual": 12}
    assert only_input(save({"export": rows})) == read({"history": [expected], "period_days": 7}, FORECAST_FIT)


def test_a_month_column_gives_dates():
    job = only_input(
        as_csv({"past": [["month", "forecast", "actual"], ["2026-01", 1, 2], ["Feb 2026", 3, 4]]})
    )
    assert (job.period_days, [str(row.date) for row in job.history]) == (30, ["2026-01-01", "2026-02-01"])


def test_forecasts_and_demand_may_come_in_a_table_each():
    book = {"forecasts": [["week", "forecast"], [day(0), 10]], "actuals": [["week", "demand"], [day(0), 12]]}
    rows = [{"date": day(0), "forecast": 10}, {"date": day(0), "actual": 12}]
    assert only_input(as_csv(book), FORECAST_FIT) == read({"history": rows, "period_days": 7}, FORECAST_FIT)


@pytest.mark.parametrize(
    ("file", "old", "new", "cell"),
    [
        ("actual_demand.csv", b"2026-09-08,", b"2026-09-08,-", ("actual_demand.csv", 13, "C")),
        ("parts.csv", b",800", b",0", ("parts.csv", 2, "E")),
        ("lanes.csv", b"Reno,Memphis", b"Reno,Paris", ("lanes.csv", 4, "B")),
    ],
)
def test_a_backtests_fault_is_at_its_cell(file, old, new, cell):
    files = [
        (name, data.replace(old, new) if name == file else data) for name, data in example_sheets("backtest")
    ]
    with pytest.raises(ProblemError) as refused:
        only_input(files, BACKTEST)
    [fault] = refused.value.problem.errors
    assert (fault.cell.sheet, fault.cell.row, fault.cell.column) == cell


def test_days_of_planning_sheets_and_a_table_of_figures_make_one_fit(tmp_path):
    instance, decisions = case(100).values()
    (tmp_path / "part.json").write_text(json.dumps(instance | {"shortage_cost": 1}))
    assert run("convert", tmp_path / "part.json", tmp_path / "monday").returncode == 0
    with (tmp_path / "monday" / "decisions.csv").open("w") as file:
        csv.writer(file).writerows([decisions[0], decisions[0].values()])
    (tmp_path / "older.csv").write_text("transport_cost,shortage_reduction\n80,240\n")
    done = run(SHORTAGE_FIT.name, tmp_path / "monday", tmp_path / "older.csv", "--json", "--time-limit", "20")
    result = json.loads(done.stdout)
    assert (result["shortage_cost"], result["observations"][1]["rates"]["lowest"]) == (0.25, 0.2)


@pytest.mark.parametrize(
    ("name", "words", "sheet"),
    [
        ("fit-forecast-error", '"forecast_error": {"cv": [0.2', "fits"),
        ("fit-delays", '"delay": {"', "delays"),
        ("fit-shortage-cost", "By regression", "fit"),
        ("backtest", "Transport at equal shortage", "replays"),
    ],
)
def test_from_the_template_to_a_table_a_workbook_and_a_chart(tmp_path, name, words, sheet):
    [(_, workbook)] = template(name)
    (tmp_path / "in.xlsx").write_bytes(workbook)
    quicker = ("--set", "shortage_costs=5", "--set", "keep_days=0") * (name == "backtest")
    done = run(
        name, tmp_path / "in.xlsx", "--out", tmp_path / "out.xlsx", "--charts", tmp_path / "out.svg", *quicker
    )
    assert (done.returncode, words in done.stdout) == (0, True), done.stderr
    first = openpyxl.load_workbook(tmp_path / "out.xlsx").worksheets[0]
    assert (first.title, first.max_row > 1) == (sheet, True)
    assert "<svg" in (tmp_path / "out.svg").read_text()


def with_arrivals(rows):
    boxes = (
        b"container,bol,quantity,port,port_eta,site,mode\nMSKU1234565,B1,800,Oakland,2026-09-14,Reno,rail\n"
    )
    arrivals = b"Container no,Docked,Arrived\n" + rows
    return [*example_sheets("backtest"), ("containers.csv", boxes), ("actual_arrivals.csv", arrivals)]


def test_a_backtest_takes_actual_arrivals_under_any_spelling_of_the_container():
    job = only_input(with_arrivals(b"MSKU 123456-5,2026-09-17,2026-09-30\n"))
    [voyage] = [each for each in all_voyages(job) if each.row.id == "MSKU1234565"]
    assert (str(voyage.docks), str(voyage.arrives)) == ("2026-09-17", "2026-09-30")


def test_a_fault_in_actual_arrivals_is_at_its_cell():
    with pytest.raises(ProblemError) as refused:
        only_input(with_arrivals(b"MSKU1234565,2026-09-17,2026-09-16\n"))
    [fault] = refused.value.problem.errors
    assert (fault.cell.sheet, fault.cell.row, fault.cell.column) == ("actual_arrivals.csv", 2, "C")
