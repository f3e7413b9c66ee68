"""Stock targets against published values and simulation."""

import math

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import norm

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import STOCK_TARGET
from supplyroute.examples import example
from tests.instances import day, solve

TERMS = {"part": {"id": "P"}, "lead_days": 4, "days_between_deliveries": 2, "service_level": 0.95}
GIVEN = TERMS | {"daily_demand": 100, "daily_error_sd": 30}


def target(document, **changes):
    return solve(document | changes, kind=STOCK_TARGET)


def history(supplier=None, **columns):
    days = max(map(np.size, columns.values()))
    lists = {name: np.broadcast_to(values, days).tolist() for name, values in columns.items()}
    return [
        {"date": day(t), "supplier": supplier} | {name: each[t] for name, each in lists.items()}
        for t in range(days)
    ]


def codes(result):
    """Most of these histories are too short to test, which `test_tested_levels` is about."""
    untested = ("too_short_to_test", "level_not_tested")
    return [warning["code"] for warning in result["warnings"] if warning["code"] not in untested]


@pytest.mark.parametrize(
    ("overage", "underage", "mean", "sd", "lead", "expected"),
    [
        (0.18, 0.7, 50, 8, 1, 56.60395592743389),  # Snyder and Shen, example 4.3, as stockpyl tests it
        (1, 5, 10, 2, 1, 11.934843132203403),  # the tests of inventoryanalytics (Rossi)
        (0.225, 7.5, 1300, 150, 1 / 12, 190.3369965715624),  # Snyder and Shen, example 5.1
        (3.1, 45, 800, 40, 4 / 365, 15.125515371852014),  # and problem 5.1
    ],
)
def test_published_reorder_points(overage, underage, mean, sd, lead, expected):
    costs = {"service_level": None, "overage_cost": overage, "underage_cost": underage}
    result = target(GIVEN | costs, daily_demand=mean, daily_error_sd=sd, lead_days=lead)
    assert result["reorder_point"] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("level", "z"), [(0.988, 2.26), (0.9327, 1.5), (0.9349, 1.51), (0.8935, 1.25), (0.8242, 0.93)]
)
def test_the_z_scores_of_kapuscinskis_table_1(level, z):
    assert round(target(GIVEN, service_level=level)["z"], 2) == z


@pytest.mark.parametrize(
    ("system_builds", "builds", "pulls", "expected"),
    [
        (4000, 1500, (750, 750), [(0, 250, 0), (0, 250, 0)]),
        (3200, 1600, (800, 800), [(200, 0, 0), (200, 0, 0)]),
        (4000, 2000, (2000, 0), [(0, 0, -1000), (0, 0, 1000)]),
    ],
)
@pytest.mark.parametrize("share", [0.5, 1], ids=["builds split", "builds repeated"])
def test_kapuscinskis_examples_of_deviation(system_builds, builds, pulls, expected, share):
    common = {
        "forecast": [1000] * 8,
        "system_forecast": 4000,
        "system_builds": system_builds,
        "builds": builds * share,
    }
    result = target(
        TERMS, history=history("A", pulls=pulls[0], **common) + history("B", pulls=pulls[1], **common)
    )
    days = [supplier["days"][0] for supplier in result["suppliers"]]
    assert [
        tuple(round(each[f"{cause}_deviation"], 6) for cause in ("aggregate", "attach", "pull"))
        for each in days
    ] == expected
    assert ("builds_repeated" in codes(result)) == (share == 1)


def test_a_policy_by_hand():
    result = target(
        GIVEN, lead_days_sd=0.8, supplier_handicap_days=1, aggregate_error_sd=10, attach_error_sd=25
    )
    z = norm.ppf(0.95)  # the error over four days is 60, and with the lead time's 80 it is 100
    assert [
        result[key] for key in ("safety_stock", "reorder_point", "order_quantity", "par")
    ] == pytest.approx([100 * z, 400 + 100 * z, 200, 500])
    assert result["days_of_supply"]["average_system_inventory"] == pytest.approx(5 + z)
    assert list(result["breakdown"].values()) == pytest.approx(
        [500, 20 * z, 30 * z, 10 * z, 40 * z, 100, 600 + 100 * z]
    )
    assert sum(result["breakdown_percent"].values()) == pytest.approx(200)
    assert codes(target(GIVEN, attach_error_sd=40)) == ["handicap_negative"]


def test_costs_and_scenarios_by_hand():
    underage = {"lost_margin": 100, "lost_share": 0.03, "expedite_cost": 4, "expedite_share": 0.2}
    overage = {"unit_cost": 50, "capital_rate": 0.1, "price_erosion_rate": 0.3, "storage_cost": 5}
    result = target(
        GIVEN, service_level=None, underage=underage, overage=overage, days_per_year=250, attach_error_sd=20
    )
    assert [result[key] for key in ("underage_cost", "overage_cost", "service_level")] == pytest.approx(
        [3.8, 0.2, 0.95]
    )
    z = result["z"]
    halved = 60 - 2 * math.sqrt(10**2 + 30**2 - 20**2)
    saved = [20 * z, 100 + z * 30 * (2 - math.sqrt(3)), 50, z * halved, 150 + z * (60 - 10 * math.sqrt(3))]
    assert [each["stock_saved"] for each in result["scenarios"]] == pytest.approx(saved)
    assert (
        result["scenarios"][2]["yearly_saving"],
        result["scenarios"][2]["net_present_value"],
    ) == pytest.approx((1250, 15625))


def simulated_service(policy, demand, steps_per_day, lead_days):
    """The share of deliveries that find no backlog. `lead_days` draws one lead time."""
    total, cycles = np.maximum.accumulate(demand.cumsum()), []
    for ordered in np.arange(policy["order_quantity"], total[-100 * steps_per_day], policy["order_quantity"]):
        placed = np.searchsorted(total, ordered)
        cycles.append(total[placed + round(lead_days() * steps_per_day)] - ordered <= policy["reorder_point"])
    return np.mean(cycles)


@pytest.mark.parametrize(("level", "lead_sd"), [(0.8, 0), (0.95, 0), (0.95, 1), (0.99, 1)])
def test_a_simulated_policy_gives_its_service_level(level, lead_sd):
    policy = target(
        GIVEN,
        service_level=level,
        lead_days=9,
        lead_days_sd=lead_sd,
        daily_error_sd=20,
        days_between_deliveries=10,
    )
    draw = np.random.default_rng(0)
    demand = draw.normal(100 / 200, 20 / math.sqrt(200), 200 * 50_000)
    assert simulated_service(policy, demand, 200, lambda: draw.normal(9, lead_sd)) == pytest.approx(
        level, abs=0.012
    )


def test_correlated_errors_are_counted_and_the_policy_from_a_history_holds():
    draw = np.random.default_rng(2)
    demand = (1000 + lfilter([1], [1, -0.7], draw.normal(0, 100, 110_000))).clip(min=0)
    terms = TERMS | {"lead_days": 8, "days_between_deliveries": 10}
    measured = target(terms, history=history(forecast=1000, pulls=demand[:10_000]))
    as_if_independent = target(terms, daily_demand=1000, daily_error_sd=demand.std())
    later = np.repeat(demand[10_000:] / 20, 20)
    assert simulated_service(measured, later, 20, lambda: 8) == pytest.approx(0.95, abs=0.02)
    assert simulated_service(as_if_independent, later, 20, lambda: 8) < 0.85
    assert measured["warnings"] == []


def test_short_histories_measure_the_variance_without_bias():
    draw = np.random.default_rng(0)
    results = [
        target(
            TERMS, lead_days=4.5, scenarios=[], history=history(forecast=100, pulls=draw.normal(100, 10, 20))
        )
        for _ in range(400)
    ]
    assert np.mean([each["suppliers"][0]["daily_error_sd"] ** 2 for each in results]) == pytest.approx(
        100, rel=0.1
    )


def test_days_and_orders_by_hand():
    forecast = np.r_[[100] * 20, [200] * 20]
    pulls = forecast + np.tile([30, 30, 30, -30, -30, -30], 7)[:40]
    in_transit, receipts = np.zeros((2, 40))
    in_transit[5:9], receipts[9] = 700, 700
    rows = history(forecast=forecast, pulls=pulls, stock=450, in_transit=in_transit, receipts=receipts)
    [own] = target(TERMS, history=rows)["suppliers"]
    early, turning, late = (own["days"][at] for at in (5, 14, 30))
    assert (early["actual"], early["actual_days"], turning["actual_days"]) == (1150, 11.5, 3)
    assert late["recommended"] == pytest.approx(2 * early["recommended"])
    [order] = own["orders"]
    assert (order["date"], order["quantity"], order["system_inventory"]) == (day(5), 700, 450)
    again = target(TERMS, history=rows, service_level=order["service_level"])
    assert again["suppliers"][0]["days"][5]["reorder_point"] == pytest.approx(450)


def test_each_cause_gets_its_own_handicap_and_level_pulls_remove_theirs():
    draw = np.random.default_rng(3)
    systems = 4000 + draw.normal(0, 120, 4000)
    builds = systems / 2 + draw.normal(0, 80, 4000)
    swing = draw.normal(0, 120, 4000)
    common = {"forecast": 1000, "system_forecast": 4000, "system_builds": systems, "builds": builds / 2}
    rows = history("A", pulls=builds / 2 + swing, **common) + history("B", pulls=builds / 2 - swing, **common)
    result = target(TERMS, history=rows, suppliers=[{"id": "B", "lead_days": 9}])
    z = result["z"]  # a supplier's daily error is 30, then 50 with attach errors, and 130 with pulls
    for own, root in zip(result["suppliers"], (2, 3), strict=True):
        assert [own["breakdown"][key] / z / root for key in ("aggregate", "attach", "pull")] == pytest.approx(
            [30, 20, 80], rel=0.15
        )
    assert result["reorder_point"] == pytest.approx(sum(own["reorder_point"] for own in result["suppliers"]))
    assert result["scenarios"][0]["stock_saved"] == pytest.approx(result["breakdown"]["pull"])


def test_flaws_in_a_history_are_pointed_out():
    rows = history(forecast=100, pulls=np.tile([125, 115], 14))
    rows[9]["pulls"] = None
    result = target(TERMS, history=rows[:20] + rows[21:])
    assert codes(result) == ["history_days_missing", "history_gaps", "history_short", "forecast_biased"]


def test_a_supplier_that_has_stopped_is_left_out_of_the_sum():
    pulls = np.tile([90, 110], 60)
    old, new = (history(name, forecast=100, pulls=pulls) for name in ("Old", "New"))
    for last, demand, code in ((60, 100, "supplier_stopped"), (118, 200, "supplier_behind")):
        result = target(TERMS, history=old[:last] + new[60:])
        assert (result["daily_demand"], codes(result), len(result["suppliers"])) == (demand, [code], 2)


def test_a_lull_after_the_lead_time_takes_no_safety_stock_away():
    past = history(forecast=100, pulls=np.random.default_rng(0).normal(100, 20, 200))
    ahead = [{"date": day(200 + t), "forecast": 100} for t in range(10)]
    lull = ahead[:4] + [row | {"forecast": 0} for row in ahead[4:]]
    steady, ending = (target(TERMS, history=past + rows)["safety_stock"] for rows in (ahead, lull))
    assert ending == pytest.approx(steady, rel=0.01)


def test_a_blank_in_one_suppliers_builds_is_not_a_zero():
    rows = [row for name in "AB" for row in history(name, forecast=100, pulls=100, builds=[100] * 60)]
    rows[7]["builds"] = None
    assert target(TERMS, history=rows)["breakdown"]["attach"] == 0


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        (history(forecast=700, pulls=[700] * 280)[::7], "history_not_daily"),
        (history(forecast=100, pulls=[100] * 40, stock=5), "in_transit_missing"),
        ([*history(forecast=0, pulls=[0] * 40), {"date": day(40), "forecast": 100}], "history_short"),
    ],
)
def test_a_history_that_would_mislead_draws_a_warning(rows, code):
    assert codes(target(TERMS, history=rows)) == [code]


@pytest.mark.parametrize(("error_sd", "lead_days"), [(5, 5), (10, 2), (30, 5)])
def test_the_advice_for_those_who_look_once_a_day_holds(error_sd, lead_days):
    policy = target(GIVEN, daily_error_sd=error_sd, lead_days=lead_days + 0.5, lead_days_sd=12**-0.5)
    total = np.random.default_rng(0).normal(100, error_sd, 100_000).clip(min=0).cumsum()
    ordered = np.arange(200, total[-20], 200)
    noticed = np.searchsorted(total, ordered)
    assert np.mean(total[noticed + lead_days] - ordered <= policy["reorder_point"]) == pytest.approx(
        0.95, abs=0.015
    )


def test_zero_lead_time_and_zero_demand():
    assert target(GIVEN, lead_days=0)["reorder_point"] == 0
    assert target(TERMS, lead_days=0, history=history(forecast=100, pulls=[90, 110]))["par"] == 100
    for idle in (
        GIVEN | {"daily_demand": 0, "daily_error_sd": 0},
        TERMS | {"history": history(forecast=0, pulls=[0] * 40)},
    ):
        result = target(idle)
        assert (result["reorder_point"], result["days_of_supply"], result["breakdown_percent"]) == (
            0,
            None,
            None,
        )


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (GIVEN | {"service_level": 1}, "service_level: should be above 0 and below 1"),
        (
            GIVEN | {"service_level": None, "underage_cost": -1, "overage_cost": 1},
            "underage_cost: should be greater",
        ),
        (
            GIVEN | {"service_level": None, "underage_cost": 1, "overage_cost": 0},
            "overage_cost: is so small beside the other cost that it makes the service level 1",
        ),
        (
            GIVEN | {"service_level": None, "underage_cost": 0, "overage_cost": 0},
            "that it makes the service level 0",
        ),
        (GIVEN | {"service_level": None, "underage_cost": 1}, "overage_cost: is required"),
        (example("stock-target") | {"service_level": 0.9}, "give it or them"),
        (
            TERMS
            | {
                "history": history(forecast=1, pulls=[1] * 9),
                "scenarios": [{"name": "x", "lead_days_factor": 4}],
            },
            "scenarios[0].lead_days_factor: is too long for the history",
        ),
        (TERMS, "daily_demand: is required"),
        (TERMS | {"history": history(forecast=1, pulls=[1] * 7)}, "give at least 8"),
        (TERMS | {"history": history("A", forecast=[1] * 9)}, "history: has no day with `pulls`"),
        (TERMS | {"history": history(forecast=1, pulls=[1] * 9) * 2}, "duplicate date"),
        (
            TERMS | {"history": history("A", forecast=1, pulls=[1] * 9), "suppliers": [{"id": "a"}]},
            "did you mean 'A'?",
        ),
    ],
)
def test_bad_input_names_its_cause(document, words):
    with pytest.raises(ProblemError) as refused:
        target(document)
    assert words in " ".join(f"{each.path}: {each.message}" for each in refused.value.problem.errors)
