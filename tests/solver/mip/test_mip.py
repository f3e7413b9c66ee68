"""One suite of small models for every back end."""

from itertools import product

import numpy as np
import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.solver.mip import choice
from supplyroute.solver.mip.backend import Request, Status
from supplyroute.solver.mip.choice import choose_backend
from supplyroute.solver.mip.model import Model


@pytest.fixture(params=["highs", "gurobi"])
def backend(request):
    return choose_backend(request.param)


def knapsack(items, constraints=1, seed=0):
    draw = np.random.default_rng(seed)
    weights = draw.integers(20, 99, (constraints, items))
    values = weights.mean(axis=0) + draw.integers(0, 9, items)
    model = Model()
    taken = model.columns(items, cost=-values, upper=1, integer=True)
    model.add(model.rows(constraints, upper=weights.sum(axis=1) // 2)[:, None], taken, weights)
    return model, values, weights


def test_a_linear_programme_with_an_offset_and_every_kind_of_row(backend):
    model = Model()
    x, y, z = model.columns(3, cost=[1, 2, -1], lower=[0, 0, -np.inf])
    model.offset = 10
    model.add(model.rows(1, lower=4, upper=4), [x, y])
    model.add(model.rows(1, lower=1, upper=2), [x, y], [1, -1])
    model.add(model.rows(1, upper=-1), [z, z])
    outcome = backend.solve(model.matrices(), Request())
    assert outcome.status is Status.SOLVED
    assert outcome.values == pytest.approx([3, 1, -0.5])
    assert outcome.bound == pytest.approx(15.5)


@pytest.mark.parametrize("seed", range(3))
def test_a_knapsack_matches_enumeration(backend, seed):
    model, values, weights = knapsack(10, seed=seed)
    best = max(
        values @ taken for taken in product([0, 1], repeat=10) if weights[0] @ taken <= weights.sum() // 2
    )
    outcome = backend.solve(model.matrices(), Request())
    assert (values @ outcome.values, -outcome.bound) == pytest.approx((best, best))


def test_an_infeasible_model_gives_no_solution_and_no_bound(backend):
    model = Model()
    model.add(model.rows(1, lower=1, upper=1), model.columns(1, upper=5, integer=True), 2)
    outcome = backend.solve(model.matrices(), Request())
    assert (outcome.status, outcome.values, outcome.bound) == (Status.INFEASIBLE, None, -np.inf)


def test_the_caller_sees_solutions_and_bounds_and_can_stop_the_solve(backend):
    model, values, _ = knapsack(120, constraints=15)
    solutions, bounds = [], []
    request = Request(
        on_solution=solutions.append, on_bound=bounds.append, should_stop=lambda: bool(solutions and bounds)
    )
    outcome = backend.solve(model.matrices(), request)
    assert outcome.status is Status.STOPPED
    assert max(bounds) <= outcome.bound + 1e-6 <= -values @ solutions[-1]


def test_a_node_limit_stops_the_solve(backend):
    assert (
        backend.solve(knapsack(60, constraints=10)[0].matrices(), Request(node_limit=1)).status
        is Status.STOPPED
    )


def test_an_error_in_a_callback_reaches_the_caller(backend):
    with pytest.raises(ZeroDivisionError):
        backend.solve(knapsack(40, constraints=5)[0].matrices(), Request(on_solution=lambda _: 1 / 0))


def test_an_unusable_gurobi_licence_is_an_error_only_if_gurobi_is_asked_for(tmp_path, monkeypatch):
    (tmp_path / "gurobi.lic").write_text("not a licence\n")
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
    monkeypatch.setattr(choice, "_licence", choice._Licence())
    assert choose_backend("auto").name == "highs"
    with pytest.raises(ProblemError, match="no usable licence"):
        choose_backend("gurobi")
