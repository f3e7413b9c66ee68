"""Stock that is set from a history, against later demand in a simulation that shares no code with it."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import approx_fprime

from benchmarks import fill_rates as trial
from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import SERVICE_PARTS
from supplyroute.solver.control import Control
from supplyroute.solver.service_parts.fill_rates import fill_rates_behind
from supplyroute.solver.service_parts.learning import blend
from supplyroute.solver.service_parts.learning.prediction import Prediction
from supplyroute.solver.service_parts.learning.replay import replayed
from supplyroute.solver.service_parts.learning.signals import read_past
from tests.instances import solve

MONTHS = 30


@pytest.fixture(autouse=True)
def _stopped_clock(monkeypatch):
    monkeypatch.setattr(Control, "seconds", 0)


def job(months, target=0.95, lead_months=1, **fields):
    months = np.array(months)
    document = trial.document(months, trial.unit_costs(1, len(months)), target, lead_months)
    document["options"]["relative_gap"] = 0.05
    return document | fields


def stocked(document):
    result = solve(document, kind=SERVICE_PARTS)
    return result["stores"][0], [warning["code"] for warning in result["warnings"]]


def levels(store):
    return np.array(list(store["stock"].values()))


@pytest.mark.parametrize(
    ("kind", "lead_months"), [("steady Poisson", 0.25), ("lumpy", 1), ("drifting", 2), ("new and dying", 1)]
)
def test_the_promise_is_kept_in_the_year_after_the_history(kind, lead_months):
    orders, totals, _ = trial.simulated(kind, 0, 1000, MONTHS + 12)
    store, codes = stocked(job(totals[:, :MONTHS], lead_months=lead_months))
    assert trial.fill_rate(orders, levels(store), lead_months, MONTHS) == pytest.approx(0.95, abs=0.02)
    assert store["lower_bound"] <= store["investment"]
    assert store["fill_rates"]["all"] >= 0.95
    assert "demand_overdispersed" not in codes


@pytest.mark.parametrize("kind", ["steady Poisson", "fast Poisson"])
def test_poisson_demand_is_not_overstocked(kind):
    _, totals, rates = trial.simulated(kind, 1, 100, 36)
    learned, codes = stocked(job(totals))
    known, _ = stocked(trial.with_true_rates(job(totals), rates))
    assert learned["investment"] == pytest.approx(known["investment"], rel=0.1)
    assert (codes, known["learned"], known["held_back"]) == ([], None, None)


@pytest.mark.parametrize("distribution", [None, "poisson"])
def test_the_reported_test_is_what_a_plan_made_a_year_ago_would_have_met(distribution):
    orders, totals, _ = trial.simulated("drifting", 2, 300, 36)
    store, codes = stocked(job(totals, distribution=distribution))
    earlier, _ = stocked(job(totals[:, :24], distribution=distribution))
    test = store["held_back"]
    assert (test["periods"], test["units"]) == (12, totals[:, 24:].sum())
    assert test["achieved"] == pytest.approx(trial.fill_rate(orders, levels(earlier), 1, 24), abs=0.015)
    assert ("promise_missed" in codes) == (distribution == "poisson")


def test_a_surge_in_the_held_back_periods_does_not_reach_the_stock_that_faces_it():
    totals = np.random.default_rng(0).poisson(np.r_[[5] * 24, [15] * 12], (60, 36))
    store, codes = stocked(job(totals, options={"relative_gap": 0.05, "curve_targets": [0.9]}))
    assert store["held_back"]["achieved"] < 0.4
    assert codes == ["promise_missed"]
    achieved = [each["achieved"] for each in store["held_back"]["curve"]]
    assert (len(achieved), achieved) == (4, sorted(achieved))


def test_new_dying_and_unsold_parts_are_treated_as_such():
    draw = np.random.default_rng(0)
    odd = [[0] * 24 + [9] * 6, [9] * 18 + [0] * 12, [0] * 30, [0, 0, 12] * 10, [2, 3] * 15]
    store, _ = stocked(job([*odd, *draw.poisson(2, (40, 30))]))
    new, dying, unsold, lumpy, steady = parts = store["parts"][:5]
    assert [each["pattern"] for each in parts] == ["new", "dying", "unsold", "lumpy", "steady"]
    a_month = [each["demand_per_day"] * trial.MONTH_DAYS for each in (new, dying, unsold)]
    assert a_month[0] > 6  # its plain mean is 1.8
    assert a_month[1] < 2  # and this one's 5.4
    assert 0 < a_month[2] < a_month[0] / 2  # of two parts that were long unsold, one then sold well
    assert lumpy["variance_to_mean"] > 2 * steady["variance_to_mean"]


@pytest.mark.parametrize(
    "months",
    [
        [[3]],
        [[0, 1, 4, 0, 2]],
        [[1, 0, 2, 0, 0, 1] * 2],
        [[0] * 12],
        [[0.25, 1e-9] * 6],
        [[4] * 9 + [None] * 9],
    ],
)
def test_a_history_too_short_to_tell_says_so_and_still_gets_a_stock(months):
    store, codes = stocked(job(months, keep_zeros=True))
    assert "too_short_to_test" in codes
    assert store["fill_rates"]["all"] >= 0.95
    assert (store["investment"] > 0) == any(months[0])


def test_given_figures_stay_as_given_beside_a_history():
    document = job(np.random.default_rng(0).poisson(3, (3, 24)))
    [store] = document["stores"]
    document["parts"].append({"id": "given", "unit_cost": 1})
    store["classes"].append({"id": "other", "target": 0.9, "demand_per_day": {"given": 0.1}})
    store["variance_to_mean"] = {"P00000": 4}
    result, _ = stocked(document)
    lumpy, *_, given = result["parts"]
    assert (lumpy["variance_to_mean"], given["demand_per_day"], given["pattern"]) == (4, 0.1, None)
    assert given["fill_rate"] == pytest.approx(stats.poisson.cdf(given["stock"] - 1, 0.1 * trial.MONTH_DAYS))
    assert list(result["held_back"]["classes"]) == ["all"]


def test_a_part_split_between_classes_is_learned_as_one():
    halves = np.random.default_rng(0).negative_binomial(1, 0.4, (20, 24))
    split = job(halves)
    (classes := split["stores"][0]["classes"]).append(classes[0] | {"id": "other"})
    for key in ("demand_per_day", "variance_to_mean"):
        one, two = (
            [each[key] for each in stocked(document)[0]["parts"]] for document in (job(2 * halves), split)
        )
        assert two == pytest.approx(one)


def test_without_time_the_usual_settings_serve_and_the_result_says_so(monkeypatch):
    monkeypatch.setattr(Control, "seconds", 99)
    store, codes = stocked(job(np.random.default_rng(0).poisson(3, (30, 24))))
    assert codes == ["learning_cut_short", "test_cut_short"]
    assert (store["learned"]["past_dates"], store["held_back"]) == (0, None)
    assert store["fill_rates"]["all"] >= 0.95


@pytest.mark.parametrize(("excess", "doubt"), [(1e-4, 1.0), (2.0, 0.0), (1.0, 0.5)])
def test_a_predictions_fill_rates_are_those_of_simulated_orders_at_an_uncertain_rate(excess, doubt):
    draw = np.random.default_rng(0)
    parts, months, rate = 900, 30, 3.0
    true_rates = draw.gamma(rate / doubt, doubt, 20 * parts) if doubt else np.full(parts, rate)
    size = stats.logser(excess / (1 + excess))
    part = np.arange(len(true_rates)).repeat(draw.poisson(true_rates * months / size.mean()))
    units = draw.logseries(excess / (1 + excess), len(part))
    orders = (part, draw.uniform(0, months, len(part)), units)

    mean, ratio = Prediction(*np.array([[rate], [excess], [doubt]])).ahead(np.array([1.5]))
    table = fill_rates_behind(mean[0], ratio[0])
    for level in (8, 14):
        simulated = trial.fill_rate(orders, np.full(len(true_rates), level), 1.5, 2)
        assert table[level] == pytest.approx(simulated, abs=0.012)


@pytest.mark.parametrize("lead_months", [0.2, 1, 2.5])
def test_a_replay_from_totals_fills_what_the_true_orders_did(lead_months):
    draw = np.random.default_rng(0)
    part = np.arange(900).repeat(draw.poisson(2 * 16, 900))
    orders = (part, draw.uniform(0, 16, len(part)), draw.logseries(0.6, len(part)))
    totals = np.zeros((900, 16))
    np.add.at(totals, (part, orders[1].astype(int)), orders[2])
    stock = np.full(900, round(3 + 4 * lead_months))

    faced = totals * (np.arange(16) >= 4)
    demands = replayed(totals, faced, np.full(900, lead_months), np.full(900, 1.5), draw)
    filled = 1 - demands.unfilled(stock).sum() / faced.sum()
    assert filled == pytest.approx(trial.fill_rate(orders, stock, lead_months, 4), abs=0.012)


def test_the_misfits_gradient_is_its_slope():
    draw = np.random.default_rng(0)
    units = draw.negative_binomial(0.5, 0.3, (50, 16)) * (draw.random((50, 1)) > 0.1).astype(float)
    later = units[:, 10:]
    signals = read_past(units[:, :10], np.array([3, 9, np.inf])).signals
    misfit = blend._Misfit(blend.Trials(signals, later, later.sum(axis=1), np.full(50, 6.0), np.ones(50)))
    at = draw.normal(0, 0.5, sum(each.shape[1] for each in signals))
    assert misfit(at)[1] == pytest.approx(approx_fprime(at, lambda x: misfit(x)[0], 1e-6), abs=1e-3)


def test_a_record_that_is_older_than_the_table_keeps_its_mean(monkeypatch):
    monkeypatch.setattr("supplyroute.solver.service_parts.history.MAX_PERIODS", 12)
    document = job([[3] * 24] * 2)
    history = document["stores"][0]["classes"][0]["history"]
    history[min(history)] = [3] * 12 + [None] * 12
    old, current = stocked(document)[0]["parts"]
    assert old["demand_per_day"] == pytest.approx(3 / document["period_days"])
    assert min(old["stock"], current["stock"]) > 3


def test_a_large_part_is_not_written_off_in_silence():
    months = np.random.default_rng(0).poisson([[20]] + [[2]] * 20, (21, 36))
    assert "large_part_dying" not in stocked(job(months))[1]
    months[0, -1] = 0
    assert "large_part_dying" in stocked(job(months))[1]


def test_the_limit_on_size_holds_for_the_test_too(monkeypatch):
    months = [[3000] * 24 + [30] * 12]
    document = job(months, distribution="poisson")
    monkeypatch.setattr("supplyroute.solver.service_parts.demand.MAX_LEVELS", 3000)
    store, codes = stocked(document)
    assert (store["held_back"], "test_cut_short" in codes) == (None, True)

    monkeypatch.setattr("supplyroute.solver.service_parts.demand.MAX_LEVELS", 1000)
    with pytest.raises(ProblemError, match=f"Part {document['parts'][0]['id']} has the most"):
        stocked(document)
