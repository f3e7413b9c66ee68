from datetime import date

import pytest

import supplyroute
from benchmarks.families import family
from supplyroute.contracts.kinds import JOINT_ROUTING
from supplyroute.sheets.kinds import result_pages
from tests.solver.joint.small import two_parts


@pytest.fixture(scope="module")
def result():
    return supplyroute.solve(supplyroute.example("joint-routing"), compare_part_by_part=True)


def test_loads_are_priced_in_whatever_form_they_are_held(result, tmp_path):
    [job] = supplyroute.read(supplyroute.example("joint-routing"))
    assert isinstance(job, supplyroute.JointRoutingInput)
    [workbook] = result.save(tmp_path / "plan.xlsx")
    for plan in (result, result.loads, result.to_pandas(), workbook):
        priced = supplyroute.evaluate(job, plan)
        assert isinstance(priced, supplyroute.JointEvaluation)
        assert (priced.cost.total, priced.violations) == (pytest.approx(result.cost.total), [])
    assert supplyroute.evaluate(job, []).cost == result.do_nothing


def test_a_routing_batch_is_priced_together_if_the_plan_is_of_loads():
    batch = {"instances": two_parts()["parts"]}
    solved = supplyroute.solve(batch, kind="joint-routing")
    assert supplyroute.evaluate(batch, solved).cost.total == pytest.approx(solved.cost.total)


def test_the_tables_and_charts_have_the_results_own_figures(result):
    tables = result.tables()
    assert next(iter(tables)) == "loads"
    assert tables["loads"]["cost"].sum() == pytest.approx(result.cost.transport)
    assert tables["loads"]["saving"].min() < 0
    assert tables["storage"]["cost"].sum() == pytest.approx(result.cost.storage)
    costs = (result.cost, result.part_by_part, result.do_nothing)
    assert list(tables["totals"]["total"]) == [cost.total for cost in costs]

    floor = result.plots()[-1].axes[0]
    assert [bar.get_height() for bar in floor.containers[1]] == pytest.approx(
        [day.overflow for day in result.storage[0].days]
    )


def test_the_first_sheet_shows_the_marks_that_a_load_has(result):
    document = result.model_dump(mode="json")
    first, second = document["loads"] = document["loads"][:2]
    entry = {
        "type": "truck",
        "container": None,
        "from": "Memphis",
        "to": "Columbus",
        "mode": "truck",
        "id": "e",
    }
    entry |= {"part": "PANEL-24", "quantity": 60, "depart": "2027-03-02", "arrive": "2027-03-03"}
    first |= {"status": "enacted", "edited": True, "entries": [entry]}
    second |= {"status": "expired", "days_left": -1}

    page = result_pages(JOINT_ROUTING, [document])[0]
    edited, late, *_ = (dict(zip(page.headings, row, strict=True)) for row in page.rows)
    assert (edited["status"], edited["quantity"], edited["depart"]) == ("enacted", 60, date(2027, 3, 2))
    assert (late["status"], late["days_left"]) == ("expired", -1)


def test_loads_are_priced_on_a_service_as_they_are_here(result, store):
    parts = supplyroute.example("joint-routing")
    with store.client() as api:
        priced = supplyroute.evaluate(parts, result.loads, service=str(api.base_url))
    assert priced.cost.total == pytest.approx(result.cost.total)


def test_the_export_of_a_generated_family_reads_back_whole(tmp_path):
    parts = family(1, parts=12) | {"options": {"work_limit": 1}}
    solved = supplyroute.solve(parts)
    for name in ("loads.xlsx", "loads.csv"):
        [export] = solved.save(tmp_path / name)
        assert supplyroute.evaluate(parts, export).cost.total == pytest.approx(solved.cost.total)
