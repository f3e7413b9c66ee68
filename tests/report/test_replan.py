"""A plan that is made again each day, in the report and the tables."""

import pytest

import supplyroute
from tests.solver.routing.test_replan import DAILY
from tests.solver.routing.test_swaps import EARLY, LATE, crossing


@pytest.fixture(scope="module")
def result():
    return supplyroute.solve(crossing(EARLY, LATE) | DAILY)


def test_the_report_sets_the_expected_moves_apart_and_says_why_there_is_no_bound(result):
    today, later = str(result).split("Sites, with the plan")[0].split("Only expected")

    assert ("Divert early" in today, "Divert late" in today, "Divert late" in later) == (True, False, True)
    assert "so there is no bound" in " ".join(today.split())
    assert "work limit" not in today


def test_the_export_has_the_timing_and_can_be_priced_again(result, tmp_path):
    rows = result.tables()["decisions"][["container", "timing", "days_to_act"]]
    assert rows.values.tolist() == [["early", "now", 0], ["late", "expected", 4]]

    for name in ("plan.csv", "plan.xlsx"):
        (path,) = result.save(tmp_path / name)
        assert supplyroute.evaluate(crossing(EARLY, LATE), path).cost == result.cost
