"""A solve that never searched is no answer, and a fallback is told by every kind."""

import time

import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import KINDS
from supplyroute.examples import example
from supplyroute.solver.control import Control
from supplyroute.solver.mip import choice
from supplyroute.solver.mip.backend import SolverUnavailable
from tests.instances import quick, solve
from tests.solver.backtest.test_backtest import two_sites

AUTO = {"options": {"solver": "auto"}}


def test_a_solve_whose_time_went_before_it_began_starts_again():
    result = solve(quick(), Control(started=time.monotonic() - 3600))
    assert (result["stop_reason"], result["cost"]["total"]) == ("gap_reached", 10)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("routing", {}),
        ("routing", {"replan": "daily"}),
        ("routing", {"max_shortage_unit_days": 1}),
        ("allocation", {}),
        ("joint-routing", {}),
    ],
)
def test_a_limit_too_short_for_any_search_fails_the_job(kind, options):
    document = example(kind) | {"options": options | {"time_limit_seconds": 1e-9}}
    with pytest.raises(ProblemError, match="before the search could begin"):
        solve(document, kind=KINDS[kind])


def test_a_work_limit_of_zero_still_asks_for_no_search():
    result = solve(quick() | {"options": {"work_limit": 0}})
    assert (result["stop_reason"], result["decisions"]) == ("work_limit", [])


def test_every_result_can_carry_a_warning():
    assert [name for name, kind in KINDS.items() if "warnings" not in kind.result.model_fields] == []


@pytest.mark.parametrize(
    ("kind", "document"),
    [
        ("service-parts", example("service-parts")),
        ("frontier", {"instance": quick() | AUTO}),
        ("backtest", {**two_sites(options=AUTO["options"]), "shortage_costs": [40], "replay_days": 3}),
    ],
)
def test_a_job_says_once_that_it_or_its_steps_fell_back(kind, document, monkeypatch):
    monkeypatch.setattr(choice, "_licence", choice._Licence())
    choice._licence.note_lost(SolverUnavailable("The licence has gone."))
    monkeypatch.setattr(choice, "LICENCE_CHECK_SECONDS", float("inf"))
    warnings = solve(document, kind=KINDS[kind])["warnings"]
    assert [each["message"] for each in warnings if each["code"] == "gurobi_unavailable"] == [
        "The licence has gone. HiGHS was used instead."
    ]
