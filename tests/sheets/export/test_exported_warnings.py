"""CSV holds a result's first sheet alone, so that sheet has its warnings."""

import pytest

from supplyroute.contracts.kinds import KINDS
from supplyroute.examples import example
from supplyroute.sheets.kinds import result_pages
from tests.instances import quick, solve, two_parts

INPUTS = {
    "routing": quick(),
    "frontier": {"instance": quick()},
    "prioritization": two_parts(),
    **{kind: example(kind) for kind in ("stock-target", "service-parts", "fit-forecast-error")},
}


@pytest.mark.parametrize("kind", INPUTS)
def test_fifty_trifles_do_not_crowd_a_warning_off_the_first_sheet(kind):
    trifles = [{"code": "trifle", "path": "", "message": f"Trifle {number}."} for number in range(50)]
    grave = {"code": "grave", "path": "", "message": "The forecast is missing."}
    result = solve(INPUTS[kind], kind=KINDS[kind]) | {"warnings": [*trifles, grave]}

    first = result_pages(KINDS[kind], [result])[0]
    assert first.headings[-1] == "warnings"
    assert any("The forecast is missing. And 31 more" in (row[-1] or "") for row in first.rows)
