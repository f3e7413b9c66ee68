"""Reads a printed list whose columns are lined up with spaces."""

import re
from collections.abc import Callable
from itertools import pairwise

HEADING = re.compile(r"\S+(?: \S+)*")


def aligned_rows(lines: list[str], is_heading: Callable[[str], bool], title_rows: int) -> list[list[str]]:
    """A line with text across a column's edge comes back as one cell. Empty if no line has headings."""
    spans = max(
        (_heading_spans(line, is_heading) for line in lines[:title_rows]),
        key=lambda spans: sum(is_known for *_, is_known in spans),
        default=[],
    )
    if sum(is_known for *_, is_known in spans) < 2:
        return []
    edges = [_edge(lines, left[1], right[0]) for left, right in pairwise(spans)]
    return [_cells(line, edges) for line in lines]


def _heading_spans(line: str, is_heading: Callable[[str], bool]) -> list[tuple[int, int, bool]]:
    """Headings are two spaces apart, unless two known ones are only one apart."""
    spans = []
    for found in HEADING.finditer(line):
        words = list(re.finditer(r"\S+", found[0]))
        if not is_heading(found[0]) and sum(is_heading(word[0]) for word in words) > 1:
            spans += [(found.start() + w.start(), found.start() + w.end(), is_heading(w[0])) for w in words]
        else:
            spans.append((*found.span(), is_heading(found[0])))
    return spans


def _edge(lines: list[str], start: int, end: int) -> int:
    """The place between two headings where fewest lines have text, and fewest a space between two words."""

    def crossings(at: int) -> tuple[int, int]:
        on_text = sum(bool(line[at : at + 1].strip()) for line in lines)
        return on_text, sum(bool(re.fullmatch(r"\S \S", line[at - 1 : at + 2])) for line in lines)

    return min(range(start, end), key=crossings)


def _cells(line: str, edges: list[int]) -> list[str]:
    if any(line[at : at + 1].strip() for at in edges):
        return [line]
    return [line[start:end] for start, end in pairwise([0, *edges, None])]
