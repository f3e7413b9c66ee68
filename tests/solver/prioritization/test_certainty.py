"""Which grants are certain, and which reruns are proved."""

import random
from itertools import product

import pytest

from supplyroute.contracts.kinds import PRIORITIZATION
from supplyroute.contracts.warehouse.prioritization import Capacity
from supplyroute.contracts.warehouse.prioritization_result import PrioritizationResult, RankedShipment
from supplyroute.sheets.kinds import result_pages
from supplyroute.solver.prioritization import draft
from supplyroute.solver.prioritization.capacity import Capacities
from supplyroute.solver.prioritization.ranking import close_calls, ranked
from tests.instances import close_call, day, solve


def claim(part, value, low, high, loads=1, size=1):
    return RankedShipment(
        part=part,
        route="air",
        site="A",
        pool="air",
        depart=day(0),
        loads=loads,
        capacity_per_load=size,
        shortage_reduction_per_load=value,
        shortage_reduction_low=low,
        shortage_reduction_high=high,
        net_saving_per_load=0,
        net_saving_error=0,
        rank=0,
        loads_granted=0,
    )


def granted(claims, room):
    return ranked(claims, Capacities([Capacity(pool="air", loads=room)]))


def test_only_rivals_across_the_capacity_line_are_in_doubt():
    values = {"A": (90, 80, 99), "B": (85, 80, 99), "C": (50, 45, 55), "D": (48, 40, 50), "E": (9, 0, 20)}
    ranking = granted([claim(name, *figures) for name, figures in values.items()], room=3)
    assert [each.grant_certain for each in ranking] == [True, True, False, False, True]
    assert [each.part for each in close_calls(ranking)] == ["C", "D"]


def test_a_certain_grant_is_the_same_wherever_in_their_ranges_the_values_lie():
    draw = random.Random(0)
    certain = 0
    for _ in range(150):
        claims = []
        for name in "ABCD":
            value = draw.randrange(20)
            low, high = value - draw.choice([0, 0, 2, 6]), value + draw.choice([0, 0, 2, 6])
            claims.append(claim(name, value, low, high, draw.randint(1, 3), draw.choice([0.5, 1, 1, 2.5])))
        room = draw.randint(0, 16) / 2
        promised = {(each.part, each.loads_granted) for each in granted(claims, room) if each.grant_certain}
        certain += len(promised)

        ranges = [
            {each.shortage_reduction_low, each.shortage_reduction_per_load, each.shortage_reduction_high}
            for each in claims
        ]
        for values in product(*ranges):
            exact = [
                claim(each.part, value, value, value, each.loads, each.capacity_per_load)
                for each, value in zip(claims, values, strict=True)
            ]
            assert promised <= {(each.part, each.loads_granted) for each in granted(exact, room)}
    assert 300 < certain < 600


def test_a_proof_settles_a_close_call():
    unproved = solve(close_call(), kind=PRIORITIZATION)["ranking"]
    assert [(row["grant_certain"], row["net_saving_error"] > 1) for row in unproved] == [(False, True)] * 2

    proved = solve(close_call() | {"options": {}}, kind=PRIORITIZATION)["ranking"]
    assert [(row["grant_certain"], row["net_saving_error"] > 0.01) for row in proved] == [(True, False)] * 2
    assert [row["loads_granted"] for row in proved] == [1, 0]


@pytest.mark.parametrize(("options", "is_proved"), [({}, False), ({"rerun_work_limit": 3}, True)])
def test_where_all_fit_nothing_is_proved_unless_more_work_is_asked_for(options, is_proved):
    document = close_call() | {"capacities": [], "options": options}
    ranking = solve(document, kind=PRIORITIZATION)["ranking"]
    assert [(row["grant_certain"], row["net_saving_error"] < 0.01) for row in ranking] == [
        (True, is_proved)
    ] * 2


def test_a_part_is_solved_in_full_if_its_own_plan_is_to_stand(monkeypatch):
    monkeypatch.setattr(draft, "WORK_LIMIT", 1)
    document = close_call() | {"capacities": []}
    for part in document["parts"]:
        part["options"] = {}
    result = solve(document, kind=PRIORITIZATION)
    assert (result["stop_reason"], result["gap"] <= 0.01) == ("gap_reached", True)


def test_the_report_and_the_export_say_which_grants_are_certain():
    result = solve(close_call(), kind=PRIORITIZATION)
    report = str(PrioritizationResult.model_validate(result))
    assert "1 of 1 ?" in report
    assert "The 2 grant(s) marked ? could change" in report

    [page] = (page for page in result_pages(PRIORITIZATION, [result]) if page.name == "ranking")
    assert [row[page.headings.index("grant_certain")] for row in page.rows] == [False, False]


def test_a_result_stored_before_certainty_was_known_claims_nothing():
    result = solve(close_call(), kind=PRIORITIZATION)
    for row in result["ranking"]:
        del row["grant_certain"], row["shortage_reduction_low"], row["shortage_reduction_high"]
    report = str(PrioritizationResult.model_validate(result))
    assert ("1 of 1" in report, "?" in report, "certain" in report) == (True, False, False)
