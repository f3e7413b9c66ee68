"""JSON to sheets and back loses nothing, and exports keep text as text."""

import csv
import io
import json
from pathlib import Path

import openpyxl
import pytest

from benchmarks.synthetic import routing
from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import ROUTING
from supplyroute.contracts.service.batches import drafts_in
from supplyroute.examples import example
from supplyroute.sheets.formats.saving import csv_bytes, xlsx_bytes
from supplyroute.sheets.kinds import result_pages
from supplyroute.sheets.uploads import checked, read_upload
from supplyroute.sheets.workbook.converting import as_json, as_sheets
from tests.instances import container, day, lane, milk_run, part, port, quick, site, solve, transfer
from tests.processes import run
from tests.sheets.clean import DOCUMENTS, LIMIT, as_csv, with_cell


def awkward():
    """Every field of a routing instance, with values that spreadsheets like to change."""
    first = site("=A1", 0.1 + 0.2, 1.125, cv=[0.125, 1.25], holidays=[day(3), day(4)], backlog=1e-7)
    first |= {
        "consumption": {day(-1): 5},
        "firm_orders": [{"date": day(2), "quantity": 1}] * 2,
        "shortage_cost": 0,
    }
    second = site("-B; C", working_days=[], forecast={}, forecast_error={"cv": 0, "bias": [-0.5, 0]})
    move = {"type": "truck", "from": "=A1", "to": "-B; C", "mode": "1-2", "depart": day(0), "quantity": 10}
    known = [transfer("=A1", "-B; C", 5, 0, 1)]
    return part(
        first,
        second,
        part={"id": "007", "aliases": ["a;b", "none"], "units_per_pallet": 1, "pallets_per_truck": 99},
        ports=[port(("=A1", "rail", 1.005, 3)), port(name="Empty")],
        containers=[
            container("'+1", "=A1", 3, 6),
            {"quantity": 3, "bol": " "},
            container("'+1", "=A1", 3, 6),
        ],
        truck_lanes=[lane("=A1", "-B; C", mode="1-2")],
        milk_runs=[milk_run("=A1", "-B; C", ["mon"]), milk_run("=A1", "-B; C", ["tue"], 2)],
        transfers=known,
        planner={"working_days": ["sun"], "holidays": [day(1)]},
        start=[move | {"cost": 3}],
        pinned=[move],
        barred=[{"mode": "rail"}],
        enacted=[move | {"id": "e", "arrive": day(1), "other_transfers": known}],
        options={"use_ledger": False, "seed": 3, "solver": "highs", "max_shortage_unit_days": 12.345},
    )


INPUTS = {
    "routing": example("routing"),
    "allocation": example("allocation"),
    "prioritization": example("prioritization") | {"options": {"rerun_loads": "free"}},
    "awkward": awkward(),
    "one network": {"name": "Monday", "priority": "low", "instances": DOCUMENTS},
    "many networks": {"instances": [routing(seed, sites=2 + seed % 3, days=10) for seed in range(6)]},
}


def meaning(batch):
    return (
        batch.name,
        batch.priority,
        [batch.kind.input_hash(checked(batch.kind, each)) for each in batch.drafts],
    )


@pytest.mark.parametrize("to_csv", [False, True])
@pytest.mark.parametrize("name", INPUTS)
def test_there_and_back(name, to_csv):
    given = drafts_in(INPUTS[name], [])
    sheets = read_upload(as_sheets(given, as_csv=to_csv), LIMIT)
    assert meaning(drafts_in(json.loads(as_json(sheets)), [])) == meaning(given)
    assert sheets.warnings == []


def test_what_parts_share_is_written_once():
    files = dict(as_sheets(drafts_in({"instances": [quick("P"), quick("Q")]}, []), as_csv=True))
    assert files["lanes.csv"].decode("utf-8-sig").split() == [
        "part,from,to,mode,cost,lead_days",
        ",A,B,truck,10,1",
    ]


@pytest.mark.parametrize("sites", [("a", "A"), ("a ", "b")])
def test_what_sheets_cannot_hold_is_refused(sites):
    with pytest.raises(ProblemError, match="would not read back the same"):
        as_sheets(drafts_in(part(*map(site, sites)), []), as_csv=False)


def test_text_that_looks_like_a_formula_or_a_number_is_exported_as_text():
    pages = result_pages(ROUTING, [solve(quick("=1+1")), solve(quick("0112233"))])
    sheet = openpyxl.load_workbook(io.BytesIO(xlsx_bytes(pages)))["decisions"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [("0112233", "s"), ("=1+1", "s")]
    rows = csv.DictReader(io.StringIO(csv_bytes(pages[0]).decode("utf-8-sig")))
    assert [(row["part"], row["quantity"], row["cost"]) for row in rows] == [
        ("0112233", "100", "10"),
        ("'=1+1", "100", "10"),
    ]


def test_from_the_template_to_a_plan_and_back_by_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for arguments in (["template"], ["convert", "template.xlsx", "a.json"], ["convert", "a.json", "folder"]):
        assert run(*arguments).returncode == 0
    assert "pass --force" in run("template").stderr
    checks = [
        run("route", name, "--validate-only", "--json") for name in ("template.xlsx", "a.json", "folder")
    ]
    assert len({(check.stdout, check.stderr) for check in checks}) == 1
    assert (len(checks[0].stdout.splitlines()), checks[0].stderr) == (4, "")

    for plan in ("plan.xlsx", "plan.csv"):
        solved = json.loads(run("route", "folder", "--part", "2500/1222", "--json", "--out", plan).stdout)
        priced = json.loads(run("evaluate", "template.xlsx", plan, "--part", "2500/1222", "--json").stdout)
        assert solved["decisions"]
        assert priced["cost"] == pytest.approx(solved["cost"])


@pytest.mark.parametrize(("kind", "command"), [("allocation", "allocate"), ("prioritization", "prioritize")])
def test_the_other_templates_are_valid(tmp_path, kind, command):
    run("template", book := tmp_path / "book.xlsx", "--kind", kind)
    assert run(command, book, "--validate-only").returncode == 0
    assert f"these sheets are for {kind}" in run("route", book).stderr


def test_the_command_solves_the_sound_parts_and_points_at_the_bad_cell(tmp_path):
    for name, data in as_csv(with_cell("inventory", 2, "on_hand", "lots")):
        Path(tmp_path, name).write_bytes(data)
    done = run("route", tmp_path, "--json", "--time-limit", 1)
    assert (done.returncode, json.loads(done.stdout)["part"]) == (2, "2500/1222")
    assert 'inventory.csv, row 2, column C (on_hand): should be a number (found "lots")' in done.stderr


def test_an_empty_file_is_not_a_plan_with_no_moves_but_a_header_is(tmp_path):
    (part := tmp_path / "part.json").write_text(json.dumps(quick()))
    (plan := tmp_path / "plan.csv").write_text("\ufeff\r\n")
    for done in (run("evaluate", part, plan), run("route", part, "--pin", plan)):
        assert (done.returncode, "plan.csv: The file is empty" in done.stderr) == (2, True)
    plan.write_text("type,from,to\n")
    assert json.loads(run("evaluate", part, plan, "--json").stdout)["decisions"] == []


def test_an_edited_plan_may_change_case_but_not_lose_a_parts_zero(tmp_path):
    (tmp_path / "part.json").write_text(json.dumps(quick("007")))
    plan = "part,type,from,to,mode,depart,quantity\n007,truck,a,b,TRUCK,2027-03-01,{}\n"
    (path := tmp_path / "plan.csv").write_text(plan.format(500))
    done = run("evaluate", tmp_path / "part.json", path, "--json", "--out", tmp_path / "out.csv")
    assert json.loads(done.stdout)["decisions"][0]["trucks"] == 5
    assert "breaks a rule" in (tmp_path / "out.csv").read_text()
    path.write_text(plan.format(50) + "7,truck,A,B,truck,2027-03-02,50\n")
    assert "lost its zeros" in run("evaluate", tmp_path / "part.json", path).stderr
