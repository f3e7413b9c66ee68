"""Inputs as a data scientist holds them."""

from datetime import date
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest

import supplyroute
from supplyroute import examples
from supplyroute.library.reading import batch_document, table_file
from tests.instances import quick

WEEKS = pd.date_range("2027-03-01", periods=4, freq="7D")
DEMAND = pd.Series([2400, 2600, 2600, 2200], WEEKS)


def with_forecast(series):
    part = supplyroute.example()
    part["sites"][0]["weekly_forecast"] = series
    return part


def example_tables(kind):
    folder = Path(examples.__file__).parent / "sheets" / kind
    return {path.stem: pd.read_csv(path) for path in folder.iterdir()}


@pytest.mark.parametrize(
    "call",
    [
        supplyroute.read,
        lambda part: supplyroute.evaluate(part, []),
        lambda part: batch_document([part], None, {}),
    ],
)
def test_a_date_that_a_series_repeats_is_refused(call):
    with pytest.raises(supplyroute.ProblemError) as refused:
        call(with_forecast(pd.concat([DEMAND, DEMAND[:1]])))
    [fault] = refused.value.problem.errors
    assert fault.in_words.startswith("sites[0].weekly_forecast.2027-03-01: duplicate key")


def test_a_weekly_period_is_its_first_day_and_a_month_is_no_date():
    weekly = DEMAND.resample("W").sum().to_period("W")
    assert supplyroute.read(with_forecast(weekly)) == supplyroute.read(supplyroute.example())
    with pytest.raises(supplyroute.InvalidInput, match="should be a date"):
        supplyroute.read(with_forecast(DEMAND[:1].to_period("M")))

    long = weekly.rename_axis("week").to_frame("units")
    assert table_file("any", long)[1].splitlines()[1] == b"2027-03-01,2400"
    assert table_file("any", long.T)[1].startswith(b"2027-03-01,2027-03-08,")


def test_a_table_is_a_list_of_rows_and_a_decimal_is_a_number():
    part = supplyroute.example()
    boxes = pd.DataFrame(part["containers"])
    assert boxes.isna().any(axis=None)
    dated = boxes.assign(site_eta=pd.to_datetime(boxes["site_eta"]))

    for table in (boxes, dated, boxes.convert_dtypes(), boxes.set_index("id")):
        typed = {"containers": table, "shortage_cost": Decimal("5.0"), "horizon_days": Decimal(28)}
        assert supplyroute.read(part | typed) == supplyroute.read(part)


def test_the_settings_beside_tables_may_be_a_dict():
    tables = example_tables("routing")
    settings = dict(tables["settings"].iloc[:, :2].to_numpy())
    settings["as_of"] = date.fromisoformat(settings["as_of"])
    assert supplyroute.read(tables | {"settings": settings}) == supplyroute.read(tables)


def test_one_table_may_be_the_whole_input():
    history = example_tables("fit-forecast-error")["history"]
    assert supplyroute.read(history) == supplyroute.read({"history": history})
    assert batch_document(history, None, {})["kind"] == "fit-forecast-error"


def test_a_list_of_one_is_that_input():
    parts = supplyroute.read(quick())
    assert supplyroute.solve(parts).do_nothing == supplyroute.evaluate(parts, []).cost
    with pytest.raises(supplyroute.InvalidInput, match="2 inputs; give it to solve_many"):
        supplyroute.solve(parts * 2)
