"""What the progress bar is told."""

import supplyroute
from tests.solver.backtest.test_backtest import two_sites

ONE_RULE = {
    "trigger_days": [0],
    "top_up_days": [0],
    "keep_days": [0],
    "lookahead_days": [28],
    "price_limit": [1],
}


def test_a_backtest_counts_its_replays_before_the_first_has_ended():
    backtest = two_sites() | {"rule": ONE_RULE, "shortage_costs": [1]}
    told = []
    supplyroute.solve_many(backtest, workers=1, on_progress=lambda done, known: told.append((done, known)))
    assert told == [(done, 5) for done in range(6)]
