import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import JOINT_ROUTING, ROUTING
from tests.instances import container, part, port, read, site

LATE = {"late_share": 0.38, "mean_days_late": 5}


def late(delay, **fields):
    ports = [port(("A", "rail", 0, 2)) | {"delay": delay}]
    return part(site("A"), ports=ports, containers=[container("C", "A", 2, 4)]) | fields


def faults(document, kind=ROUTING):
    with pytest.raises(ProblemError) as raised:
        read(document, kind)
    return [(fault.path, fault.message) for fault in raised.value.problem.errors]


@pytest.mark.parametrize(
    ("delay", "path", "words"),
    [
        ({}, "", "should have `late_share` and `mean_days_late`"),
        ({"late_share": 0.3}, "", "should have `late_share` and `mean_days_late`"),
        (LATE | {"days": {"0": 1}}, "", "not both"),
        ({"days": {"3": 0.3}}, "", "add up to 0.3"),
        ({"days": {}}, "", "add up to 0"),
        (LATE | {"late_share": 38}, ".late_share", "1"),
        (LATE | {"mean_days_late": 0.5}, ".mean_days_late", "1"),
        ({"days": {"1.5": 1}}, '.days["1.5"]', "whole number of days"),
        ({"days": {"1": 0.5, "01": 0.5}}, ".days.01", "whole number of days"),
    ],
)
def test_a_delay_that_cannot_be_meant_is_refused_at_its_path(delay, path, words):
    ((found, message),) = faults(late(delay))
    assert found == f"ports[0].delay{path}"
    assert words in message


def test_rounded_shares_are_accepted_and_written_back_as_given():
    given = {"-1": 0.33, "0": 0.33, "2": 0.33}
    assert read(late({"days": given})).model_dump(mode="json")["ports"][0]["delay"]["days"] == given


def test_the_late_order_cost_takes_no_delays():
    document = late(LATE, shortage_model="late_orders")
    document["sites"][0] |= {"quote_cost": 1, "late_costs": [2]}
    assert faults(document) == [("ports[0].delay", "is for the linear `shortage_model` alone")]


def test_parts_routed_together_must_agree_on_a_ports_delay():
    parts = [late(LATE), late(LATE | {"late_share": 0.5}, part={"id": "Q"})]
    ((path, message),) = faults({"parts": parts}, JOINT_ROUTING)
    assert path == "parts[1].ports[0].delay"
    assert "parts Q and P disagree on how late vessels are at Port" in message
