"""How long a first plan may take."""

import random
from statistics import fmean

import pytest

from supplyroute.solver.control import Control
from supplyroute.solver.routing.solve import solve_routing
from supplyroute.worker.brief_solves import MAX_SECONDS, USUAL_SECONDS, BriefSolves
from tests.instances import endless, read


@pytest.mark.parametrize("currency", [0.001, 1, 1e6])
def test_dear_parts_get_more_time_and_the_mean_time_stays(currency):
    draw = random.Random(1)
    costs = [currency * draw.lognormvariate(0, 1) for _ in range(1000)] + [currency * 1000]
    brief = BriefSolves()
    seconds = [brief.allot_seconds(cost) for cost in costs]
    assert fmean(seconds) == pytest.approx(USUAL_SECONDS, rel=0.1)
    assert seconds[-1] == MAX_SECONDS
    assert seconds[costs.index(min(costs))] < USUAL_SECONDS / 10


def test_a_part_that_costs_nothing_is_left_time_to_finish():
    assert BriefSolves().allot_seconds(0) == USUAL_SECONDS


def test_a_solve_that_is_slow_to_begin_is_not_cut_short_before_it_has():
    control = Control()
    was_cut = BriefSolves().start(control, time_limit=1e-6)
    assert not was_cut.wait(0.1)
    control.pace.note_step(1.0)
    assert was_cut.wait(60)


def test_even_the_cheapest_part_gets_its_whole_opening_search():
    brief = BriefSolves()
    brief.allot_seconds(1e15)
    control = Control()
    was_cut = brief.start(control, time_limit=600)
    first = solve_routing(read(endless()), control)
    assert (was_cut.is_set(), first.stop_reason) == (True, "cancelled")
    assert first.cost.total <= control.pace.opening_cost + 0.01 < first.do_nothing.total
