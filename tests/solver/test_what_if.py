"""A what-if's three costs, against the referee on data that is changed by hand."""

import copy
from datetime import date

import pytest

from benchmarks import referee
from benchmarks.synthetic import routing
from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import WHAT_IF
from supplyroute.contracts.what_if.applying import with_changes
from supplyroute.contracts.what_if.changes import DataChange
from tests.instances import container, day, part, port, read, site, solve


@pytest.fixture(scope="module")
def live():
    document = routing(3, sites=3, days=21) | {"options": {"work_limit": 1}}
    return document, solve(document)["decisions"]


def tried(live, *changes):
    document, decisions = live
    result = solve(
        {"alone": {"instance": document, "decisions": decisions}, "changes": changes}, kind=WHAT_IF
    )
    assert result["live"] == priced(document, decisions)
    assert result["cost"]["total"] <= result["kept"]["total"] + 1e-6
    return result, result["parts"][0]["decisions"]


def priced(document, decisions):
    return pytest.approx(referee.price(referee.read(document), decisions))


def test_late_vessels_and_more_demand(live):
    document = copy.deepcopy(live[0])
    for box in document["containers"]:
        if box["port_eta"] >= document["as_of"]:
            box |= {key: day(3, date.fromisoformat(box[key])) for key in ("port_eta", "site_eta")}
    for each in document["sites"]:
        each["forecast"] = {when: 1.2 * units for when, units in each["forecast"].items()}

    late = {"type": "vessel_late", "port": document["ports"][0]["id"], "days": 3}
    result, decisions = tried(live, late, {"type": "demand", "percent": 20})
    assert result["cost"] == priced(document, decisions)
    assert result["cost"]["total"] > result["live"]["total"]


def test_nothing_enters_or_leaves_a_closed_site(live):
    document = copy.deepcopy(live[0])
    soonest = min(live[1], key=lambda move: move["arrive"])
    closed = soonest["to"]
    first, last, reopens = (day(offset, date.fromisoformat(soonest["arrive"])) for offset in (0, 6, 7))
    for box in document["containers"]:
        if box["site"] == closed and first <= box["site_eta"] <= last:
            box["site_eta"] = reopens

    def passes_its_gate(move):
        days = [move["arrive"]] if move["to"] == closed else []
        days += [move["depart"]] if move["from"] == closed and "depart" in move else []
        return any(first <= each <= last for each in days)

    result, decisions = tried(live, {"type": "site_closed", "site": closed, "first": first, "last": last})
    assert any(map(passes_its_gate, live[1]))
    assert not any(map(passes_its_gate, decisions))
    assert result["cost"] == priced(document, decisions)


def changed(document, **change):
    return with_changes(read(document), [DataChange.model_validate(change)])[0]


def test_a_box_waits_at_a_port_whose_route_is_closed():
    ports = [port(("A", "rail", 0, 2), ("A", "air", 50, 1))]
    document = part(
        site("A"), ports=ports, containers=[container("in it", "A", 4, 6), container("after", "A", 8, 10)]
    )
    closure = {"type": "lane_closed", "from": "Port", "to": "A", "first": day(3), "last": day(6)}
    by_rail, by_any = changed(document, **closure, mode="rail"), changed(document, **closure)
    assert [str(box.site_eta) for box in by_rail.containers] == [day(9), day(10)]
    assert (by_rail.barred, [(bar.container, bar.mode) for bar in by_any.barred]) == ([], [("in it", "air")])


def test_a_weekly_forecast_is_corrected_by_the_week():
    document = part(site("A", forecast=None, weekly_forecast={day(0): 70, day(7): 70}))
    figure = {"type": "figure", "site": "A", "field": "forecast", "value": 7}
    assert list(changed(document, **figure, date=day(7)).sites[0].weekly_forecast.values()) == [70, 7]
    with pytest.raises(ProblemError) as refusal:
        changed(document, **figure, date=day(8))
    assert "is by week" in refusal.value.problem.errors[0].message
