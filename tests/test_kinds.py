"""A kind of job has a row in each floor's table. The console's is tried in tests/console."""

import json
import subprocess
import sys

import pytest
import typer

from supplyroute.cli.main import app
from supplyroute.contracts.base.result import Result
from supplyroute.contracts.kinds import KINDS, POSTED_KINDS, SHOWN_KINDS
from supplyroute.examples import example
from supplyroute.report.kinds import REPORTS
from supplyroute.sheets.kinds import SHEET_KINDS, SHEET_USES
from supplyroute.sheets.template_kinds import TEMPLATE_KINDS
from supplyroute.solver.kinds import SOLVERS, check
from tests.processes import run


@pytest.mark.parametrize(
    ("table", "kinds"),
    [(SOLVERS, KINDS.values()), (SHEET_USES, SHOWN_KINDS), (REPORTS, SHOWN_KINDS)],
    ids=["solver", "sheets", "report"],
)
def test_no_floor_lacks_a_kind_or_has_a_stray_one(table, kinds):
    assert set(table) == {kind.name for kind in kinds}


@pytest.mark.parametrize("kind", KINDS)
def test_a_solver_is_where_its_row_says(kind):
    assert callable(SOLVERS[kind].solver())


@pytest.mark.parametrize("kind", POSTED_KINDS, ids=lambda kind: kind.name)
def test_a_kind_has_a_command_a_sound_example_and_a_result_that_shows_itself(kind):
    assert kind.command_name in typer.main.get_command(app).commands
    assert issubclass(kind.result, Result)
    check(kind.read(json.dumps(example(kind.name)).encode()))


def test_a_kind_that_is_read_from_sheets_has_a_template():
    assert set(TEMPLATE_KINDS) == {kind.name for kind in SHEET_KINDS}


def test_the_command_prints_the_example_of_a_question():
    assert json.loads(run("example", "frontier").stdout) == example("frontier")


def test_checking_every_kind_loads_no_mip_solver():
    program = """
import json, sys
from supplyroute.contracts.kinds import POSTED_KINDS
from supplyroute.examples import example
from supplyroute.solver.kinds import check
for kind in POSTED_KINDS:
    check(kind.read(json.dumps(example(kind.name)).encode()))
print(sorted({"highspy", "gurobipy"} & sys.modules.keys()))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"
