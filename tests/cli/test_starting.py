"""The command starts quickly, and its forked solve process is as well in hand as any other."""

import json
import subprocess

import pytest

from tests.instances import endless, quick
from tests.processes import COMMAND, Process, environment, is_gone, run, until


@pytest.fixture
def solving(tmp_path):
    """The command, and its solve process once that has shown a plan."""
    (tmp_path / "part.json").write_text(json.dumps(endless()))
    with Process(COMMAND, "route", tmp_path / "part.json", "--json", stderr=subprocess.STDOUT) as command:
        [solver] = until(command.descendants)
        until(lambda: solver.cpu_times().user > 1)
        yield command, solver


def test_routing_json_imports_nothing_twice_and_nothing_slow_that_it_does_not_need():
    env = environment() | {"PYTHONPROFILEIMPORTTIME": "1"}
    done = run("route", "-", input=json.dumps(quick()), env=env)
    imported = [line.rpartition("|")[2].strip() for line in done.stderr.splitlines()]
    assert done.returncode == 0
    assert imported.count("pydantic") == imported.count("highspy") == 1

    unneeded = {"pydantic_settings", "httpx", "psutil", "openpyxl", "matplotlib", "numpy.f2py.f2py2e"}
    unneeded |= {"supplyroute.sheets.workbook", "supplyroute.solver.backtest"}
    assert not unneeded.intersection(imported)


def test_a_frozen_solver_is_killed_after_ctrl_c_and_its_plan_is_printed(solving):
    command, solver = solving
    solver.suspend()
    command.press_ctrl_c()
    assert json.loads(command.popen.stdout.read())["stop_reason"] == "cancelled"
    assert command.popen.wait(60) == 130
    assert is_gone(solver)


def test_a_solver_that_is_killed_is_named_as_the_cause(solving):
    command, solver = solving
    solver.kill()
    assert "was killed by SIGKILL" in command.popen.stdout.read()
    assert command.popen.wait(60) == 1


def test_the_solver_ends_when_the_command_is_killed(solving):
    command, solver = solving
    command.popen.kill()
    assert until(lambda: is_gone(solver))
