"""The fit of delays, against known distributions, SciPy and sums made by hand."""

import random
from datetime import date

import numpy as np
import pytest
from scipy import optimize, stats

from benchmarks.delay_fit import TODAY, fit, geometric, naive, shipments, tabled
from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import DELAY_FIT
from supplyroute.contracts.planning.delays import Delay
from supplyroute.examples import example
from tests.instances import day, read

USUAL = geometric(0.38, 5)
ROLLED = {-2: 0.15, -1: 0.15, 0: 0.4, 7: 0.3}


def drawn(calls, days, *laws, seed=0, **names):
    return shipments(np.random.default_rng(seed), calls, days, *laws, **names)


def box(due, docked=None, **fields):
    dates = {"port_eta": due, "docked": docked} | {
        key: fields.pop(key) for key in list(fields) if key in ("site_eta", "arrived")
    }
    return (
        {"port": "Port"} | fields | {key: day(offset) for key, offset in dates.items() if offset is not None}
    )


def days_between(first, last):
    return (date.fromisoformat(last) - date.fromisoformat(first)).days


def seen_of(rows):
    """The days late of those that came, and the days that the others are known to be later than."""
    came = [days_between(row["port_eta"], row["docked"]) for row in rows if "docked" in row]
    overdue = [days_between(row["port_eta"], day(-1)) for row in rows if "docked" not in row]
    return np.array(came), np.array(overdue)


def codes(result):
    return {each.code: each for each in result.warnings}


def test_under_heavy_censoring_it_finds_the_truth_and_the_naive_figures_do_not():
    rows = drawn(3000, 10, geometric(0.65, 8))
    [port] = fit(rows, form="geometric").fits
    assert port.under_way > 0.35 * len(rows)
    assert (port.late_share, port.mean_days_late) == (
        pytest.approx(0.65, abs=0.025),
        pytest.approx(8, abs=0.7),
    )

    as_on_time, left_out, mean = naive(rows)
    assert (as_on_time < 0.3, left_out < 0.45, mean < 4) == (True, True, True)


def test_a_censored_table_is_found_and_chosen_with_its_early_arrivals():
    result = fit(drawn(2000, 20, tabled(ROLLED)))
    found = {int(days): chance for days, chance in result.fits[0].delay.days.items() if chance > 0.002}
    assert found == pytest.approx(ROLLED, abs=0.025)
    assert result.fits[0].early_share == pytest.approx(0.3, abs=0.025)
    [test] = result.tests
    assert test.table_error < test.geometric_error < test.on_time_error


def test_the_two_figures_are_those_of_greatest_likelihood():
    rows = drawn(150, 12, USUAL)
    came, overdue = seen_of(rows)

    def misfit(figures):
        share, days = figures[0], stats.geom(1 / figures[1])
        late = np.concatenate([days.logpmf(came[came > 0]), days.logsf(overdue)])
        return -(np.log(share) + late).sum() - np.log(1 - share) * (came == 0).sum()

    best = optimize.minimize(misfit, [0.5, 3], bounds=[(0.01, 0.99), (1.1, 50)]).x
    [port] = fit(rows, form="geometric").fits
    assert [port.late_share, port.mean_days_late] == pytest.approx(best, rel=0.003)


def test_the_curve_and_the_table_are_kaplan_and_meiers():
    rows = drawn(300, 12, tabled({-1: 0.2, 0: 0.3, 1: 0.1, 4: 0.2, 9: 0.1, 20: 0.1}))
    came, overdue = seen_of(rows)
    theirs = stats.ecdf(stats.CensoredData(came, right=overdue)).sf
    curve = fit(rows, form="table").fits[0].later_than
    watched = [each for each in curve if each.observed is not None]
    assert (watched[0].days, watched[-1].days) == (-2, overdue.max())
    for each in watched:
        assert each.observed == pytest.approx(theirs.evaluate(each.days), abs=1e-4)
        assert each.fitted == pytest.approx(each.observed, abs=0.015)


def test_the_way_inland_is_on_top_of_the_vessels_delay():
    port, route = fit(drawn(1500, 40, geometric(0.6, 6), geometric(0.2, 3)), form="geometric").fits
    assert (port.stage, route.name, route.under_way > 0) == ("vessel", "Port to Plant by rail", True)
    assert route.late_share == pytest.approx(0.2, abs=0.035)
    assert route.mean_days_late == pytest.approx(3, abs=0.5)


def test_forty_boxes_on_a_vessel_are_one_observation():
    full = [box(-20, -10, vessel="Aurora") for _ in range(40)]
    others = [box(-20, -20, vessel="Boreas"), box(-50, -50, vessel="AURORA"), box(-30, -30), box(-30, -30)]
    [port] = fit(full + others).fits
    assert (port.shipments, port.observations, port.late_share) == (44, 4, 0.25)


def test_a_shipping_route_counts_each_departure_once():
    def load(depart, arrived):
        return box(None, route="SEA-1", depart=day(depart), site_eta=depart + 20, arrived=arrived) | {
            "port": None
        }

    [route] = fit([load(-50, -26), load(-50, -26), load(-43, -23), load(-36, -17), load(-23, None)]).fits
    # Four days of waiting ended in an arrival, and two have not.
    assert (route.route, route.observations, route.under_way) == ("SEA-1", 4, 1)
    assert route.delay.model_dump() == {"late_share": 0.5, "mean_days_late": 6}


def test_a_thin_group_borrows_and_says_so():
    rows = drawn(300, 200, geometric(0.2, 3), carrier="Blue") + drawn(
        300, 200, geometric(0.6, 6), carrier="Red"
    )
    result = fit([*rows, box(-30, -25, carrier="New"), box(-60, -55, carrier="New")], form="geometric")
    port, blue, new, red = result.fits
    assert (blue.late_share, red.late_share) == pytest.approx((0.2, 0.6), abs=0.06)
    assert (new.borrowed_from, new.borrowed_share > 0.6, blue.borrowed_share < 0.1) == ("Port", True, True)
    assert new.late_share == pytest.approx(1 - new.borrowed_share * (1 - port.late_share), abs=0.002)
    assert "New at Port has 2 and takes" in codes(result)["few_observations"].message
    assert result.tests[0].geometric_error < result.tests[0].pooled_error


def test_the_test_is_of_the_fit_that_the_day_of_the_split_would_have_given():
    rows = drawn(200, 30, geometric(0.6, 8))
    [test] = fit(rows, form="geometric").tests
    split = str(test.split)
    then = [row if row.get("docked", split) < split else row | {"docked": None} for row in rows]
    [port] = fit(then, form="geometric", as_of=split).fits
    assert test.expected_late_share == pytest.approx(port.late_share)

    def score(row, later_than):
        late = days_between(row["port_eta"], row.get("docked", str(TODAY)))
        watched = range(days_between(row["port_eta"], str(TODAY)))
        return sum((later_than(days) - (late > days)) ** 2 for days in watched)

    later = [row for row in rows if row["port_eta"] >= split]
    lingering = 1 - 1 / port.mean_days_late
    fitted = [score(row, lambda days: port.late_share * lingering**days) for row in later]
    assert (test.held_back, test.geometric_error) == (len(later), pytest.approx(np.mean(fitted)))
    assert test.on_time_error == pytest.approx(np.mean([score(row, lambda _: 0) for row in later]))


@pytest.mark.parametrize("form", ["geometric", "table"])
def test_every_delay_can_be_pasted_and_the_order_of_rows_does_not_matter(form):
    rows = example(DELAY_FIT.name)["history"]
    fits = fit(rows, form=form).fits
    assert len(fits) == 8
    for each in fits:
        assert not Delay.model_validate(each.model_dump(mode="json")["delay"]).is_always_on_time
    assert fit(random.Random(0).sample(rows, len(rows)), form=form).fits == fits


@pytest.mark.parametrize("form", ["geometric", "table"])
@pytest.mark.parametrize(("days_late", "share"), [(0, 0), (-1, 0), (1, 1), (60, 1), (-60, 0)])
def test_a_history_with_no_spread(days_late, share, form):
    rows = [box(due, due + days_late, carrier="AB"[due % 2]) for due in range(-130, -70)]
    for each in fit(rows, form=form).fits:
        assert each.late_share == share
        Delay.model_validate(each.model_dump(mode="json")["delay"])


SOUND = [box(-20, -18, container="MSKU1234565", vessel="Aurora"), box(-30, -30)]
INLAND = {"site": "A", "mode": "rail"}


@pytest.mark.parametrize(
    ("row", "code", "field", "observations"),
    [
        (box(-19, -18, container="msku 123456-5"), "shipment_repeated", "container", 2),
        (box(-9, -9) | {"port": " "}, "shipment_left_out", "port", 2),
        (box(-9, -9) | {"port_eta": "1900-01-01"}, "promise_missing", "port_eta", 2),
        (box(-200) | {"docked": "0000-00-00"}, "arrival_missing", "docked", 2),
        (box(-9, arrived=-2), "arrival_missing", "docked", 2),
        (box(-20, vessel="Aurora"), "arrival_from_vessel", "docked", 2),
        (box(-9, -40, depart=day(-30)), "arrival_before_departure", "docked", 2),
        (box(-9, -5, site_eta=-3, arrived=-6, **INLAND), "arrival_before_departure", "arrived", 3),
        (box(-9, -5, site_eta=-10, arrived=-2, **INLAND), "site_eta_stale", "site_eta", 3),
        (box(-9, 3), "arrival_in_future", "docked", 3),
        (box(-9, -374), "arrival_too_far", "docked", 2),
    ],
)
def test_a_flawed_row_draws_a_warning_at_its_field(row, code, field, observations):
    result = fit([*SOUND, row])
    assert codes(result)[code].path == f"history[2].{field}"
    assert [each.observations for each in result.fits] == [observations]
    assert result.fits[0].under_way == (code == "arrival_in_future")


def test_without_as_of_it_is_the_last_arrival_that_is_not_in_the_wrong_year():
    result = fit([*SOUND, box(-25), box(-22, 3650)], as_of=None)
    assert (str(result.as_of), "as_of_assumed" in codes(result)) == (day(-18), True)


def test_doubts():
    crowded = drawn(300, 30, USUAL)
    assert set(codes(fit(crowded))) == set()
    assert "long_overdue" in codes(fit([*drawn(100, 30, tabled(ROLLED)), box(-50)]))
    assert "none_under_way" in codes(fit([row for row in crowded if "docked" in row]))
    assert "promises_overwritten" in codes(fit(drawn(50, 100, geometric(0, 1))))
    assert "no_late_arrival" in codes(fit([box(-30, -30), box(-5)]))

    worsening = [box(due, due + (due > -45 or due % 5 == 0)) for due in range(-170, -2)]
    assert "100% were late" in codes(fit(worsening))["delays_changed"].message


def test_a_history_with_nothing_to_fit():
    with pytest.raises(ProblemError, match="fault"):
        read({"history": [box(-3)]}, DELAY_FIT)
    result = fit([box(3, -1)])
    assert (result.fits, list(codes(result))) == ([], ["too_few_samples"])
    assert "no fit" in str(result)
    assert list(result.to_pandas()) == ["warnings"]
