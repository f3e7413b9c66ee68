"""Late containers in a replay: when they come, what tracking shows of it, and what policies make of that."""

from collections import Counter
from datetime import date
from statistics import correlation, fmean

import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import BACKTEST, REPLAY
from supplyroute.contracts.routing.result import Reroute
from supplyroute.solver.backtest.voyages import Luck
from supplyroute.solver.backtest.world import World, all_voyages
from tests.instances import EVERY_DAY, MONDAY, container, day, part, port, read, site, solve
from tests.solver.backtest.test_backtest import POLICIES, RULE, codes, history, replay
from tests.solver.backtest.test_hindsight import unruly

VESSEL = {"late_share": 0.4, "mean_days_late": 5}
TRAIN = {"days": {"-1": 0.2, "0": 0.5, "3": 0.3}}


def harbour(*boxes, vessel=None, train=None, cutoff_days=2, **fields):
    """B has stock through day 9. Rail takes 5 days, and road takes 1 for 30."""
    routes = port(("A", "rail", 0, 5), ("B", "rail", 0, 5), ("B", "road", 30, 1), cutoff_days=cutoff_days)
    routes["delay"] = vessel
    routes["routes"][0]["delay"] = routes["routes"][1]["delay"] = train
    sites = site("A", days=18), site("B", on_hand=100, daily=10, days=18)
    boxes = boxes or [container("C", "B", 4, 9)]
    planner = {"working_days": EVERY_DAY}
    return history(
        part(*sites, horizon_days=18, ports=[routes], containers=list(boxes), planner=planner), **fields
    )


def came(name="C", **days):
    return {"container": name} | {key: day(offset) for key, offset in days.items()}


def real_days(document):
    voyages = all_voyages(read(document, REPLAY))
    return {each.row.id: ((each.docks - MONDAY).days, (each.arrives - MONDAY).days) for each in voyages}


def mornings(document):
    job = read(document, REPLAY)
    world = World(job)
    for today in job.dates():
        yield world.view(job.instance)
        world.pass_day(job.demand_on(today))


def test_a_late_container_costs_the_days_without_it():
    """It is of use from day 14, so B is 10, 20, 30 and 40 short."""
    assert replay(harbour(), {})["cost"]["total"] == 0
    assert replay(harbour(actual_arrivals=[came(docked=6, arrived=13)]), {})["cost"]["total"] == 100


def test_tracking_shows_a_delay_only_as_it_happens():
    seen = [each.containers for each in mornings(harbour(actual_arrivals=[came(docked=6, arrived=13)]))]
    etas = [((box.port_eta - MONDAY).days, (box.site_eta - MONDAY).days) for [box] in seen[:14]]
    assert etas == [(4, 9)] * 5 + [(5, 10)] + [(6, 11)] * 8
    assert seen[14] == []


@pytest.mark.parametrize(
    ("delay", "left"),
    [
        (VESSEL, {"late_share": 0.8, "mean_days_late": 5}),
        ({"days": {"0": 0.5, "2": 0.125, "6": 0.375}}, {"days": {0: 0.25, 4: 0.75}}),
    ],
)
def test_an_overdue_vessel_has_what_is_left_of_its_delay(delay, left):
    [box] = list(mornings(harbour(vessel=delay, actual_arrivals=[came(docked=10)])))[6].containers
    assert box.delay.model_dump(exclude_none=True) == left


def test_the_optimiser_is_told_the_delays_and_the_demand_so_far():
    morning = list(mornings(harbour(vessel=VESSEL, train=TRAIN)))[3]
    assert morning.ports[0].delay.late_share == 0.4
    assert morning.sites[1].consumption == {date.fromisoformat(day(t)): 10 for t in range(3)}
    sure_to_be_late = harbour(vessel={"days": {"4": 1}})
    assert replay(sure_to_be_late, {"shortage_cost": 1})["cost"]["total"] == 30


def test_actual_dates_speak_for_others_on_the_same_vessel_and_train():
    boxes = [
        container(name, to, 4, 9) for name, to in (("C", "B"), ("same train", "B"), ("same vessel", "A"))
    ]
    boxes += [container("other vessel", "B", 4, 9, vessel="Ada"), container("on land", "B", -2, 3)]
    boxes += [container("arrival alone", "B", 5, 10), container("its mate", "A", 5, 10)]
    actual = [came(docked=6, arrived=13), came("arrival alone", arrived=12), came("on land", arrived=7)]
    assert real_days(harbour(*boxes, actual_arrivals=actual)) == {
        "C": (6, 13),
        "same train": (6, 13),
        "same vessel": (6, 11),
        "other vessel": (4, 9),
        "on land": (-2, 7),
        "arrival alone": (7, 12),
        "its mate": (7, 12),
    }


def test_sampled_delays_have_the_given_distributions_and_are_shared_by_vessel_and_train():
    boxes = [
        container(f"{ship}{name}", to, 4, 9, vessel=f"V{ship}")
        for ship in range(1500)
        for name, to in (("a", "A"), ("b", "B"), ("c", "B"))
    ]
    real = real_days(harbour(*boxes, vessel=VESSEL, train=TRAIN, replay_days=1))
    a, b, c = ([real[f"{ship}{name}"] for ship in range(1500)] for name in "abc")
    assert b == c
    at_sea = [docks - 4 for docks, _ in a]
    assert at_sea == [docks - 4 for docks, _ in b]
    assert fmean(map(bool, at_sea)) == pytest.approx(0.4, abs=0.04)
    assert fmean(filter(None, at_sea)) == pytest.approx(5, abs=0.6)

    to_a, to_b = ([arrives - docks - 5 for docks, arrives in each] for each in (a, b))
    shares = {str(days): count / 1500 for days, count in Counter(to_a).items()}
    assert shares == pytest.approx(TRAIN["days"], abs=0.04)
    assert max(abs(correlation(to_a, other)) for other in (to_b, at_sea)) < 0.08


def test_an_overdue_container_takes_what_is_left_of_its_routes_delay():
    for seed in range(5):
        overdue = harbour(container("C", "B", -6, -1), vessel=VESSEL, train=TRAIN, delay_seed=seed)
        assert real_days(overdue) == {"C": (-6, 2)}


def test_a_rerouted_container_meets_the_luck_of_those_booked_on_its_new_route():
    arrivals = set()
    for seed in range(10):
        boxes = container("A1", "A", 4, 9), container("B1", "B", 4, 9)
        job = read(harbour(*boxes, vessel=VESSEL, train=TRAIN, delay_seed=seed), REPLAY)
        to_a, to_b = all_voyages(job)
        assert Luck(job).rerouted(to_a, "B", "rail").arrives == to_b.arrives
        assert (Luck(job).rerouted(to_a, "B", "road").arrives - to_b.docks).days == 1
        arrivals.add(to_b.arrives)
    assert len(arrivals) > 3


@POLICIES
def test_every_policy_gets_the_same_orders_with_the_same_luck(policy, monkeypatch):
    document = unruly(0)
    worlds = []
    monkeypatch.setattr("supplyroute.solver.backtest.replay.World", lambda job: kept(World(job)))

    def kept(world):
        worlds.append(world)
        return world

    assert "reroute" in {move["type"] for move in replay(document, policy)["enacted"]}
    untouched = all_voyages(read(document, REPLAY))
    assert worlds[0].booked == untouched
    assert any(each.row.id.startswith("2027") and each.docks > each.row.port_eta for each in untouched)


@POLICIES
def test_changing_later_arrivals_changes_no_earlier_decision(policy):
    turn = day(4)

    def enacted(days_late):
        document = unruly(9)
        document["actual_arrivals"] = [
            {"container": box["id"], "docked": day(days_late, date.fromisoformat(box["port_eta"]))}
            for box in document["instance"]["containers"]
            if box["port_eta"] >= turn
        ]
        return replay(document, policy)["enacted"]

    one, other = enacted(0), enacted(9)
    earlier = [move for move in one if move["act_by"] <= turn]
    assert len(earlier) > 1
    assert earlier == [move for move in other if move["act_by"] <= turn]
    assert one != other


def test_a_rerouted_container_that_is_overdue_is_still_awaited():
    document = harbour(container("C", "A", 4, 9), train={"days": {"4": 1}})
    job = read(document, REPLAY)
    world = World(job)
    [diversion] = solve(harbour(container("C", "A", 4, 9))["instance"])["decisions"]
    world.enact([Reroute.model_validate(diversion)])
    for today in job.dates()[:12]:
        world.pass_day(job.demand_on(today))
    assert [(box.id, box.site) for box in world.view(job.instance).tracking().containers] == [("C", "B")]


@pytest.mark.parametrize(
    ("train", "padding", "moves"), [(None, 0, 0), (None, 2, 0), (TRAIN, 2, 1), (None, 3, 1)]
)
def test_the_rule_pads_each_leg_that_can_be_late_and_keeps_to_the_tracked_cutoff(train, padding, moves):
    """The container has two days to spare."""
    document = harbour(container("C", "B", 2, 7), train=train)
    enacted = replay(document, {"thresholds": RULE["thresholds"] | {"padding_days": padding}})["enacted"]
    assert [(move["mode"], move["act_by"], move["arrive"]) for move in enacted] == [
        ("road", day(0), day(3))
    ] * moves


def test_a_backtest_pads_by_default_only_if_arrivals_can_be_late():
    terms = {"rule": {name: [value] for name, value in RULE["thresholds"].items()}, "shortage_costs": [1]}
    on_time = solve(harbour(**terms), kind=BACKTEST)
    assert [each["thresholds"]["padding_days"] for each in on_time["rule"]] == [0]

    boxes = container("C", "B", 4, 9), container("D", "A", 5, 10)
    late = solve(harbour(*boxes, actual_arrivals=[came(docked=6, arrived=13)], **terms), kind=BACKTEST)
    totals = {each["thresholds"]["padding_days"]: each["cost"]["total"] for each in late["rule"]}
    assert totals == {0: 100, 1: 30, 2: 30, 4: 30}
    assert late["lateness"] == {"containers": 2, "late": 1, "mean_days_late": 4}
    assert codes(late)[:2] == ["delays_not_given", "arrivals_missing"]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([came("c", docked=5)], "unknown container"),
        ([came(docked=5), came(docked=6)], "duplicate container"),
        ([came(docked=5, arrived=4)], "is before it docked"),
        ([came(arrived=-1)], "count it in `on_hand`"),
    ],
)
def test_bad_arrivals_name_their_cause(rows, words):
    with pytest.raises(ProblemError) as refused:
        read(harbour(actual_arrivals=rows), BACKTEST)
    assert words in " ".join(each.message for each in refused.value.problem.errors)
