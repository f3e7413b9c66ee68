"""What a fit of delays shows people."""

import json
from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from supplyroute.contracts.history.delay_fit_result import DelayFit, DelayFitResult, DelayTest
from supplyroute.report.plan import warning_sections
from supplyroute.report.tables import figure, heading, table
from supplyroute.report.terminal import printable

STAGES = {"vessel": "Vessels", "inland": "Inland", "shipping": "Shipping routes"}
WHICH_PROMISE = (
    "A plan measures `delay` against the date that tracking shows on the day of planning. These fits suit it "
    "if each promised date is the one shown at about the port's cutoff, not the one at booking."
)


def delay_fit_sections(result: DelayFitResult) -> Iterator[RenderableType]:
    yield Text(f"Delays, from the shipments due before {result.as_of}", style="bold underline")
    yield Text(WHICH_PROMISE)
    for test in result.tests:
        fits = [fit for fit in result.fits if fit.stage == test.stage]
        yield heading(STAGES[test.stage])
        headings = ["", "Late", "By days", "Early", "Observed", "Overdue", "Borrowed"]
        yield table(headings, map(_fit_row, fits), numbers_from=1)

    if tested := [test for test in result.tests if test.held_back]:
        yield heading("Error in days on later shipments; lower is better")
        headings = ["", "Held back", "On time", "Pooled", "Geometric", "Table", "Form"]
        yield table(headings, map(_test_row, tested), numbers_from=1)

    if result.fits:
        yield heading("To paste into each port or route; a carrier's goes into its containers")
    for fit in result.fits:
        yield Text(f'{printable(fit.name)}\n  "delay": {json.dumps(fit.delay.model_dump())}')
    yield from warning_sections(result.warnings)


def _fit_row(fit: DelayFit) -> list[str]:
    return [
        fit.name,
        figure(fit.late_share, ".0%"),
        figure(fit.mean_days_late),
        figure(fit.early_share, ".0%"),
        f"{fit.observations:,}",
        f"{fit.under_way:,}",
        figure(fit.borrowed_share, ".0%"),
    ]


def _test_row(test: DelayTest) -> list[str]:
    errors = (test.on_time_error, test.pooled_error, test.geometric_error, test.table_error)
    return [STAGES[test.stage], f"{test.held_back:,}", *(figure(error, ".2f") for error in errors), test.form]
