"""What the progress bar is told."""

import threading
from contextlib import closing

from supplyroute.contracts.kinds import BACKTEST
from supplyroute.library.local import LocalSolver
from tests.instances import read
from tests.solver.backtest.test_backtest import two_sites

ONE_RULE = {
    "trigger_days": [0],
    "top_up_days": [0],
    "keep_days": [0],
    "lookahead_days": [28],
    "price_limit": [1],
}


def test_a_backtest_counts_its_replays_before_the_first_has_ended():
    backtest = read(two_sites() | {"rule": ONE_RULE, "shortage_costs": [1]}, BACKTEST)
    told = []
    with closing(LocalSolver(1, threading.Event())) as solver:
        solver.solve(BACKTEST, backtest, lambda done, total: told.append((done, total)))
    assert told == [(0, 3), (1, 3), (2, 3), (3, 3)]
