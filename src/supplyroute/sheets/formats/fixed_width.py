"""Reads a printed list whose columns are lined up with spaces."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

WORD = re.compile(r"\S+")
PHRASE = re.compile(r"\S+(?: \S+)*")


class _HeadingSpan(NamedTuple):
    start: int
    end: int
    is_known: bool


def aligned_rows(lines: list[str], is_heading: Callable[[str], bool], title_rows: int) -> list[list[str]]:
    """A line with text across a column's edge comes back as one cell. Empty if no line has headings."""
    candidates = [_heading_spans(line, is_heading) for line in lines[:title_rows]]
    headings = max(candidates, key=_known_count, default=[])
    if _known_count(headings) < 2:
        return []

    edges = [_edge(lines, left.end, right.start) for left, right in pairwise(headings)]
    return [_cells(line, edges) for line in lines]


def _known_count(headings: list[_HeadingSpan]) -> int:
    return sum(heading.is_known for heading in headings)


def _heading_spans(line: str, is_heading: Callable[[str], bool]) -> list[_HeadingSpan]:
    """Headings are two spaces apart, unless two known ones are only one apart."""
    spans = []
    for phrase in PHRASE.finditer(line):
        words = WORD.finditer(line, phrase.start(), phrase.end())
        word_spans = [_HeadingSpan(word.start(), word.end(), is_heading(word[0])) for word in words]
        is_known = is_heading(phrase[0])
        if not is_known and _known_count(word_spans) > 1:
            spans += word_spans
        else:
            spans.append(_HeadingSpan(phrase.start(), phrase.end(), is_known))
    return spans


def _edge(lines: list[str], start: int, end: int) -> int:
    """The place between two headings where fewest lines have text, and fewest a space between two words."""

    def crossings(at: int) -> tuple[int, int]:
        on_text = sum(bool(line[at : at + 1].strip()) for line in lines)
        between_words = sum(bool(re.fullmatch(r"\S \S", line[at - 1 : at + 2])) for line in lines)
        return on_text, between_words

    return min(range(start, end), key=crossings)


def _cells(line: str, edges: list[int]) -> list[str]:
    if any(line[at : at + 1].strip() for at in edges):
        return [line]
    return [line[start:end] for start, end in pairwise([0, *edges, None])]
