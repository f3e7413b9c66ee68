"""Service-parts levels against enumeration, simulation and published values."""

import itertools
import random

import numpy as np
import pytest
from scipy import stats

from benchmarks.service_parts import store as large_store
from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import SERVICE_PARTS
from supplyroute.solver.control import Control
from supplyroute.solver.service_parts.fill_rates import fill_rates
from tests.instances import solve


def job(costs, classes, lead_days=1, variances=None, **fields):
    """`classes` are (target, demand per day by part)."""
    served = [
        {"id": f"C{at}", "target": target, "demand_per_day": rates}
        for at, (target, rates) in enumerate(classes)
    ]
    store = {"id": "S", "lead_days": lead_days, "classes": served, "variance_to_mean": variances or {}}
    parts = [{"id": name, "unit_cost": cost} for name, cost in costs.items()]
    return {"parts": parts, "stores": [store], "options": {"curve_targets": []}} | fields


def with_history(history, **fields):
    document = job(dict.fromkeys(history, 1), [(0.9, {})], period_days=10, distribution="poisson") | fields
    document["stores"][0]["classes"][0]["history"] = history
    return document


def stocked(document):
    return solve(document, kind=SERVICE_PARTS)


def test_the_optimum_beats_marginal_analysis():
    [store] = stocked(job({"a": 1000, "b": 3000, "c": 20000}, [(0.98, {"a": 2.5, "b": 5 / 6, "c": 1 / 6})]))[
        "stores"
    ]
    assert store["stock"] == {"a": 7, "b": 4, "c": 1}
    assert (store["investment"], store["greedy_investment"]) == (39000, 41000)
    assert store["lower_bound"] == pytest.approx(39000)


@pytest.mark.parametrize(
    ("stock", "mean", "on_hand"),  # from the tests of stockpyl (Snyder)
    [(220, 200, 20.536005857158482), (5, 7, 0.292600125697305), (50, 47, 4.514546939496945)],
)
def test_poisson_fill_rates_add_up_to_the_published_stock_on_hand(stock, mean, on_hand):
    assert fill_rates(mean, 1)[: stock + 1].sum() == pytest.approx(on_hand, abs=1e-9)


def plain_fill_rate(level, mean, variance):
    if variance == 1:
        return stats.poisson.cdf(level - 1, mean)
    demand, size = stats.nbinom(mean / (variance - 1), 1 / variance), stats.logser(1 - 1 / variance)
    found, sizes = np.arange(level), np.arange(1, 300)
    taken = np.minimum(sizes, level - found[:, None]) @ size.pmf(sizes)
    return demand.pmf(found) @ taken / size.mean()


@pytest.mark.parametrize("seed", range(40))
def test_small_stores_match_full_enumeration(seed):
    draw, names, levels = random.Random(seed), "abcd", 22
    costs = {name: draw.choice([0, 1, 7, 40, 300, 310, 5000]) for name in names}
    classes = [
        (
            draw.choice([0.4, 0.8, 0.95, 0.99]),
            {name: draw.uniform(0.02, 1.2) for name in draw.sample(names, draw.randint(1, 4))},
        )
        for _ in range(draw.randint(1, 3))
    ]
    variances = {name: draw.choice([1, 1.8]) for name in names}
    document = job(costs, classes, 1.5, variances, distribution="negative_binomial")
    document["options"]["solver"] = "gurobi" if seed % 4 == 0 else "highs"
    result = stocked(document)

    means = {name: 1.5 * sum(rates.get(name, 0) for _, rates in classes) for name in names}
    stock = dict(zip(names, np.ix_(*[range(levels)] * 4), strict=True))
    fill = {
        name: np.array([plain_fill_rate(s, means[name] or 1, variances[name]) for s in range(levels)])
        for name in names
    }
    fill |= {
        name: np.r_[fill[name][:-1], 1] for name in names if not costs[name]
    }  # any amount of a free part
    is_met = np.ones([levels] * 4, dtype=bool)
    [store] = result["stores"]
    for at, (target, rates) in enumerate(classes):
        is_met &= sum(rate * fill[name][stock[name]] for name, rate in rates.items()) >= target * sum(
            rates.values()
        )
        own = [plain_fill_rate(store["stock"][name], means[name], variances[name]) for name in rates]
        assert (
            target
            <= store["fill_rates"][f"C{at}"]
            == pytest.approx(np.average(own, weights=list(rates.values())))
        )
    best = np.where(is_met, sum(costs[name] * stock[name] for name in names), np.inf).min()
    assert store["lower_bound"] <= best + 1e-6
    assert store["investment"] == best <= store["greedy_investment"]
    assert result["stop_reason"] == "gap_reached"


@pytest.mark.parametrize("seed", range(3))
def test_fast_movers_match_enumeration(seed):
    """Three parts of hundreds of levels each. The third takes the least that meets the target."""
    draw = np.random.default_rng(seed)
    rates, costs, levels = draw.uniform(200, 500, 3), draw.uniform(1, 9, 3), np.arange(700)
    fills = [rate / rates.sum() * stats.poisson.cdf(levels - 1, rate) for rate in rates]
    third = np.searchsorted(fills[2], 0.8 - fills[0][:, None] - fills[1])
    best = (costs[0] * levels[:, None] + costs[1] * levels + costs[2] * third)[third < len(levels)].min()
    document = job(dict(zip("abc", costs, strict=True)), [(0.8, dict(zip("abc", rates, strict=True)))])
    result = stocked(document | {"options": {"curve_targets": [], "relative_gap": 0}})
    assert (result["investment"], result["lower_bound"]) == pytest.approx((best, best))


def test_stock_just_short_of_the_target_is_not_passed():
    reached = (stats.poisson.cdf(2, 1) + stats.poisson.cdf(1, 1)) / 2
    for target, investment in ((reached - 1e-11, 3 * 10 + 2 * 13), (reached + 1e-11, 4 * 10 + 2 * 13)):
        result = stocked(job({"a": 10, "b": 13}, [(target, {"a": 1, "b": 1})]))
        assert (result["investment"], result["stop_reason"]) == (investment, "gap_reached")


@pytest.mark.parametrize("variance", [1, 3])
def test_a_simulated_store_fills_what_it_promises(variance):
    classes = [(0.9, {"a": 0.5, "b": 0.1}), (0.97, {"b": 0.3, "c": 1.0})]
    document = job(
        {"a": 10, "b": 200, "c": 30},
        classes,
        4,
        dict.fromkeys("abc", variance),
        distribution="negative_binomial",
    )
    [store], draw, achieved = stocked(document)["stores"], np.random.default_rng(1), {}
    for part in store["parts"]:
        sizes = draw.logseries(1 - 1 / variance, 300_000) if variance > 1 else np.ones(300_000, dtype=int)
        times = draw.exponential(sizes.mean() / part["demand_per_day"], len(sizes)).cumsum()
        ordered = np.r_[0, sizes.cumsum()]
        on_order = ordered[:-1] - ordered[np.searchsorted(times, times - 4)]
        achieved[part["part"]] = np.clip(part["stock"] - on_order, 0, sizes).sum() / sizes.sum()
    for (_, rates), promised in zip(classes, store["fill_rates"].values(), strict=True):
        assert np.average([achieved[name] for name in rates], weights=list(rates.values())) == pytest.approx(
            promised, abs=0.004
        )


def test_long_tables_agree_with_the_plain_formula():
    assert fill_rates(3000, 4)[3100] == pytest.approx(plain_fill_rate(3100, 3000, 4), abs=1e-9)


def test_a_large_store_is_proved_and_its_curve_rises():
    result = stocked(large_store(1, 600, 4))
    [store] = result["stores"]
    assert (result["stop_reason"], result["gap"] <= 0.005) == ("gap_reached", True)
    assert store["lower_bound"] <= store["investment"] < store["greedy_investment"]
    assert all(store["fill_rates"][name] >= target for name, target in store["targets"].items())
    assert len(store["curve"]) == 8
    for lower, higher in itertools.pairwise(store["curve"]):
        assert (
            lower["lower_bound"] <= lower["investment"] < higher["investment"] <= higher["greedy_investment"]
        )


def test_a_cancelled_solve_still_meets_every_target():
    (control := Control()).cancelled.set()
    result = solve(large_store(1, 50, 2), control, SERVICE_PARTS)
    assert (result["stop_reason"], result["investment"]) == ("cancelled", result["greedy_investment"])
    assert min(result["stores"][0]["fill_rates"].values()) >= 0.9


def test_a_gap_in_a_history_is_not_a_zero_and_old_periods_can_count_less():
    history = {"a": [9, None, None, 1]}
    rates = [
        stocked(with_history(history, half_life_days=days))["stores"][0]["parts"][0]["demand_per_day"]
        for days in (None, 10)
    ]
    assert rates == pytest.approx([0.5, (9 / 8 + 1) / (1 / 8 + 1) / 10])


def test_one_lumpy_part_with_most_of_the_demand_draws_the_warning():
    history = {f"p{at}": [0, 1] * 6 for at in range(99)} | {"big": [0, 0, 0, 240] * 3}
    assert stocked(with_history(history))["warnings"][0]["code"] == "demand_overdispersed"


def test_demand_that_comes_together_in_two_classes_varies_as_it_would_in_one():
    whole = with_history({"a": [0, 0, 0, 24] * 6}, distribution="negative_binomial")
    split = with_history({"a": [0, 0, 0, 12] * 6}, distribution="negative_binomial")
    (classes := split["stores"][0]["classes"]).append(classes[0] | {"id": "other"})
    assert stocked(split)["stores"][0]["parts"] == stocked(whole)["stores"][0]["parts"]


def test_demand_more_variable_than_poisson_draws_a_warning_and_is_measured():
    draw = np.random.default_rng(0)
    steady = {f"p{at}": draw.poisson(2, 50).tolist() for at in range(200)}
    lumpy = {f"p{at}": draw.negative_binomial(1, 1 / 3, 50).tolist() for at in range(200)}
    assert "demand_overdispersed" not in [each["code"] for each in stocked(with_history(steady))["warnings"]]
    codes = [each["code"] for each in stocked(with_history(lumpy))["warnings"]]
    assert codes == ["demand_overdispersed", "promise_missed"]
    fitted = stocked(with_history(lumpy, distribution="negative_binomial"))
    assert "demand_overdispersed" not in [each["code"] for each in fitted["warnings"]]
    assert np.mean([part["variance_to_mean"] for part in fitted["stores"][0]["parts"]]) == pytest.approx(
        3, rel=0.06
    )


@pytest.mark.parametrize("distribution", ["poisson", "negative_binomial"])
def test_zero_lead_time_and_zero_demand(distribution):
    classes = [(0.9, {"a": 2, "b": 0}), (0.9, {"b": 0}), (0.9, {})]
    [store] = stocked(job({"a": 5, "b": 9}, classes, 0, distribution=distribution))["stores"]
    assert (store["stock"], set(store["fill_rates"].values())) == ({"a": 1, "b": 0}, {1})
    assert stocked(job({"a": 5}, [], distribution=distribution))["investment"] == 0


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (job({"belt": 1}, [(1, {"belt": 1})]), "target: should be above 0 and below 1"),
        (job({"belt": -1}, [(0.9, {"belt": 1})]), "unit_cost: should be greater than or equal to 0"),
        (job({"belt": 1}, [(0.9, {"blet": 1})]), "blet: unknown part; did you mean 'belt'?"),
        (with_history({"belt": [None]}), "has no known period"),
        (with_history({"belt": [1]}) | {"period_days": None}, "period_days: is required"),
        (job({"belt": 1}, [(0.9, {"belt": 1e9})]), "too large"),
    ],
)
def test_bad_input_names_its_cause(document, words):
    with pytest.raises(ProblemError) as refused:
        stocked(document)
    assert words in " ".join(
        [str(refused.value), *(f"{each.path}: {each.message}" for each in refused.value.problem.errors)]
    )
