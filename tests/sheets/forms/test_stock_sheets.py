"""Stock targets and service parts from sheets, and by command."""

import csv
import json
from datetime import date
from xml.etree import ElementTree

import openpyxl
import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import SERVICE_PARTS, STOCK_TARGET
from supplyroute.examples import example, example_sheets
from supplyroute.sheets.uploads import accepted, checked, read_upload
from supplyroute.sheets.workbook.template import template
from tests.instances import day, read
from tests.processes import run
from tests.sheets.clean import LIMIT, as_csv, as_xlsx, faults


def inputs(files, kind=None, **given):
    batch = read_upload(files, LIMIT, kind, given)
    return [accepted(checked(batch.kind, draft)) for draft in batch.drafts]


@pytest.mark.parametrize("kind", ["stock-target", "service-parts"])
def test_the_templates_read_as_their_examples(kind):
    assert inputs(template(kind)) == inputs(template(kind, as_csv=True)) == inputs(example_sheets(kind))


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
def test_one_flat_table_of_any_name_is_enough(save):
    document = example("service-parts")
    costs, [store] = {part["id"]: part["unit_cost"] for part in document["parts"]}, document["stores"]
    rows = [["Store", "Class", "Target", "Part number", "Unit cost", "Demand per day", "Lead days"]] + [
        [
            "Leeds",
            each["id"],
            f"{each['target']:.0%}",
            part,
            costs[part],
            rate,
            store["part_lead_days"].get(part),
        ]
        for each in store["classes"]
        for part, rate in each["demand_per_day"].items()
    ]
    [found] = inputs(save({"Spares March": rows}), lead_days="5")
    assert SERVICE_PARTS.input_hash(found) == SERVICE_PARTS.input_hash(read(document, SERVICE_PARTS))

    columns = {
        "daily_demand": 100,
        "daily_error_sd": 30,
        "lead_days": 4,
        "days_between_deliveries": 2,
        "service_level": 0.9,
    }
    rows = [["part", *columns], ["007", *columns.values()], ["B", *columns.values()]]
    assert inputs(save({"hub": rows})) == [
        read({"part": {"id": name}} | columns, STOCK_TARGET) for name in ("007", "B")
    ]


@pytest.mark.parametrize(
    ("headings", "days"),
    [
        (["2026-11", "2026-12", "2027-02"], 30.4375),
        (["Nov-99", "Dec-99", "Feb 2000"], 30.4375),
        ([date(2026, 11, 30), date(2026, 12, 31), date(2027, 2, 28)], 30.4375),
        ([date(2026, 1, 30), date(2026, 2, 27), date(2026, 4, 30)], 30.4375),
        ([day(0), day(7), day(21)], 7),
        ([day(0), day(8), day(21)], 7),
    ],
)
def test_periods_go_across_and_a_missing_one_is_a_gap(headings, days):
    files = as_xlsx({"sales": [["part", *headings], ["a", 1, None, 3]]})
    [job] = inputs(files, SERVICE_PARTS, target="0.9", lead_days="3", unit_cost="1")
    assert (job.period_days, job.stores[0].classes[0].history) == (days, {"a": [1, None, None, 3]})


def test_periods_of_an_unusual_length_are_not_guessed():
    terms = {"target": "0.9", "lead_days": "3", "unit_cost": "1"}

    def history(headings, **given):
        [job] = inputs(as_csv({"sales": [["part", *headings], ["a", 1, 2]]}), SERVICE_PARTS, **terms, **given)
        return job.stores[0].classes[0].history["a"]

    for headings in (["Jan 05", "Jan 12"], ["2026-01", "2026-03"]):
        with pytest.raises(ProblemError) as refused:
            history(headings)
        assert "give `period_days`" in refused.value.problem.errors[0].message
    assert history(["2026-01", "2026-03"], period_days="30.4") == [1, None, 2]
    assert history(["2026-01", "2026-03"], period_days="61") == [1, 2]


def test_a_setting_that_a_column_overrules_draws_a_warning():
    files = as_csv({"sales": [DEMAND, ["c", "a", 1, 0.8, 1, 1]]})
    [warning] = read_upload(files, LIMIT, SERVICE_PARTS, {"target": "0.95"}).warnings
    assert warning.code == "setting_overruled"


def test_a_history_alone_takes_its_terms_from_settings():
    rows = [["date", "forecast", "pulls"], *([day(t), 10, 9] for t in range(9))]
    [job] = inputs(as_csv({"X1": rows}), lead_days="2", days_between_deliveries="1", service_level="95%")
    assert (job.part.id, job.service_level, len(job.history)) == ("X1", 0.95, 9)


DEMAND = ["class", "part", "demand_per_day", "target", "unit_cost", "lead_days"]


@pytest.mark.parametrize(
    ("book", "words"),
    [
        (
            {"demand": [DEMAND, ["c", "a", 1, 1, 5, 2]]},
            "row 2, column D (target): should be above 0 and below 1",
        ),
        ({"demand": [DEMAND, ["c", "a", 1, 0.9, -5, 2]]}, "row 2, column E (unit_cost): should be greater"),
        (
            {"demand": [DEMAND, ["c", "a", 1, 0.9, 5, 2], ["d", "a", 1, 0.9, 6, 2]]},
            "differs from demand.csv!E2",
        ),
        ({"demand": [DEMAND, ["c", "a", 1, 0.9, 5, 2], ["c", "A", 1, 0.9, 5, 2]]}, "is already in"),
        (
            {"demand": [DEMAND, ["c", "a", 1, 0.9, 5, 2], ["c", "b", 1, 0.9, 5, None]]},
            "(lead_days): is required",
        ),
        ({"demand": [DEMAND, ["c", "a", None, 0.9, 5, 2]]}, "is required, or else past periods"),
        (
            {"demand": [DEMAND, ["c", "blet", 1, 0.9, 5, 2]], "parts": [["part"], ["belt"]]},
            "did you mean 'belt'?",
        ),
    ],
)
def test_a_fault_is_at_its_cell(book, words):
    assert words in faults(as_csv(book))[0]


def test_from_the_templates_to_tables_workbooks_and_charts(tmp_path):
    for kind in ("stock-target", "service-parts"):
        assert run("template", f"{kind}.xlsx", "--kind", kind, cwd=tmp_path).returncode == 0
    done = run("stock-target", "stock-target.xlsx", "--out", "out.xlsx", "--charts", "hub.pdf", cwd=tmp_path)
    assert "Buyer: pull error" in done.stdout
    assert openpyxl.load_workbook(tmp_path / "out.xlsx").sheetnames == [
        "targets",
        "suppliers",
        "days",
        "orders",
        "scenarios",
        "held_back",
        "notes",
    ]
    headings, figures = openpyxl.load_workbook(tmp_path / "out.xlsx")["targets"].values
    row = dict(zip(headings, figures, strict=True))
    assert row["recommended_reorder_point"] == row["tested_reorder_point"] != row["reorder_point"]
    assert 0 < row["held_back_achieved"] <= 1
    assert b"/Count 2" in (tmp_path / "hub.pdf").read_bytes()

    done = run(
        "service-parts",
        "service-parts.xlsx",
        "--json",
        "--out",
        "out.csv",
        "--charts",
        "curve.png",
        cwd=tmp_path,
    )
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        assert (
            sum(float(row["investment"]) for row in csv.DictReader(file))
            == json.loads(done.stdout)["investment"]
        )
    assert sorted(path.name for path in tmp_path.glob("*.png")) == [
        "curve-1-Leeds.png",
        "curve-2-Bristol.png",
    ]


def test_a_chart_keeps_a_name_as_text(tmp_path):
    name = "<b>$x^$"
    (tmp_path / "part.json").write_text(json.dumps(example("stock-target") | {"part": {"id": name}}))
    assert run("stock-target", "part.json", "--charts", "hub.svg", cwd=tmp_path).returncode == 0
    assert name in ElementTree.parse(tmp_path / "hub.svg").getroot().itertext()
