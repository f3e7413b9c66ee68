import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.base.validation import validate
from supplyroute.contracts.joint.instance import JointRoutingInput
from supplyroute.contracts.kinds import JOINT_ROUTING
from tests.solver.joint.small import truck, two_parts

FLOOR = {"site": "Lyon", "max_pallets": 5, "overflow_cost_per_pallet_day": 1}


def faults(document):
    with pytest.raises(ProblemError) as refusal:
        validate(JointRoutingInput, document)
    return {fault.path: fault.message for fault in refusal.value.problem.errors}


@pytest.mark.parametrize(
    ("steps", "value", "path"),
    [
        (["as_of"], "2027-03-02", "as_of"),
        (["bol_fee"], 60, "bol_fee"),
        (["sites", 0, "holidays"], ["2027-03-03"], "sites[0].holidays"),
        (["ports", 0, "cutoff_days"], 1, "ports[0].cutoff_days"),
        (["ports", 0, "routes", 1, "cost"], 5, "ports[0].routes[1].cost"),
        (["truck_lanes", 0, "lead_days"], 2, "truck_lanes[0].lead_days"),
        (["milk_runs", 0, "max_pallets"], 9, "milk_runs[0].max_pallets"),
    ],
)
def test_a_disagreement_names_both_parts(steps, value, path):
    document = two_parts()
    node = document["parts"][1]
    for step in steps[:-1]:
        node = node[step]
    node[steps[-1]] = value

    [(where, message)] = faults(document).items()
    assert where == f"parts[1].{path}"
    assert message.startswith("parts NUT and BOLT disagree")


def test_with_no_sound_part_the_parts_own_faults_are_given():
    document = two_parts()
    for part in document["parts"]:
        part["shortage_cost"] = -1
    assert set(faults(document)) == {"parts[0].shortage_cost", "parts[1].shortage_cost"}


def test_storage_and_loads_must_name_what_exists():
    document = two_parts(storage=[FLOOR | {"site": "Lyno"}], pinned=[truck(BOTL=10)])
    assert set(faults(document)) == {"storage[0].site", "pinned[0].contents[0].part"}


def test_a_part_that_is_planned_alone_only_is_left_out():
    document = two_parts()
    document["parts"][0]["options"] = {"max_shortage_unit_days": 5}
    [left_out] = validate(JointRoutingInput, document).left_out
    assert (left_out.part, left_out.containers) == ("BOLT", ["BOX"])


def test_a_checked_input_reads_back_with_the_same_hash():
    document = two_parts(storage=[FLOOR], pinned=[truck(NUT=10)])
    document["parts"][0]["shortage_cost"] = -1
    job = validate(JointRoutingInput, document)
    again = JOINT_ROUTING.read(job.json_text().encode())
    assert JOINT_ROUTING.input_hash(again) == JOINT_ROUTING.input_hash(job)
