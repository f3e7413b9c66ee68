import pytest

from tests.instances import day, part, read, site, solve

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]


def plant(used, **options):
    """Forecast at 100 a working day. `used` ends on the Sunday before `as_of`."""
    consumption = {day(offset - len(used)): units for offset, units in enumerate(used)}
    week = {"forecast": None, "weekly_forecast": {day(0): 500, day(7): 500}, "working_days": WEEKDAYS}
    return part(site("A", 2000, consumption=consumption, **week)) | {"options": options}


def ten_days(*working):
    return [working[0], 0, 0, *working[1:], 0, 0]


@pytest.mark.parametrize(
    ("used", "options", "codes"),
    [
        (ten_days(95, 110, 100, 90, 105, 100), {}, []),
        (ten_days(*[140] * 6), {}, []),
        (ten_days(*[140] * 6), {"forecast_tolerance": 0.2}, ["forecast_far_from_consumption"]),
        (ten_days(*[0] * 6), {}, ["forecast_far_from_consumption"]),
        (ten_days(0, 0, 1200, 0, 0, 0), {}, []),  # one big day proves nothing
        ([9000] * 4 + ten_days(*[100] * 6), {}, []),
        ([200, 200, 0, 0], {}, ["consumption_too_short"]),
    ],
)
def test_a_forecast_far_from_recent_use_draws_a_warning(used, options, codes):
    assert [warning.code for warning in read(plant(used, **options)).warnings()] == codes


def test_on_request_the_seven_days_are_replaced_and_no_others():
    def demand(used, **options):
        result = solve(plant(used, **options))
        return [row["demand"] for row in result["projection"]], [each["code"] for each in result["warnings"]]

    busy, forecast = ten_days(190, 210, 200, 200, 205, 195), [100] * 5 + [0, 0]
    assert demand(busy) == (forecast * 2, ["forecast_far_from_consumption"])
    assert demand(busy, replace_forecast=True) == ([200] * 5 + [0, 0] + forecast, ["forecast_replaced"])
    assert demand(ten_days(*[110] * 6), replace_forecast=True) == (forecast * 2, [])
