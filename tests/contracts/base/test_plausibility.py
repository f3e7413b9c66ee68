"""Figures that cannot be meant are questioned at their paths, and ordinary ones are not."""

import json
from datetime import date

import pytest

from benchmarks import synthetic, worldwide
from supplyroute.contracts.base.plausibility import stray_dates
from supplyroute.contracts.base.problems import json_path
from supplyroute.contracts.kinds import ALLOCATION, KINDS, POSTED_KINDS, ROUTING
from supplyroute.examples import example, example_sheets
from supplyroute.sheets.uploads import accepted, checked, read_upload
from tests.instances import container, day, part, port, read, site, solve


def questions(instance):
    return {each.path: each.message for each in instance.warnings() if each.code == "figure_implausible"}


def from_sheets(kind, files=None):
    return read_upload(files or example_sheets(kind), 10**8, KINDS[kind]).drafts[0]


def ordinary(name):
    """A kind's example; with `+`, the fuller one of its sheets."""
    if name.endswith("+"):
        return json.loads(json.dumps(from_sheets(name[:-1]).document))
    return example(name)


def changed(name, location, value):
    document = node = ordinary(name)
    for step in location[:-1]:
        node = node[step]
    node[location[-1]] = value
    return document


@pytest.mark.parametrize("kind", POSTED_KINDS, ids=lambda kind: kind.name)
def test_the_examples_draw_no_question(kind):
    assert questions(read(example(kind.name), kind)) == {}


@pytest.mark.parametrize(
    "name", ["routing", "backtest", "stock-target", "service-parts", "fit-forecast-error"]
)
def test_the_example_sheets_draw_no_question(name):
    assert questions(read(ordinary(f"{name}+"), KINDS[name])) == {}


def test_generated_parts_draw_no_question():
    for seed in range(20):
        assert questions(read(synthetic.routing(seed), ROUTING)) == {}
        assert questions(read(worldwide.allocation(seed), ALLOCATION)) == {}


SLIPS = [
    ("routing", ("sites", 1, "forecast_error", "cv"), 20, "is 20,"),
    ("routing", ("sites", 1, "forecast_error", "cv"), [0.3, 1.6, 0.2], "is 1.6,"),
    ("routing", ("sites", 0, "forecast_error", "bias"), -0.75, "is -0.75,"),
    ("routing", ("sites", 0, "forecast_error", "bias"), [0, 5], "is 5,"),
    ("routing", ("sites", 0, "on_hand"), 5_000_000, "days of demand"),
    ("routing", ("sites", 0, "backlog"), 500_000, "days of the forecast"),
    ("routing", ("sites", 0, "shortage_cost"), 4000, "times the part's"),
    ("routing", ("shortage_cost",), 4_000_000, "dearest"),
    ("routing", ("bol_fee",), 2_000_000, "highest of its like"),
    ("routing", ("part", "pallets_per_truck"), 1040, "pallets, not units"),
    ("routing", ("containers", 0, "quantity"), 9_000_000, "days of demand"),
    ("routing", ("containers", 0, "site_eta"), "2028-03-01", "366 days from as_of"),
    ("routing", ("containers", 0, "port_eta"), "2026-03-11", "-355 days from as_of"),
    ("routing", ("containers", 0, "site_eta"), "2027-10-03", "overland"),
    ("routing", ("transfers", 0, "arrive"), "2072-03-02", "its year"),
    ("routing", ("ports", 0, "cutoff_days"), 72, "72 days"),
    ("routing", ("ports", 0, "routes", 0, "lead_days"), 312, "312 days"),
    ("routing", ("truck_lanes", 0, "lead_days"), 96, "96 days"),
    ("routing", ("truck_lanes", 0, "cost"), 4_500_000, "4,500,000"),
    ("routing", ("options", "relative_gap"), 1, "percentage"),
    ("routing", ("options", "forecast_tolerance"), 30, "percentage"),
    ("allocation", ("warehouse", "on_hand"), 900_000_000, "days of demand"),
    ("allocation", ("warehouse", "receipts", 0, "date"), "2029-03-10", "its year"),
    ("allocation", ("shipping_routes", 0, "lead_days"), 400, "400 days"),
    ("allocation", ("shipping_routes", 0, "dates"), ["2027-03-05", "2026-03-12"], "2026-03-12"),
    ("prioritization", ("parts", 1, "sites", 0, "forecast_error", "cv"), 35, "is 35,"),
    ("prioritization", ("capacities", 0, "date"), "2028-03-05", "its year"),
    ("frontier", ("instance", "sites", 0, "forecast_error", "cv"), 20, "is 20,"),
    ("beat-plan", ("instance", "sites", 0, "on_hand"), 5_000_000, "days of demand"),
    ("backtest", ("instance", "sites", 0, "on_hand"), 50_000_000, "days of demand"),
    ("backtest", ("instance", "sites", 0, "forecast_error", "cv"), 20, "is 20,"),
    ("backtest", ("ocean_days",), 672, "672 days"),
    ("stock-target", ("daily_error_sd",), 270_400, "225 times the daily demand"),
    ("stock-target", ("lead_days",), 600, "over a year"),
    ("stock-target", ("lead_days_sd",), 24, "4 times the lead time"),
    ("stock-target", ("overage", "capital_rate"), 8, "percentage"),
    ("stock-target", ("discount_rate",), 1, "percentage"),
    ("stock-target+", ("history", 30, "pulls"), 46_000, "46,000"),
    ("stock-target+", ("history", 30, "stock"), 46_000_000, "days of demand"),
    ("stock-target+", ("history", 30, "date"), "2016-03-01", "its year"),
    ("service-parts", ("stores", 0, "lead_days"), 720, "over a year"),
    ("service-parts", ("stores", 0, "part_lead_days", "belt"), 720, "belt at Leeds"),
    ("service-parts", ("stores", 0, "classes", 0, "target"), 0.095, "0.95"),
    ("service-parts", ("stores", 0, "classes", 0, "demand_per_day", "belt"), 300, "belt at Leeds"),
    ("service-parts", ("parts", 0, "unit_cost"), 40_000_000, "belt"),
    ("fit-forecast-error", ("history", 0, "forecast"), 890_000, "890,000"),
    ("fit-forecast-error", ("history", 0, "date"), "2062-03-02", "its year"),
    ("fit-shortage-cost", ("history", 2, "transport_cost"), 23_220_000, "23,220,000"),
]


@pytest.mark.parametrize(("name", "location", "value", "words"), SLIPS)
def test_a_slip_draws_one_warning_at_its_path(name, location, value, words):
    found = questions(read(changed(name, location, value), KINDS[name.rstrip("+")]))
    assert list(found) == [json_path(location)]
    assert words in found[json_path(location)]


@pytest.mark.parametrize(
    ("name", "location", "value"),
    [
        ("stock-target", ("lead_days",), 600),
        ("service-parts", ("stores", 0, "classes", 0, "target"), 0.095),
        ("fit-forecast-error", ("history", 0, "forecast"), 890_000),
        ("fit-shortage-cost", ("history", 2, "transport_cost"), 23_220_000),
    ],
)
def test_a_result_carries_the_question(name, location, value):
    result = solve(changed(name, location, value), kind=KINDS[name])
    assert result["warnings"][0]["path"] == json_path(location)


def test_stock_is_questioned_from_two_years_of_demand():
    assert questions(read(part(site("A", on_hand=7300, daily=10)))) == {}
    assert "731 days" in questions(read(part(site("A", on_hand=7310, daily=10))))["sites[0].on_hand"]


def test_a_depot_is_measured_against_the_demand_of_the_others():
    assert questions(read(part(site("Depot", on_hand=7000), site("A", daily=10)))) == {}
    assert list(questions(read(part(site("Depot", on_hand=8000), site("A", daily=10))))) == [
        "sites[0].on_hand"
    ]


def test_demand_far_above_all_supply_is_laid_at_the_largest_forecast():
    found = questions(read(part(site("A", on_hand=100, daily=10), site("B", on_hand=40, daily=990))))
    assert list(found) == ["sites[1].forecast"]
    assert "100 times" in found["sites[1].forecast"]


def test_a_lone_spike_is_questioned_and_a_step_is_not():
    spike = site("A", on_hand=2000, daily=[100] * 6 + [1000] + [100] * 7)
    assert list(questions(read(part(spike)))) == [f"sites[0].forecast.{day(6)}"]
    assert questions(read(part(site("A", on_hand=2000, daily=[100] * 7 + [1000] * 7)))) == {}


def test_a_long_horizon_makes_distant_dates_ordinary():
    document = part(
        site("A", on_hand=500, daily=10),
        ports=[port(("A", "rail", 0, 5))],
        containers=[container("C", "A", 300, 305)],
    )
    assert len(questions(read(document))) == 2
    assert questions(read(document | {"horizon_days": 300})) == {}


def test_a_whole_column_of_slips_is_cut_short():
    found = questions(read(part(*(site(f"S{number}", cv=20) for number in range(25)))))
    assert len(found) == 10
    assert found["sites[9].forecast_error.cv"].endswith("There are 15 more like it.")


def test_strays_are_those_beyond_a_long_gap():
    days = [date(2026, 1, 5), date(2027, 1, 4), date(2027, 1, 5), date(2027, 6, 1), date(2028, 6, 1)]
    assert stray_dates(days) == {days[0]: 364, days[-1]: 366}


def test_a_fit_of_weekly_demand_to_daily_forecasts_is_questioned():
    rows = [{"date": day(7 * week), "forecast": 100, "actual": 690 + week} for week in range(21)]
    warnings = solve({"history": rows}, kind=KINDS["fit-forecast-error"])["warnings"]
    [doubt] = [each for each in warnings if each["code"] == "fit_implausible"]
    assert "bias is 6," in doubt["message"]


def test_a_slip_in_sheets_is_questioned_too():
    files = dict(example_sheets("stock-target"))
    lines = files["history.csv"].decode().splitlines()
    cells = lines[40].split(",")
    cells[lines[0].split(",").index("pulls")] = "460000"
    lines[40] = ",".join(cells)
    draft = from_sheets("stock-target", list((files | {"history.csv": "\n".join(lines).encode()}).items()))
    assert list(questions(accepted(checked(KINDS["stock-target"], draft)))) == ["history[39].pulls"]
