"""Tables, dates and money for the terminal."""

from collections.abc import Iterable, Sequence
from datetime import date

from rich import box
from rich.console import JustifyMethod
from rich.table import Table
from rich.text import Text

from supplyroute.report.terminal import printable

NUMERIC_HEADINGS = {
    "Transport",
    "Shortage",
    "Total",
    "Rank",
    "Moves",
    "Gap",
    "Granted",
    "Shortage cut a load",
    "Units",
    "Pallets",
    "Part by part",
    "Cost",
    "Plan",
    "Do nothing",
    "Saving",
    "Lowest stock",
    "Unit-days short",
    "Unit-days",
    "Highest",
    "If on time",
}


def heading(text: str) -> Text:
    return Text(f"\n{printable(text)}", style="bold")


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], *, numbers_from: int = 99) -> Table:
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, name in enumerate(headings):
        # Only words wrap: a number or a container's id is never cut short.
        justify: JustifyMethod = "right" if name in NUMERIC_HEADINGS or index >= numbers_from else "left"
        grid.add_column(
            name, justify=justify, no_wrap=name not in ("Move", "Site", "Why", "Note"), overflow="fold"
        )
    for row in rows:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    return grid


def day(when: date) -> str:
    return f"{when:%a} {when.day} {when:%b}"


def money(amount: float) -> str:
    return f"{amount:z,.2f}"


def figure(value: float | None, form: str = ",.1f") -> str:
    return "-" if value is None else format(value, f"z{form}")
