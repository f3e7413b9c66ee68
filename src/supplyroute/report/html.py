"""A report as HTML, for notebooks. Users' text is escaped."""

from collections.abc import Iterable
from html import escape

from rich.console import RenderableType
from rich.table import Table


def as_html(sections: Iterable[RenderableType]) -> str:
    return "\n".join(_table(each) if isinstance(each, Table) else _paragraph(each) for each in sections)


def _paragraph(section: RenderableType) -> str:
    text = escape(str(section).strip())
    style = str(getattr(section, "style", ""))
    if not text:
        return ""
    if "underline" in style:
        return f"<h3>{text}</h3>"
    return f"<p><strong>{text}</strong></p>" if "bold" in style else f"<p>{text}</p>"


def _table(table: Table) -> str:
    def row(tag: str, cells: Iterable[RenderableType]) -> str:
        tagged = (
            f'<{tag} style="text-align:{column.justify}">{escape(str(cell))}</{tag}>'
            for column, cell in zip(table.columns, cells, strict=True)
        )
        return f"<tr>{''.join(tagged)}</tr>"

    headings = row("th", (column.header for column in table.columns))
    rows = (row("td", cells) for cells in zip(*(column.cells for column in table.columns), strict=True))
    return f"<table><thead>{headings}</thead><tbody>{''.join(rows)}</tbody></table>"
