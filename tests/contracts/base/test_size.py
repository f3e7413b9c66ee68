import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import PRIORITIZATION, ROUTING
from tests.instances import quick, read


def refusal(document, kind=ROUTING):
    with pytest.raises(ProblemError) as raised:
        read(document, kind)
    return raised.value.problem


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"sites": [0] * 201}, "sites: should have at most 200 rows"),
        ({"containers": [0] * 20_001}, "at most 20000 rows"),
        ({"transfers": [0] * 20_001}, "at most 20000 rows"),
        ({"sites": [0] * 100, "horizon_days": 501}, "sites times days come to 50100; the limit is 50000"),
        ({"truck_lanes": [0] * 3000, "milk_runs": [0] * 3000, "horizon_days": 366}, "come to 2196000"),
        ({"ports": [{"id": "P", "routes": [0] * 201}], "containers": [{}] * 10_000}, "come to 2010000"),
    ],
)
def test_a_model_past_a_limit_is_refused_before_its_rows_are_read(fields, words):
    for problem in (refusal(quick() | fields), refusal({"parts": [quick() | fields]}, PRIORITIZATION)):
        assert (problem.status, len(problem.errors)) == (413, 1)
        assert words in problem.detail


def test_a_flood_of_values_or_of_faults_is_cut_short():
    assert "2000000 values" in refusal({"x": [0] * 2_000_001}).detail
    problem = refusal(quick() | {"transfers": [0] * 5000})
    assert (len(problem.errors), problem.detail) == (
        1000,
        "The input has over 1000 faults; these are the first.",
    )


def test_the_time_limit_has_a_limit():
    [fault] = refusal(quick() | {"options": {"time_limit_seconds": 3601}}).errors
    assert (fault.path, "3600" in fault.message) == ("options.time_limit_seconds", True)
