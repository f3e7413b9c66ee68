"""One container is one container, however its number is spelt."""

import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import ALLOCATION, BEAT_PLAN
from supplyroute.contracts.routing.ledger import decision_id
from supplyroute.solver.routing.review import evaluate_plan
from tests.instances import container, day, part, port, read, site, solve

ISO, SPACED, BARE = "CSQU3054383", "CSQU 305438-3", "csqu305438"
PAIRS = [(ISO, SPACED), (SPACED, ISO), (SPACED, BARE)]


def tracked(*names, lands=2, **fields):
    """B needs the 100 units that are bound for A."""
    return part(
        site("A"),
        site("B", daily=[0] * 8 + [100] + [0] * 5),
        ports=[port(("A", "rail", 0, 6), ("B", "rail", 10, 5))],
        containers=[container(name, "A", lands, 8, bol="BL") for name in names],
        **fields,
    )


def diversion(name):
    return {"type": "reroute", "container": name, "to": "B", "mode": "rail"}


def entry(name):
    return diversion(name) | {"id": "e", "from": "A", "arrive": day(7)}


def evaluation(document, *decisions):
    return evaluate_plan(read({"instance": document, "decisions": decisions}, BEAT_PLAN))


def arriving(result):
    return sum(row["plan"]["arrivals"] for row in result["projection"])


@pytest.mark.parametrize("names", [(ISO, SPACED), (SPACED, ISO), (BARE, SPACED, ISO)])
def test_a_box_listed_in_several_spellings_counts_once_under_its_iso_form(names):
    result = solve(tracked(*names))
    assert (arriving(result), [move["container"] for move in result["decisions"]]) == (100, [ISO])
    assert [each["code"] for each in result["warnings"]].count("container_duplicate") == len(names) - 1
    assert arriving(solve(tracked(*names, warehouse={"on_hand": 0}), kind=ALLOCATION)) == 100
    assert arriving(solve(tracked(*names, enacted=[entry(SPACED)]))) == 100


def test_two_spellings_with_different_details_are_refused():
    document = tracked(ISO, SPACED)
    document["containers"][1]["site"] = "B"
    with pytest.raises(ProblemError) as refusal:
        read(document)
    [fault] = refusal.value.problem.errors
    assert (fault.path, ISO in fault.message) == ("containers[1].id", True)


def test_a_decision_keeps_the_spelling_of_tracking_and_the_id_that_goes_with_it():
    [move] = solve(tracked(SPACED))["decisions"]
    assert (move["container"], move["id"]) == (SPACED, decision_id("P", "reroute", SPACED))


@pytest.mark.parametrize(("theirs", "ours"), PAIRS)
def test_an_entry_applies_and_meets_its_pin(theirs, ours):
    result = solve(tracked(theirs, enacted=[entry(ours)], pinned=[diversion(theirs)]))
    assert (result["decisions"], result["cost"]["total"], result["warnings"]) == ([], 0, [])
    [violation] = evaluation(tracked(theirs, enacted=[entry(theirs)]), diversion(ours)).violations
    assert "has an enacted reroute" in violation.message


@pytest.mark.parametrize(("theirs", "ours"), PAIRS)
def test_pins_starts_and_bars_find_the_box(theirs, ours):
    for key in ("pinned", "start"):
        result = solve(tracked(theirs, options={"work_limit": 0}) | {key: [diversion(ours)]})
        assert [move["container"] for move in result["decisions"]] == [theirs]
    barred = tracked(theirs, barred=[{"container": ours}])
    assert solve(barred)["decisions"] == []
    assert [each.message for each in evaluation(barred, diversion(theirs)).violations] == ["It is barred."]


@pytest.mark.parametrize(("theirs", "ours"), PAIRS)
def test_a_what_if_finds_the_box(theirs, ours):
    priced = evaluation(tracked(theirs), diversion(ours))
    assert (priced.cost.total, priced.violations) == (10, [])
    [twice] = evaluation(tracked(theirs), diversion(ours), diversion(theirs)).violations
    assert "already rerouted" in twice.message
    [late] = evaluation(tracked(theirs, lands=1), diversion(ours)).violations
    assert "past its cutoff" in late.message
