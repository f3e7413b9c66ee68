import json

import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import JOINT_ROUTING, ROUTING
from supplyroute.sheets.together import joint_batch
from supplyroute.sheets.uploads import accepted, checked, read_upload
from supplyroute.sheets.workbook.converting import as_json, as_sheets
from tests.sheets.clean import LIMIT
from tests.sheets.small import FILES, files, only_input, said
from tests.solver.joint.small import truck, two_parts

TWO_PARTS = {
    name: text + "".join(f"\n{row.replace('P1', 'P2')}" for row in text.splitlines() if row.startswith("P1"))
    for name, text in FILES.items()
} | {"storage": "site,max_pallets,overflow_cost_per_pallet_day\nlyon,40,6"}


def sheets(**replaced):
    return files(**TWO_PARTS | replaced)


def in_last_row(name, old, new):
    before, _, after = TWO_PARTS[name].rpartition(old)
    return {name: before + new + after}


def cells_of_refusal(given):
    with pytest.raises(ProblemError) as refusal:
        only_input(given, JOINT_ROUTING)
    return {fault.cell.reference: fault.message for fault in refusal.value.problem.errors}


def as_file(document):
    return [("input.json", json.dumps(document).encode())]


def test_the_routing_workbook_is_one_job_with_its_storage_and_settings():
    job = only_input(sheets(), JOINT_ROUTING, time_limit_seconds="7", compare_part_by_part="yes")
    assert [part.label for part in job.parts] == ["P1", "P2"]
    assert [(floor.site, floor.max_pallets) for floor in job.storage] == [("Lyon", 40)]
    assert (job.options.time_limit_seconds, job.options.compare_part_by_part) == (7, True)


def test_routing_says_what_the_storage_sheet_is_for_and_keeps_its_rows():
    batch = read_upload(sheets(), LIMIT, None, {"time_limit_seconds": "7"})
    assert (batch.kind, len(batch.drafts)) == (ROUTING, 2)
    assert "route-together" in said(sheets())["sheet_ignored"]

    job = accepted(checked(JOINT_ROUTING, *joint_batch(batch).drafts))
    assert (job.storage[0].site, job.options.time_limit_seconds) == ("Lyon", 7)


@pytest.mark.parametrize(
    ("change", "cell"),
    [
        (in_last_row("containers", "600", "lots"), "containers.csv!D3"),
        (in_last_row("containers", "600", "-5"), "containers.csv!D3"),
        (in_last_row("containers", "2027-03-11", "2027-02-31"), "containers.csv!I3"),
        (in_last_row("parts", ",5", ",-5"), "parts.csv!D3"),
    ],
)
def test_a_faulty_part_is_left_out_with_its_cell_and_its_box_left_alone(change, cell):
    job = only_input(sheets(**change), JOINT_ROUTING)
    [left_out] = job.left_out
    assert (left_out.part, [fault.cell.reference for fault in left_out.error.errors]) == ("P2", [cell])
    assert job.boxes().is_left_alone("BOX1")


def test_a_disagreement_names_both_parts_and_a_cell():
    lanes = "part,from,to,mode,cost,lead_days\n,Graz,Lyon,van,500,1\nP2,Graz,Lyon,van,600,1"
    [(cell, message)] = cells_of_refusal(sheets(lanes=lanes)).items()
    assert cell == "lanes.csv!E3"
    assert message.startswith("parts P2 and P1 disagree")


@pytest.mark.parametrize(("old", "new", "cell"), [("lyon", "Lille", "A2"), ("40", "many", "B2")])
def test_a_faulty_storage_row_refuses_the_joint_job_alone(old, new, cell):
    given = sheets(**in_last_row("storage", old, new))
    assert list(cells_of_refusal(given)) == [f"storage.csv!{cell}"]
    assert all(accepted(checked(ROUTING, draft)) for draft in read_upload(given, LIMIT).drafts)


def test_a_routing_batch_or_a_single_part_in_json_is_one_job():
    parts = two_parts()["parts"]
    for document in ({"instances": parts}, {"kind": "routing", "instances": parts}):
        assert only_input(as_file(document), JOINT_ROUTING).label == "2 parts"
    assert only_input(as_file(parts[0]), JOINT_ROUTING).label == "BOLT"


def test_it_converts_both_ways_unless_something_has_no_sheet():
    document = two_parts(storage=[{"site": "Lyon", "max_pallets": 5, "overflow_cost_per_pallet_day": 1}])
    written = as_sheets(read_upload(as_file(document), LIMIT), as_csv=False)
    back = JOINT_ROUTING.read(as_json(read_upload(written, LIMIT)))
    assert JOINT_ROUTING.input_hash(back) == JOINT_ROUTING.input_hash(only_input(as_file(document)))

    with pytest.raises(ProblemError, match="pinned"):
        as_sheets(read_upload(as_file(document | {"pinned": [truck(NUT=10)]}), LIMIT), as_csv=False)
