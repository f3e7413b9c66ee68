"""The tested reorder point, against a hub that is run day by day in code of its own."""

import numpy as np
import pytest

from benchmarks import hub_service as hub
from supplyroute.contracts.kinds import STOCK_TARGET
from supplyroute.solver.quantiles import Figures, correlation_span, predictive_quantiles
from tests.instances import day, solve


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


@pytest.mark.parametrize(
    ("kind", "level"), [("correlated", 0.8), ("skewed", 0.95), ("biased", 0.9), ("lead time varies", 0.95)]
)
def test_the_service_level_is_met_where_the_formula_misses_it(kind, level):
    tested, formula = np.mean(
        [hub.on_simulated(kind, level, 4000, seed, 30_000) for seed in range(3)], axis=0
    )
    assert tested == pytest.approx(level, abs=0.02)
    assert formula < level - 0.03


def test_by_hand_stock_is_up_to_a_day_below_the_reorder_point_when_it_is_noticed():
    result = hub.target(np.full(400, 100.0), np.full(400, 100.0), service_level=0.9, **hub.TERMS)
    tested = result["tested"]
    assert (result["reorder_point"], tested["reorder_point"]) == pytest.approx((500, 590), abs=2)
    assert tested["safety_stock"] == pytest.approx(tested["reorder_point"] - 500)
    assert tested["days_of_supply"]["average_system_inventory"] == pytest.approx(6.9, abs=0.02)
    assert result["suppliers"][0]["days"][-1]["tested_reorder_point"] == tested["reorder_point"]


def test_the_level_follows_a_forecast_that_moves():
    forecast = 100 + 60 * np.sin(np.arange(6000) / 20)
    pulls = forecast * hub.simulated_pulls("all three", 0, 6000) / 100
    tested, _ = np.mean(
        [hub.on_bakery(forecast, pulls, 0.9, at - 1500, at) for at in range(1500, 5600, 800)], axis=0
    )
    assert tested == pytest.approx(0.9, abs=0.04)


def test_the_reported_test_agrees_with_a_hub_run_on_the_same_days():
    pulls = hub.simulated_pulls("correlated", 1, 6000)
    result, earlier = (
        hub.target(np.full(days, 100.0), pulls[:days], service_level=0.9, **hub.TERMS)
        for days in (6000, 4000)
    )
    test = result["held_back"]
    assert (test["days"], codes(result)) == (2000, [])
    for key, levels in (("achieved", earlier["tested"]), ("formula_achieved", earlier)):
        points = np.full(2000, levels["reorder_point"])
        assert test[key] == pytest.approx(
            hub.service(pulls[4000:], points, np.full(2000, 200), hub.TERMS), abs=0.025
        )


def test_a_rise_in_the_held_back_days_shows_as_a_missed_promise():
    pulls = hub.simulated_pulls("independent", 0, 900) + np.r_[np.zeros(600), np.linspace(50, 200, 300)]
    result = hub.target(np.full(900, 100.0), pulls, service_level=0.95, **hub.TERMS)
    assert result["held_back"]["achieved"] < 0.7
    assert "promise_missed" in codes(result)


@pytest.mark.parametrize(("days", "is_tested"), [(12, False), (60, True)])
def test_a_history_too_short_to_tell_says_so(days, is_tested):
    pulls = hub.simulated_pulls("independent", 0, days)
    result = hub.target(np.full(days, 100.0), pulls, service_level=0.95, **hub.TERMS)
    assert "too_short_to_test" in codes(result)
    assert bool(result["held_back"]) == is_tested
    assert result["tested"]["reorder_point"] > 500


def test_the_formula_does_not_pass_for_a_tested_level():
    rows = [
        {"date": day(at), "supplier": "A", "forecast": 100} | ({"pulls": 90 + at % 4 * 7} if at % 6 else {})
        for at in range(90)
    ]
    document = {"part": {"id": "P"}, "service_level": 0.9, "history": rows} | hub.TERMS
    result = solve(document, kind=STOCK_TARGET)
    assert result["tested"]["reorder_point"] == result["reorder_point"]
    assert "level_not_tested" in codes(result)


def test_a_quantile_of_a_small_sample_is_passed_as_often_as_it_says():
    draw = np.random.default_rng(0)
    levels = np.array([0.8, 0.95, 0.99])
    samples = (Figures(draw.exponential(1, 40), np.ones(40), np.arange(40), 40) for _ in range(500))
    passed = np.exp(-np.array([predictive_quantiles(each, levels) for each in samples]))
    assert 1 - passed.mean(axis=0) == pytest.approx(levels, abs=0.02)


def test_the_correlation_span_is_that_of_the_theory():
    assert correlation_span(hub.simulated_pulls("correlated", 0, 100_000)) == pytest.approx(
        1.9 / 0.1, rel=0.1
    )
    assert correlation_span(np.full(50, 0.1)) == 1
