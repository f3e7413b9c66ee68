"""The console's table of kinds, its general view, and the serving of its folders."""

import re
from importlib.resources import files

from playwright.sync_api import expect

from supplyroute.contracts.kinds import POSTED_KINDS
from tests.console.accessibility import check_accessibility
from tests.instances import quick

CONSOLE = files("supplyroute") / "console"
TABLE = (CONSOLE / "kinds.js").read_text(encoding="utf-8")


def test_every_kind_that_can_be_posted_has_a_row():
    # Read as text, so that this fails on a machine with no browser too.
    rows = re.findall(r'^  "?([\w-]+)"?: \{', TABLE, re.MULTILINE)
    assert sorted(rows) == sorted(kind.name for kind in POSTED_KINDS), "see console/kinds.js"


def test_a_row_that_claims_a_template_has_one(page, api):
    kinds = page.evaluate("import('/console/kinds.js').then((table) => table.KINDS)")
    for name, row in kinds.items():
        if row.get("hasTemplate"):
            assert api.get("/v1/template", params={"kind": name}).status_code == 200, name


def test_a_row_can_name_the_general_view(page, api):
    job = api.finish(api.submit(quick("plain")))
    table = TABLE.replace("view: showRouting", "view: showGeneral")
    page.route("**/console/kinds.js", lambda route: route.fulfill(body=table, content_type="text/javascript"))
    page.goto(f"/#/job/{job['id']}")
    page.reload()

    expect(page.get_by_role("heading", name="plain")).to_be_visible()
    expect(
        page.get_by_role("region", name="Figures").get_by_role("row", name="Cost total 10")
    ).to_be_visible()
    expect(page.get_by_role("region", name="Decisions").locator("tbody tr")).to_have_count(1)
    check_accessibility(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="Export XLSX").click()
    assert download.value.suggested_filename.endswith(".xlsx")


def test_only_the_packaged_files_are_served(api):
    assert api.get("/console/views/job.js").content == (CONSOLE / "views" / "job.js").read_bytes()
    for path in ("views", "job.js", "views/main.js", "%2E%2E/__init__.py", "views/%2E%2E%2Fmain.js"):
        assert api.get(f"/console/{path}").status_code == 404, path
