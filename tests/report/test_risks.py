"""Risk in the report, the tables and the charts."""

import pandas
import pytest

import supplyroute
from tests.instances import day
from tests.solver.delays.test_risks import waiting_for_a_box


@pytest.fixture(scope="module")
def result():
    return supplyroute.solve(waiting_for_a_box(need=10))


def test_the_report_gives_the_chance_its_date_and_the_box(result):
    lines = [" ".join(line.split()) for line in str(result).splitlines()]

    assert "A Tue 9 Mar (Tue 9 Mar) 40% (40%) Tue 9 Mar 0%" in lines
    assert "A Mon 8 Mar 16.0 16.00 BOX may be late: its vessel is late two times in five." in lines


def test_the_tables_have_the_risks_and_the_late_arrivals(result):
    tables = result.tables()

    risk = tables["risks"].iloc[0]
    assert (risk.peak_chance, risk.peak_chance_without_plan, risk.peak_chance_if_on_time) == (0.4, 0.4, 0)
    assert risk.at_risk_from == pandas.Timestamp(day(8))
    assert tables["late_arrivals"][["containers", "chance_late"]].values.tolist() == [["BOX", 0.4]]
    assert tables["balance"].tracked_arrivals[7] == 100
    assert tables["balance"].chance_short[7:10].tolist() == [0, 0.4, 0.4]


def test_the_band_spans_the_percentiles_and_a_second_chart_has_the_chances(result):
    stock, chances = result.plots()

    (band,) = stock.axes[0].collections
    assert set(band.get_paths()[0].vertices[:, 1]) == {-10, 0, 90, 100}
    assert max(bar.get_height() for bar in chances.axes[0].patches) == 0.4


def test_an_exported_plan_with_its_risks_can_be_priced_again(tmp_path):
    document = waiting_for_a_box()
    document["containers"].append(
        document["containers"][0] | {"id": "OTHER", "port_eta": day(1), "quantity": 5}
    )
    document["sites"][0]["forecast"][day(8)] = 105
    plan = supplyroute.solve(document)
    (path,) = plan.save(tmp_path / "plan.xlsx")

    assert "late_arrivals" in plan.tables()
    assert supplyroute.evaluate(document, path).cost == plan.cost
