"""Errors as RFC 9457 problem details, and the warnings that do not stop a solve."""

import json
import math
import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any

from pydantic import Field

from supplyroute.contracts.base.fields import Output

Location = Sequence[str | int]
LONGEST_ECHO = 200


class Cell(Output):
    """A place in a spreadsheet."""

    sheet: str = Field(description="The sheet, or the CSV file.")
    row: int | None = Field(description="The row, from 1; null for the whole sheet.")
    column: str | None = Field(description="The column's letters; null for a whole row or a missing column.")
    heading: str | None = Field(description="The column's heading.")

    @property
    def reference(self) -> str:
        """As a formula would write it."""
        if self.row is None:
            return self.sheet
        return (
            f"{self.sheet}!{self.column}{self.row}" if self.column else f"{self.sheet}!{self.row}:{self.row}"
        )

    @property
    def in_words(self) -> str:
        if self.row is None and self.heading:
            return f"{self.sheet} {self.heading}"
        named = (
            f"{self.column} ({self.heading})" if self.column and self.heading else self.column or self.heading
        )
        return ", ".join(
            filter(None, [self.sheet, f"row {self.row}" if self.row else None, named and f"column {named}"])
        )


class Fault(Output):
    """One thing wrong with an input."""

    path: str = Field(description="Where it is, such as `sites[0].on_hand`; empty for the whole input.")
    value: Any = Field(None, description="What was found there, shortened if long.")
    message: str = Field(description="What is wrong and what would be right.")
    cell: Cell | None = Field(
        default=None, exclude_if=lambda cell: cell is None, description="Where it is, if the input is sheets."
    )

    @property
    def where(self) -> str:
        return self.cell.in_words if self.cell else self.path or "the input"

    @property
    def in_words(self) -> str:
        found = "" if self.value is None else f" (found {json.dumps(self.value, ensure_ascii=False)})"
        return f"{self.where}: {self.message}{found}"


class Problem(Output):
    """Why a request or a job failed (RFC 9457)."""

    type: str = Field(description="A stable identifier, `urn:supplyroute:problem:<code>`.")
    title: str = Field(description="The kind of problem, in words.")
    status: int = Field(description="The HTTP status that fits it.")
    detail: str = Field(description="What went wrong this time.")
    errors: list[Fault] = Field([], description="Every fault found in the input.")

    @property
    def is_input_at_fault(self) -> bool:
        return self.status in (400, 413, 422)


class InputWarning(Output):
    """A flaw in the input that the solve worked around."""

    code: str = Field(description="A stable identifier of the flaw.")
    path: str = Field(description="The field it concerns, such as `containers[3].site_eta`.")
    message: str = Field(description="What was found and what was done about it.")


class ProblemError(Exception):
    """A failure whose cause can be told to the user as it is.

    Attributes:
        problem: Its `type`, `status` and `detail`, as the API would give them.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.detail)
        self.problem = problem

    def __reduce__(self) -> tuple[Any, ...]:
        """So that it can cross from one process to another."""
        return type(self), (self.problem,)


def problem(code: str, status: int, detail: str, errors: Sequence[Fault] = ()) -> Problem:
    title = code.replace("-", " ").capitalize()
    return Problem(
        type=f"urn:supplyroute:problem:{code}", title=title, status=status, detail=detail, errors=list(errors)
    )


def invalid_input(faults: Sequence[Fault], *, has_more: bool = False) -> ProblemError:
    count = "1 fault" if len(faults) == 1 else f"{len(faults)} faults"
    detail = f"The input has over {count}; these are the first." if has_more else f"The input has {count}."
    return ProblemError(problem("invalid-input", 422, detail, faults))


def fault(location: Location, value: Any, message: str) -> Fault:
    return Fault(path=json_path(location), value=_echo(value), message=_encodable(message))


def json_path(location: Location) -> str:
    path = ""
    for step in location:
        if isinstance(step, int):
            path += f"[{step}]"
        elif re.fullmatch(r"[\w-]+", step):
            path += f".{step}" if path else step
        else:
            path += f"[{json.dumps(step[:LONGEST_ECHO])}]"
    return path


def nearest_name(name: str, known: Iterable[str]) -> str | None:
    """The known name that this one could be a slip for."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name[:LONGEST_ECHO].casefold().strip(), by_folded, n=1)
    return by_folded[nearest[0]] if nearest else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """Words that point from an unknown name to the nearest known one."""
    names = sorted(set(known))
    if nearest := nearest_name(name, names):
        return f"did you mean {nearest!r}?"
    if not names:
        return "none is defined"
    return "expected one of " + ", ".join(map(repr, names[:20])) + (", ..." if len(names) > 20 else "")


def _encodable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


def _echo(value: Any) -> Any:
    """The value in a form that is short and that JSON can carry."""
    if isinstance(value, dict | list):
        return f"{'an object' if isinstance(value, dict) else 'a list'} of {len(value)}"
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)
    if isinstance(value, str):
        return _encodable(value[:LONGEST_ECHO])
    return value
