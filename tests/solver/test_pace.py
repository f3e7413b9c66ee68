"""Pausing a solve."""

import threading
import time

from supplyroute.solver.control import Control
from supplyroute.solver.routing.solve import solve_routing
from tests.instances import quick, read


def test_a_pause_takes_none_of_the_time_limit(monkeypatch):
    skipped = []
    real_clock = time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: real_clock() + sum(skipped))

    class PausedForADay(threading.Event):
        def wait(self):
            skipped.append(24 * 3600)
            self.set()

    control = Control()
    control.pace.may_go_on = PausedForADay()
    result = solve_routing(read(quick()), control)
    assert skipped
    assert (result.stop_reason, result.cost.total) == ("gap_reached", 10)
