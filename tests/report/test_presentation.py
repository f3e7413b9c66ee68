"""Every kind's result prints, tabulates, plots and shows in a notebook."""

import json
from datetime import date
from pathlib import Path

import pytest

import supplyroute
from supplyroute.contracts.kinds import POSTED_KINDS
from supplyroute.report.general import general_sections
from supplyroute.report.html import as_html
from supplyroute.sheets.export.general import general_pages
from tests.instances import quick, two_parts
from tests.solver.backtest.test_backtest import two_sites

ONE_RULE = {
    "trigger_days": [0],
    "top_up_days": [0],
    "keep_days": [0],
    "lookahead_days": [28],
    "price_limit": [1],
}
# The examples of these take too long.
SMALL = {
    "frontier": {"instance": quick()},
    "prioritization": two_parts(),
    "backtest": two_sites() | {"rule": ONE_RULE, "shortage_costs": [1]},
}
SEARCHED = ("routing", "allocation", "joint-routing", "beat-plan")


@pytest.mark.parametrize("kind", [kind.name for kind in POSTED_KINDS])
def test_every_kind(kind, tmp_path):
    document = SMALL.get(kind) or supplyroute.example(kind)
    result = supplyroute.solve(document, **({"work_limit": 1} if kind in SEARCHED else {}))

    assert len(str(result).splitlines()) > 3
    assert "<table>" in result._repr_html_()
    assert not result.to_pandas().empty
    assert all(figure._repr_png_().startswith(b"\x89PNG") for figure in result.plots())
    assert result.save(tmp_path / "result.xlsx") == [tmp_path / "result.xlsx"]


@pytest.fixture(scope="module")
def plan():
    return supplyroute.solve(quick("<script>$1$"))


def test_tables_and_charts_have_the_results_own_figures(plan):
    tables = plan.tables()
    assert list(tables["decisions"]["quantity"]) == [move.quantity for move in plan.decisions]
    assert list(tables["balance"]["date"].dt.date) == [row.date for row in plan.projection]
    assert tables["summary"]["total"].item() == plan.cost.total

    first_site = plan.plot().axes[0]
    closing = [row.plan.closing for row in plan.projection if row.site == first_site.get_title("left")]
    assert list(first_site.lines[0].get_ydata()) == closing


def test_users_text_stays_text_in_a_notebook(plan):
    assert "<script>" not in plan._repr_html_()
    assert "&lt;script&gt;$1$" in plan._repr_html_()


def test_a_kind_with_no_layout_of_its_own_shows_its_figures_and_lists(plan):
    pages = {page.name: page for page in general_pages([plan.model_dump(mode="json")])}
    assert dict(zip(pages["summary"].headings, *pages["summary"].rows, strict=True))["gap"] == plan.gap
    assert len(pages["projection"].rows) == len(plan.projection)
    assert "Days of supply" in as_html(general_sections(plan))


def test_a_general_table_knows_dates_by_their_values():
    rows = [
        {"review_on": "2027-03-01", "first": 1, "note": "2027-03-01"},
        {"review_on": None, "first": 2, "note": "soon"},
    ]
    summary, orders, _ = general_pages([{"part": "2027-01-01", "until": "2027-04-01", "orders": rows}])
    assert summary.rows == [["2027-01-01", date(2027, 4, 1)]]
    assert orders.rows == [["2027-01-01", date(2027, 3, 1), 1, "2027-03-01"], ["2027-01-01", None, 2, "soon"]]


def test_the_notebook_runs(tmp_path, monkeypatch):
    notebook = json.loads((Path(__file__).parents[2] / "docs/tour.ipynb").read_text())
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["mine"].cost.total > names["result"].cost.total
    assert (tmp_path / "moves.xlsx").exists()
