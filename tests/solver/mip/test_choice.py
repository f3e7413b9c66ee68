"""`auto` and the Gurobi licence. No full one is at hand, so the check's answer is given."""

import threading
from types import SimpleNamespace

import pytest

from supplyroute.solver.mip import choice
from supplyroute.solver.mip.backend import Request
from supplyroute.solver.mip.choice import LICENCE_CHECK_SECONDS, choose_backend
from supplyroute.solver.mip.gurobi import RESTRICTED_SIZE, Gurobi
from supplyroute.solver.mip.model import Model
from supplyroute.solver.setbacks import recording_setbacks
from tests.processes import until


@pytest.fixture
def licence(monkeypatch):
    state = SimpleNamespace(is_full=False, checks=0, now=0.0)

    def check(_):
        state.checks += 1
        return state.is_full

    monkeypatch.setattr(choice, "_licence", choice._Licence())
    monkeypatch.setattr(Gurobi, "has_full_licence", check)
    monkeypatch.setattr(choice, "time", SimpleNamespace(monotonic=lambda: state.now))
    return state


def least_of(backend, columns):
    model = Model()
    model.columns(columns, cost=-1, upper=1, integer=True)
    return backend.solve(model.matrices(), Request()).bound


def test_a_licence_that_comes_or_goes_is_noticed_with_one_check_a_minute(licence):
    for is_full, before, after in (
        (False, "highs", "highs"),
        (True, "highs", "gurobi"),
        (False, "gurobi", "highs"),
    ):
        licence.is_full = is_full
        assert {choose_backend("auto").name for _ in range(5)} == {before}
        licence.now += LICENCE_CHECK_SECONDS
        assert choose_backend("auto").name == after
    assert licence.checks == 4


def test_highs_takes_over_a_model_that_the_licence_no_longer_covers(licence):
    licence.is_full = True
    backend = choose_backend("auto")
    assert (least_of(backend, 3), backend.name) == (-3, "gurobi")
    assert (least_of(backend, RESTRICTED_SIZE + 1), backend.name) == (-RESTRICTED_SIZE - 1, "highs")
    assert choose_backend("auto").name == "highs"


def test_the_bundled_licence_is_not_a_full_one():
    assert not Gurobi().has_full_licence()


def test_highs_takes_over_when_the_licence_has_become_unusable(licence, tmp_path, monkeypatch):
    licence.is_full = True
    backend = choose_backend("auto")
    (tmp_path / "gurobi.lic").write_text("not a licence\n")
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
    with recording_setbacks() as setbacks:
        assert (least_of(backend, 3), backend.name) == (-3, "highs")
    assert "no usable licence" in setbacks.fallback.message


def test_a_server_that_is_slow_is_asked_once_and_its_answer_serves_later_solves(licence, monkeypatch):
    may_answer = threading.Event()
    asked = []
    monkeypatch.setattr(Gurobi, "has_full_licence", lambda self: asked.append(self) or may_answer.wait())
    for _ in range(3):
        assert choose_backend("auto", time_limit_seconds=1).name == "highs"
        licence.now += LICENCE_CHECK_SECONDS

    licence.now = 0.0
    may_answer.set()
    until(lambda: choose_backend("auto").name == "gurobi")
    assert len(asked) == 1
