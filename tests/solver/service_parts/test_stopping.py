"""A solve with fast movers keeps to its time limit. The clocks here count work, not seconds."""

import heapq
import json

import numpy as np
import pytest

from benchmarks.service_parts import store
from supplyroute.contracts.kinds import SERVICE_PARTS
from supplyroute.solver.control import Control
from supplyroute.solver.mip.backend import MipOutcome, Status
from supplyroute.solver.mip.highs import Highs
from supplyroute.solver.service_parts import hull_lp, marginal
from supplyroute.solver.service_parts.demand import store_demands
from supplyroute.solver.service_parts.group import groups_of
from supplyroute.solver.service_parts.hull_lp import HullLp
from supplyroute.solver.service_parts.search import LARGE_CORE, StockSearch
from supplyroute.solver.service_parts.solve import CHOICES_PER_SECOND
from tests.instances import solve

STEPS_PER_SECOND = 10_000


def fast_movers(parts, speed, **options):
    return store(1, parts, 3, speed=speed) | {"options": {"solver": "highs"} | options}


def only_group(document):
    job = SERVICE_PARTS.read(json.dumps(document).encode())
    [demand] = store_demands(job)
    costs = {part.id: part.unit_cost for part in job.parts}
    [group] = groups_of(
        demand, np.array([costs[part] for part in demand.parts]), demand.modelled_variance(job)
    )
    return group, demand.targets[group.classes]


@pytest.fixture
def steps(monkeypatch):
    """Those of marginal analysis, which alone move the clock."""
    taken = []
    pop = heapq.heappop
    monkeypatch.setattr(marginal.heapq, "heappop", lambda queue: taken.append(1) or pop(queue))
    monkeypatch.setattr(Control, "seconds", property(lambda _: len(taken) / STEPS_PER_SECOND))
    return taken


@pytest.fixture
def models(monkeypatch):
    """The size and the request of each MIP, which finds and proves nothing."""
    asked = []

    def stopped(_, model, request):
        asked.append((model.column_count, request))
        return MipOutcome(Status.STOPPED)

    monkeypatch.setattr(Highs, "solve", stopped)
    return asked


@pytest.mark.parametrize("seconds", [1.5, 3, 6])
def test_marginal_analysis_stops_at_the_limit_with_a_valid_stock(steps, models, seconds):
    result = solve(fast_movers(60, 5000, time_limit_seconds=seconds, relative_gap=0.9), kind=SERVICE_PARTS)

    assert 0 <= len(steps) - seconds * STEPS_PER_SECOND <= 2 * marginal.STEPS_BETWEEN_CHECKS
    assert result["warnings"][-1]["code"] == "curve_cut_short"
    [stocked] = result["stores"]
    assert all(stocked["fill_rates"][name] >= target for name, target in stocked["targets"].items())


def test_a_large_mip_goes_without_presolve_and_one_too_large_is_not_begun(models, monkeypatch):
    monkeypatch.setattr(Control, "seconds", 0)
    document = fast_movers(200, 1000, time_limit_seconds=1, relative_gap=0, curve_targets=[])
    result = solve(document, kind=SERVICE_PARTS)

    largest, request = models[-1]
    assert LARGE_CORE <= largest <= CHOICES_PER_SECOND
    assert request.bound_only
    assert result["stop_reason"] == "time_limit"
    assert 0 < result["lower_bound"] < result["investment"]


def test_the_lp_stops_when_it_is_asked_to():
    group, targets = only_group(fast_movers(60, 100))
    assert HullLp(group, targets, lambda: False).prices.all()
    assert not HullLp(group, targets, lambda: True).prices.any()


@pytest.mark.parametrize("classes", [1, 4])
def test_settling_the_plain_steps_first_changes_no_price(monkeypatch, classes):
    group, targets = only_group(store(1, 150, classes, "negative_binomial", speed=5))
    whole = HullLp(group, targets, lambda: False)
    monkeypatch.setattr(hull_lp, "MANY_STEPS", 0)
    narrowed = HullLp(group, targets, lambda: False)

    assert len(narrowed._steps) < len(whole._steps) / 3
    assert narrowed.prices == pytest.approx(whole.prices)
    assert narrowed.stock().tolist() == whole.stock().tolist()


def test_the_cheapest_choices_are_the_first_of_a_full_sort():
    group, targets = only_group(fast_movers(60, 100))
    search = StockSearch(group, targets, group.top, lambda: False)
    search.start(relative_gap=0.9)
    choices = np.arange(len(group.fill))
    in_order = np.argsort(search._relaxed.reduced_cost, kind="stable").tolist()

    for count in (1, 60, 500, len(choices)):
        cheapest = search._cheapest(choices, count).tolist()
        assert count <= len(cheapest)
        assert cheapest == in_order[: len(cheapest)]
