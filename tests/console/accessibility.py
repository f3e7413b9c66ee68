"""Runs axe-core, with all its default rules, on what a page shows."""

from axe_playwright_python.sync_playwright import Axe

AXE = Axe()


def check_accessibility(page):
    violations = AXE.run(page).response["violations"]
    faults = [
        f"{rule['id']}: {node['html']}\n{node['failureSummary']}"
        for rule in violations
        for node in rule["nodes"]
    ]
    assert not faults, "\n".join(faults)
