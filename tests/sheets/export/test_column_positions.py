"""Formulas find columns by position, so the first release's keep theirs and later ones follow."""

import pytest

from supplyroute.contracts.kinds import KINDS
from supplyroute.examples import example_sheets
from supplyroute.sheets.kinds import result_pages
from supplyroute.sheets.uploads import accepted, checked, read_upload
from tests.instances import solve
from tests.sheets.clean import LIMIT

# By sheet, how many columns the example had in that release, and the last of them.
RELEASED = {
    "stock-target": {
        "targets": (32, "total_percent"),
        "suppliers": (37, "total_percent"),
        "days": (19, "total"),
        "orders": (7, "service_level"),
        "scenarios": (7, "net_present_value"),
    },
    "service-parts": {
        "stock": (8, "lead_days"),
        "stores": (4, "greedy_investment"),
        "classes": (4, "fill_rate"),
        "curve": (5, "greedy_investment"),
    },
    "fit-forecast-error": {"fits": (8, "is_normal_doubtful"), "horizons": (8, "bias")},
}


@pytest.mark.parametrize("name", RELEASED)
def test_released_columns_keep_their_positions(name):
    batch = read_upload(example_sheets(name), LIMIT, None, {})
    job = accepted(checked(batch.kind, batch.drafts[0]))
    result = solve(job.model_dump(mode="json", exclude_unset=True), kind=KINDS[name])
    headings = {page.name: page.headings for page in result_pages(KINDS[name], [result])}
    for sheet, (count, last) in RELEASED[name].items():
        assert headings[sheet].index(last) + 1 == count, sheet
