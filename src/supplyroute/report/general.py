"""Any result as text, for a kind that needs no report of its own."""

from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType
from rich.text import Text

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.kinds import kind_of_result
from supplyroute.report.tables import heading, table


def general_sections(result: Output) -> Iterator[RenderableType]:
    """The tables of its export."""
    from supplyroute.sheets.kinds import result_pages  # slow to import

    kind = kind_of_result(result)
    yield Text(kind.summary, style="bold underline")
    for page in result_pages(kind, [result.model_dump(mode="json")]):
        yield heading(_in_words(page.name))
        yield table(list(map(_in_words, page.headings)), [list(map(_cell, row)) for row in page.rows])


def _in_words(name: Any) -> str:
    return str(name).replace("_", " ").capitalize()


def _cell(value: Any) -> str:
    if value is None:
        return ""
    return f"{value:z,.6g}" if isinstance(value, float) and abs(value) < 1e6 else str(value)
