"""Whether a blank among a history's periods is a gap, or a period without demand."""

from supplyroute.sheets.tables.conventions import Conventions
from supplyroute.sheets.tables.table import Place, Table

History = list[float | None]

MIN_PIVOT_BLANKS = 2
MIN_PIVOT_SHARE = 0.1  # of the cells between a row's first figure and its last
MIN_BLANKS_PER_ZERO = 4  # it shows a zero where a sale and a return cancel


def with_blanks_settled(
    histories: list[History],
    columns: list[int | None],
    stated: str | None,
    table: Table,
    conventions: Conventions,
) -> list[History]:
    """A pivot table has a blank where nothing was sold, and hardly a zero. `columns` has each period's."""
    meaning = stated
    if meaning is None:
        as_in_sheet = [_cells_of(history, columns) for history in histories]
        meaning = _evident_meaning(as_in_sheet, table, conventions)
        if meaning == "gap" and None in columns:
            message = (
                f"{table.sheet.name} has no column for {columns.count(None)} of its periods, which are left "
                "out of the rates. If there was no demand then, as on closed days, give `blanks` in settings "
                "as zero."
            )
            conventions.warn(Place(table), "periods_missing", message)

    if meaning == "gap":
        return histories
    return [_with_zeros(history) for history in histories]


def _cells_of(history: History, columns: list[int | None]) -> History:
    return [units for units, column in zip(history, columns, strict=True) if column is not None]


def _with_zeros(history: History) -> History:
    if not _known(history):  # a row with no figure at all has no history, and may have a rate instead
        return history
    return [units or 0 for units in history]


def _evident_meaning(histories: list[History], table: Table, conventions: Conventions) -> str:
    if not any(None in history for history in histories if _known(history)):
        return "gap"

    spans = [_first_to_last_figure(history) for history in histories]
    blanks = sum(span.count(None) for span in spans)
    zeros = sum(history.count(0) for history in histories)
    are_many = blanks >= max(MIN_PIVOT_BLANKS, MIN_PIVOT_SHARE * sum(map(len, spans)))
    if zeros and not (are_many and blanks > 2 * zeros):
        return "gap"

    name = table.sheet.name
    few_zeros = "hardly a zero" if zeros else "no zero"
    if are_many and blanks >= MIN_BLANKS_PER_ZERO * zeros:
        message = (
            f"{name} has many blank periods and {few_zeros}, like a pivot table, so a blank counts as no "
            "demand. If it means that the demand is not known, give `blanks` in settings as gap."
        )
        conventions.warn(Place(table), "blanks_are_zeros", message)
        return "zero"
    message = (
        f"{name} has blank periods and {few_zeros}. A blank is a gap, which is left out of the rate. "
        "If it means that there was no demand, give `blanks` in settings as zero."
    )
    conventions.warn(Place(table), "blanks_are_gaps", message)
    return "gap"


def _first_to_last_figure(history: History) -> History:
    known = _known(history)
    return history[known[0] : known[-1] + 1] if known else []


def _known(history: History) -> list[int]:
    return [index for index, units in enumerate(history) if units is not None]
