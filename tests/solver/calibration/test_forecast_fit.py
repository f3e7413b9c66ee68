"""The fitted forecast error against the one that made the data."""

from datetime import date

import numpy as np
import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import FORECAST_FIT
from tests.instances import day, part, read, site, solve


def fitted(rows, **fields):
    return solve({"history": rows} | fields, kind=FORECAST_FIT)


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def editions(actuals, ahead, forecast=100, step=1, **names):
    """A forecast is made every period, and each period's demand is in a row of its own."""
    made = range(len(actuals))
    return [
        *(
            {"made_on": day(step * t), "date": day(step * (t + k)), "forecast": forecast} | names
            for t in made
            for k in range(ahead)
        ),
        *({"date": day(step * t), "actual": actuals[t]} | names for t in made),
    ]


def one_horizon(actuals, forecasts=100):
    pairs = zip(np.broadcast_to(forecasts, len(actuals)).tolist(), np.asarray(actuals).tolist(), strict=True)
    return [
        {"date": day(7 * t), "forecast": forecast, "actual": actual}
        for t, (forecast, actual) in enumerate(pairs)
    ]


def test_by_hand():
    [fit] = (result := fitted(one_horizon([80, 100, 110, 120, 140])))["fits"]
    assert fit["forecast_error"] == {"cv": round(500**0.5 / 100, 4), "bias": 0.1}
    assert (fit["samples"], fit["horizons"][0]["day"], fit["inside_80"]) == (5, 6, None)
    assert (result["period_days"], codes(result)) == (7, ["too_short_to_test", "single_horizon"])


def test_independent_errors_cancel_as_the_root_of_the_horizon_at_each_site():
    draw, truth = np.random.default_rng(0), {"A": (0.1, 0.2), "B": (-0.2, 0.1)}
    rows = [
        row
        for name, (bias, cv) in truth.items()
        for row in editions((100 * draw.normal(1 + bias, cv, 3000)).tolist(), 4, site=name)
    ]
    result = fitted(rows)
    assert result["warnings"] == []
    for fit, (bias, cv) in zip(result["fits"], truth.values(), strict=True):
        assert fit["forecast_error"]["cv"] == pytest.approx(cv / np.sqrt([1, 2, 3, 4]), rel=0.05)
        assert fit["forecast_error"]["bias"] == pytest.approx([bias] * 4, abs=0.01)
        assert [each["samples"] for each in fit["horizons"]] == [3000, 2999, 2998, 2997]
        assert (fit["inside_80"], fit["inside_95"]) == pytest.approx((0.8, 0.95), abs=0.035)
        read(part(site("A", forecast_error=fit["forecast_error"])))


def test_an_error_that_lasts_does_not_cancel_and_weeks_are_filled_in_by_day():
    draw = np.random.default_rng(1)
    rows = [
        {"part": f"P{number}", "period": lag, "lag": lag, "forecast": size, "actual": size * level}
        for number, (size, level) in enumerate(
            zip(draw.uniform(10, 500, 2000), draw.normal(1, 0.2, 2000), strict=True)
        )
        for lag in range(3)
    ]
    [fit] = fitted(rows, period_days=7)["fits"]
    assert fit["forecast_error"]["cv"] == pytest.approx([0.2] * 21, rel=0.06)


def test_the_bands_are_tested_on_demand_that_the_fit_has_not_seen():
    noise = np.random.default_rng(2).normal(0, 5, 400)
    [fit] = (result := fitted(one_horizon(100 + noise + 40 * (np.arange(400) >= 300))))["fits"]
    assert (fit["held_back"], fit["inside_95"], fit["is_normal_doubtful"]) == (100, 0, True)
    assert "the 95% band held 0%" in result["warnings"][0]["message"]


@pytest.mark.parametrize("seed", range(3))
def test_skewed_demand_is_doubted_and_normal_demand_is_not(seed):
    draw = np.random.default_rng(seed)
    assert "normal_fits_badly" in codes(fitted(one_horizon(draw.lognormal(4, 1, 200))))
    assert codes(fitted(editions(draw.normal(100, 20, 200).tolist(), 30))) == []


def test_gaps_and_zero_forecasts_are_left_out_and_counted():
    rows = editions([100] * 20, 3)
    del rows[60 + 10]  # day 10's demand, which ends three forecasts 1, 2 and 3 days early
    rows[0]["forecast"] = 0
    [fit] = (result := fitted(rows))["fits"]
    assert [each["samples"] for each in fit["horizons"]] == [18, 17, 15]
    assert codes(result)[:2] == ["zero_forecast", "history_gap"]
    assert "100 units" in result["warnings"][0]["message"]
    assert "6 forecasts" in result["warnings"][1]["message"]


def test_days_off_are_not_gaps_and_months_are_periods():
    weekdays = [row for row in editions([110] * 70, 7) if np.is_busday(row["date"])]
    [fit] = (result := fitted(weekdays))["fits"]
    assert (len(fit["horizons"]), set(fit["forecast_error"]["bias"]), codes(result)) == (
        7,
        {0.1},
        ["few_held_back"],
    )
    months = [
        {"date": f"2026-{month:02}-01", "lag": lag, "forecast": 10, "actual": 10}
        for month in range(1, 13)
        for lag in (0, 1)
    ]
    assert [(each["day"], each["samples"]) for each in fitted(months)["fits"][0]["horizons"]] == [
        (29, 12),
        (59, 12),
    ]


def horizons(rows, **fields):
    return [
        [(each["day"], each["cv"], each["bias"]) for each in fit["horizons"]]
        for fit in fitted(rows, **fields)["fits"]
    ]


def test_dates_that_are_a_little_off_change_nothing():
    weekly = editions(np.random.default_rng(0).normal(100, 20, 60).tolist(), 3, step=7, site="A")
    [expected] = horizons(weekly)
    assert [each[0] for each in expected] == [6, 13, 20]

    def moved(row, days):
        return row | {
            key: day(days, date.fromisoformat(row[key])) for key in ("date", "made_on") if key in row
        }

    assert horizons(weekly + [moved(row, -1) | {"site": "B"} for row in weekly]) == [expected] * 2
    holiday = [{key: day(71) if value == day(70) else value for key, value in row.items()} for row in weekly]
    assert horizons(holiday) == [expected]
    a_week_sooner = [
        row | {"made_on": moved(row, -7)["made_on"]} if "made_on" in row else row for row in weekly
    ]
    stray = {"site": "A", "made_on": day(70), "date": day(70), "forecast": 1}
    assert horizons([*a_week_sooner, stray]) == [expected]


@pytest.mark.parametrize("days", [["01"] * 12, ["28", "28", *["30"] * 10]])
def test_months_may_be_dated_by_either_end(days):
    rows = [
        {"date": f"2026-{month:02}-{on}", "forecast": 10, "actual": 11} for month, on in enumerate(days, 1)
    ]
    assert horizons(rows) == [[(29, pytest.approx(0), pytest.approx(0.1))]]


def test_demand_by_the_day_is_added_up_into_the_forecasts_weeks():
    rows = [{"date": day(7 * week), "forecast": 700} for week in range(9)]
    rows += [{"date": day(t), "actual": 140} for t in range(58) if t % 7 < 5]  # the last week is cut short
    assert horizons(rows) == [[(6, 0, 0)]]


def test_parts_are_pooled_unless_asked_apart_and_too_few_samples_give_no_fit():
    rows = [row | {"part": name} for name, count in (("a", 5), ("b", 2)) for row in one_horizon([90] * count)]
    assert [fit["samples"] for fit in fitted(rows)["fits"]] == [7]
    apart = fitted(rows, by_part=True)
    assert [fit["forecast_error"] for fit in apart["fits"]] == [{"cv": 0, "bias": -0.1}, None]
    assert "too_few_samples" in codes(apart)
    assert fitted(one_horizon([5] * 9, forecasts=0))["fits"][0]["forecast_error"] is None
    assert fitted(one_horizon([1e9] * 9, forecasts=1e-320))["fits"][0]["forecast_error"]["bias"] == 100


ROW = {"date": day(0), "forecast": 1, "actual": 1}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([ROW, ROW], "repeats history[0]"),
        ([ROW | {"lag": 0}, ROW | {"lag": 1, "actual": 2}], "differs from history[0]"),
        ([ROW | {"date": None, "period": 1}], "is required with numbered periods"),
        ([ROW, ROW | {"date": None, "period": 1}], "give every row a `date`"),
        ([ROW, ROW | {"date": day(1), "lag": 0}], "other forecasts say when"),
        ([ROW, ROW | {"site": "A"}], "as other rows have one"),
        ([ROW | {"actual": None}], "has no row with `actual`"),
        ([ROW | {"actual": -1}], "greater than or equal to 0"),
    ],
)
def test_bad_input_names_its_cause(rows, words):
    with pytest.raises(ProblemError) as refused:
        fitted(rows)
    assert words in " ".join(each.message for each in refused.value.problem.errors)


def test_the_tested_bands_hold_for_skewed_errors_that_shrink_with_the_forecast():
    draw = np.random.default_rng(0)
    forecasts = draw.lognormal(5, 1.5, 22_000)
    ratios = draw.lognormal(-0.5, 2 * forecasts**-0.25)
    [fit] = fitted(one_horizon((forecasts * ratios)[:2000], forecasts[:2000]))["fits"]
    assert (fit["tested_inside_80"], fit["tested_inside_95"]) == pytest.approx((0.8, 0.95), abs=0.04)
    assert fit["inside_95"] < 0.85

    bands = fit["horizons"][0]["bands"]
    size = np.searchsorted([band["from_forecast"] for band in bands], forecasts[2000:]) - 1
    assert len(bands) == 4
    for at, band in enumerate(bands):
        later = ratios[2000:][size == at]
        inside = [np.mean((band[f"low_{to}"] <= later) & (later <= band[f"high_{to}"])) for to in (80, 95)]
        assert inside == pytest.approx([0.8, 0.95], abs=0.05)


def test_the_tested_bands_are_also_tested_on_demand_that_they_have_not_seen():
    [fit] = fitted(one_horizon(np.r_[np.tile([90, 100, 110], 100), 200 * 1.1 ** np.arange(100)]))["fits"]
    assert fit["tested_inside_80"] < 0.2
