"""A container is diverted only if the horizon shows what its site would lose."""

import pytest

from benchmarks import referee
from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import ALLOCATION, BEAT_PLAN, FRONTIER, PRIORITIZATION, ROUTING
from supplyroute.solver.routing.review import evaluate_plan
from tests.instances import EVERY_DAY, container, day, part, port, read, site, solve

DIVERSION = {"type": "reroute", "container": "C1", "to": "B", "mode": "rail"}


def due_on(arrives, horizon_days=28, **calendar):
    """A runs out on day 25, a Friday, and needs the box from then on. B is only at slight risk."""
    week = [200] * 5 + [0] * 2
    sites = [
        site(name, stock, week * 8, cv=0.1, working_days=EVERY_DAY[:5])
        for name, stock in (("A", 4000), ("B", 4300))
    ]
    sites[0] |= calendar
    return part(
        *sites,
        horizon_days=horizon_days,
        shortage_cost=5,
        bol_fee=200,
        ports=[port(("A", "rail", 0, 22), ("B", "rail", 0, 18), cutoff_days=3)],
        containers=[container("C1", "A", 3, arrives, quantity=1200)],
    )


def evaluation(document):
    return evaluate_plan(read({"instance": document, "decisions": [DIVERSION]}, BEAT_PLAN))


def test_a_box_due_on_the_last_friday_stays_as_a_longer_horizon_would_have_it():
    result = solve(due_on(25))
    assert result["decisions"] == solve(due_on(25, horizon_days=35))["decisions"] == []
    assert result["lower_bound"] == pytest.approx(result["do_nothing"]["total"], abs=0.01)
    assert not any(each["cure"] for each in result["shortages"] if each["site"] == "B")


@pytest.mark.parametrize(
    ("arrives", "calendar", "needed"),
    [
        (25, {}, 29),
        (24, {"holidays": [day(25)]}, 29),
        (25, {"holidays": [day(28), day(29)]}, 31),
        (26, {"working_days": EVERY_DAY[:6]}, 29),
        (23, {"working_days": ["wed"]}, 31),
    ],
)
def test_the_horizon_that_is_named_is_the_shortest_that_allows_the_diversion(arrives, calendar, needed):
    for days in (28, needed - 1):
        document = due_on(arrives, days, **calendar)
        [warning] = read(document).warnings()
        assert warning.code == "container_beyond_horizon"
        assert f"horizon_days of {needed} " in warning.message
        [violation] = evaluation(document).violations
        assert "too late in the horizon to be diverted" in violation.message
        with pytest.raises(referee.BrokenRule):
            referee.price(referee.read(document), [DIVERSION])

    document = due_on(arrives, needed, **calendar)
    assert read(document).warnings() == evaluation(document).violations == []
    assert evaluation(document).cost.total == pytest.approx(
        referee.price(referee.read(document), [DIVERSION])["total"]
    )


def test_no_horizon_is_named_for_a_site_that_never_works():
    [warning] = read(due_on(25, working_days=[])).warnings()
    assert "A works no later day" in warning.message


def test_the_diversion_cannot_be_pinned():
    with pytest.raises(ProblemError) as refusal:
        solve(due_on(25) | {"pinned": [DIVERSION]})
    assert refusal.value.problem.errors[0].path == "pinned[0]"


def allocation(document):
    return {key: value for key, value in document.items() if key != "bol_fee"} | {"warehouse": {"on_hand": 0}}


def test_allocation_does_not_assume_the_diversion():
    assert solve(allocation(due_on(25)), kind=ALLOCATION)["assumed_moves"] == []


@pytest.mark.parametrize(("horizon_days", "count"), [(29, 1), (32, 1), (33, 0)])
def test_a_diversion_is_questioned_until_its_loser_is_in_sight_for_a_week(horizon_days, count):
    warnings = evaluation(due_on(25, horizon_days)).warnings
    assert [each.code for each in warnings] == ["diversion_near_horizon_end"] * count
    assert all("A loses C1" in each.message and "horizon_days of 33 " in each.message for each in warnings)


@pytest.mark.parametrize(
    ("kind", "posted", "path"),
    [
        (ROUTING, lambda document: document, "horizon_days"),
        (
            FRONTIER,
            lambda document: {"instance": document, "shortage_costs": [5, 6]},
            "instance.horizon_days",
        ),
        (ALLOCATION, allocation, "horizon_days"),
        (PRIORITIZATION, lambda document: {"parts": [allocation(document)]}, "parts[0].horizon_days"),
    ],
)
def test_every_kind_that_plans_such_a_diversion_warns_of_it(kind, posted, path):
    warnings = solve(posted(due_on(25, 29, on_hand=9000)), kind=kind)["warnings"]
    assert [(each["code"], each["path"]) for each in warnings] == [("diversion_near_horizon_end", path)]
