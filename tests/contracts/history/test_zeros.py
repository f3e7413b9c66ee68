"""A history with closed or coming days gives what the same history without them gives."""

import numpy as np
import pytest

from supplyroute.contracts.kinds import FORECAST_FIT, SERVICE_PARTS, STOCK_TARGET
from tests.instances import day, read, solve

TERMS = {"part": {"id": "P"}, "lead_days": 3, "days_between_deliveries": 2, "service_level": 0.95}
WORKED = [t for t in range(84) if t % 7 < 5]
PULLS = dict(zip(WORKED, np.random.default_rng(0).normal(100, 15, 60).round().tolist(), strict=True))
CLEAN = [{"date": day(t), "forecast": 100, "pulls": pulls} for t, pulls in PULLS.items()]
WEEKENDS = [t for t in range(84) if t % 7 >= 5]
COMING = [t for t in range(84, 98) if t % 7 < 5]


def rows(days, **figures):
    return [{"date": day(t)} | figures for t in days]


def target(history, **fields):
    return solve(TERMS | {"history": history} | fields, kind=STOCK_TARGET)


def levels(result):
    return [result[key] for key in ("safety_stock", "reorder_point", "daily_demand", "as_of")]


def same(history, clean):
    result = target(history)
    assert levels(result) == pytest.approx(levels(target(clean)))
    return codes(result)


def codes(result):
    """These histories are short, which is beside the point here."""
    return [warning["code"] for warning in result["warnings"] if warning["code"] != "too_short_to_test"]


@pytest.mark.parametrize("figures", [(0, 0), (0, None), (100, 0)])
def test_weekends_are_left_out(figures):
    weekends = rows(WEEKENDS, forecast=figures[0], pulls=figures[1])
    assert same(CLEAN + weekends, CLEAN) == ["history_closed_days"]


def test_a_weeks_forecast_divided_by_seven_goes_to_the_working_days():
    history = [row | {"forecast": 500 / 7} for row in CLEAN + rows(WEEKENDS, pulls=0)]
    assert same(history, CLEAN) == ["history_closed_days"]


def test_a_saturday_of_overtime_is_kept_and_the_others_are_not():
    worked = CLEAN + rows([12], forecast=100, pulls=80)
    assert same(worked + rows(set(WEEKENDS) - {12}, forecast=0, pulls=0), worked) == ["history_closed_days"]


@pytest.mark.parametrize("forecast", [0, 100])
def test_holidays_are_left_out(forecast):
    holidays = rows([10, 11, 42], forecast=forecast, pulls=0)
    worked = [row for row in CLEAN if row["date"] not in {each["date"] for each in holidays}]
    assert same(worked + holidays, worked) == ["history_closed_days"]


@pytest.mark.parametrize("count", [1, 3, 10])
def test_coming_days_written_as_zeros_are_not_history(count):
    zeros = rows(COMING[:count], forecast=120, pulls=0, stock=0, in_transit=0)
    assert same(CLEAN + zeros, CLEAN + rows(COMING[:count], forecast=120)) == ["history_ends_in_zeros"]


@pytest.mark.parametrize("forecast", [0, 100])
@pytest.mark.parametrize("shut", [WORKED[20:35], WORKED[10:40], [*WORKED[8:18], *WORKED[40:46], WORKED[30]]])
def test_shutdowns_are_left_out(shut, forecast):
    worked = [row for t, row in zip(WORKED, CLEAN, strict=True) if t not in shut]
    zeros = rows(shut, forecast=forecast, pulls=0) + rows(WEEKENDS, forecast=0, pulls=0)
    assert same(worked + zeros, worked) == ["history_closed_days"]


def test_the_pauses_between_campaigns_are_demand():
    history = [row | {"pulls": row["pulls"] * (at % 24 < 12)} for at, row in enumerate(CLEAN)]
    assert same_as_kept(history)


def same_as_kept(history):
    return levels(target(history)) == levels(target(history, keep_zeros=True))


@pytest.mark.parametrize("forecast", [0, 100])
def test_zeros_before_a_launch_are_not_history(forecast):
    history = rows(WORKED[:20], forecast=forecast, pulls=0) + CLEAN[20:]
    assert "history_starts_with_zeros" in same(history, CLEAN[20:])
    assert not same_as_kept(history)


@pytest.mark.parametrize(("idle_days", "pulled_days"), [(1, 0), (10, 0), (10, 2), (30, 30)])
def test_a_new_suppliers_zeros_are_as_blanks(idle_days, pulled_days):
    old = [row | {"supplier": "Old"} for row in CLEAN]
    new = [row | {"supplier": "New"} for row in CLEAN[-idle_days - pulled_days :]]

    def history(pulls):
        return old + [row | {"pulls": pulls} for row in new[:idle_days]] + new[idle_days:]

    assert "history_starts_with_zeros" in same(history(0), history(None))


def test_weekends_and_coming_days_together():
    zeros = rows([*WEEKENDS, 89, 90], forecast=0, pulls=0) + rows(COMING, forecast=120, pulls=0)
    found = same(CLEAN + zeros, CLEAN + rows(COMING, forecast=120))
    assert found == ["history_closed_days", "history_ends_in_zeros"]


def test_a_delivery_on_a_closed_day_still_shows_its_order():
    history = [dict(row) for row in CLEAN] + rows(WEEKENDS, forecast=0, pulls=0)
    for row in history:
        row |= {"stock": 500, "receipts": 700 * (row["date"] == day(12))}
        row["in_transit"] = 700 * (day(9) <= row["date"] < day(12))
    result = target(history)
    assert [(each["date"], each["quantity"]) for each in result["suppliers"][0]["orders"]] == [(day(9), 700)]
    assert codes(result) == ["history_closed_days"]


def test_zeros_are_kept_when_asked():
    result = target(CLEAN + rows(COMING, forecast=100, pulls=0), keep_zeros=True)
    assert result["as_of"] == day(COMING[-1])
    assert result["safety_stock"] > 3 * target(CLEAN)["safety_stock"]


def test_zero_pulls_on_days_with_builds_are_real():
    assert target(CLEAN + rows(COMING, forecast=100, pulls=0, builds=100))["as_of"] == day(COMING[-1])


def test_a_part_pulled_twice_a_week_closes_the_plant_on_weekends_alone():
    history = [
        {"date": day(t), "forecast": 40 * (t % 7 < 5), "pulls": 100 * (t % 7 in (0, 3))} for t in range(81)
    ]
    assert len(target(history)["suppliers"][0]["days"]) == 59


@pytest.mark.parametrize("mean", [0.3, 1, 3, 8])
def test_the_zeros_of_a_slow_mover_are_demand(mean):
    draw = np.random.default_rng(1)
    warned = 0
    for _ in range(200):
        history = [row | {"forecast": mean, "pulls": int(draw.poisson(mean))} for row in CLEAN]
        warned += bool(read(TERMS | {"history": history}, STOCK_TARGET).warnings())
    assert warned <= 2


def store(history, name="S"):
    return {"id": name, "lead_days": 30, "classes": [{"id": "all", "target": 0.95, "history": history}]}


def spares(*stores, **fields):
    parts = [{"id": name, "unit_cost": 10} for name in SALES]
    job = {"parts": parts, "stores": stores, "period_days": 30, "options": {"curve_targets": []}}
    return solve(job | {"distribution": "poisson"} | fields, kind=SERVICE_PARTS)


def rates(result, index=0):
    return [each["demand_per_day"] * 30 for each in result["stores"][index]["parts"]]


SALES = {"belt": [4, 6, 3, 7, 5, 5], "fuser": [1, 0, 2, 0, 0, 3], "roller": [2, 1, 4, 2, 2, 1]}
PADDED = {part: [*sales, 0, 0, 0] for part, sales in SALES.items()}


def test_coming_months_are_left_out_of_service_parts_rates():
    result = spares(store(PADDED))
    assert rates(result) == pytest.approx([5, 1, 2])
    assert result["stores"][0]["stock"] == spares(store(SALES))["stores"][0]["stock"]
    assert codes(result) == ["history_ends_in_zeros"]
    assert rates(spares(store(PADDED), keep_zeros=True)) == pytest.approx([30 / 9, 6 / 9, 12 / 9])


def test_coming_months_are_left_out_of_learned_demand_too():
    padded, clean = (spares(store(each), distribution=None) for each in (PADDED, SALES))
    assert padded["stores"] == clean["stores"]


def test_one_part_that_goes_on_selling_shows_that_the_zeros_are_real():
    result = spares(store(PADDED | {"fuser": [*SALES["fuser"], 0, 0, 3]}))
    assert (rates(result), codes(result)) == (pytest.approx([30 / 9, 1, 12 / 9]), [])


def test_a_small_store_goes_by_the_others():
    slow = {"fuser": PADDED["fuser"]}
    assert rates(spares(store(slow))) == pytest.approx([6 / 9])
    assert rates(spares(store(slow), store(PADDED, "T"))) == pytest.approx([1])


def test_coming_weeks_are_left_out_of_a_forecast_fit():
    past = [
        {"date": day(7 * week), "forecast": 100, "actual": units} for week, units in enumerate(PULLS.values())
    ]
    padded = {"history": past + rows(range(420, 470, 7), forecast=100, actual=0)}
    result = solve(padded, kind=FORECAST_FIT)
    assert result["fits"] == solve({"history": past}, kind=FORECAST_FIT)["fits"]
    assert codes(result)[0] == "history_ends_in_zeros"
    assert solve(padded | {"keep_zeros": True}, kind=FORECAST_FIT)["fits"][0]["samples"] == 68


@pytest.mark.parametrize(("first_day", "pulled_days"), [(0, 0), (84, 0), (80, 2)])
def test_a_new_supplier_takes_the_error_of_the_longest_history(first_day, pulled_days):
    old = [row | {"supplier": "Old"} for row in CLEAN + rows(COMING, forecast=100)]
    new = rows([t for t in WORKED + COMING if t >= first_day], supplier="New", forecast=50)
    for row in new[:pulled_days]:
        row["pulls"] = 50

    result = target(old + new)

    by_name = {each["id"]: each for each in result["suppliers"]}
    assert by_name["New"]["daily_demand"] == pytest.approx(50)
    assert by_name["New"]["safety_stock"] == pytest.approx(by_name["Old"]["safety_stock"] / 2)
    assert result["daily_demand"] == pytest.approx(150)
    assert "supplier_new" in codes(result)
