"""What was assumed in reading an input from sheets.

It is said of one upload, and other uploads may share the job and its cached result. So it travels beside the
input, is no part of the hash, and joins a result's warnings only when the result is shown.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.base.validation import JobInput

# The member of a JSON input that holds them, for a client that has read the sheets itself.
READING_WARNINGS = "reading_warnings"
WARNING_LIST = TypeAdapter(list[InputWarning])
# Nearly every export has something that is not used. On each of its parts, that would only be noise.
HARMLESS_CODES = frozenset({"column_ignored", "sheet_ignored", "file_ignored"})


class ReadInput(NamedTuple):
    """A checked input, and what was assumed in reading it."""

    job: JobInput
    warnings: Sequence[InputWarning] = ()

    def document(self) -> dict[str, Any]:
        """As it is posted."""
        return beside(self.job.model_dump(mode="json", exclude_none=True), self.warnings)


def bearing_on_parts(warnings: Iterable[InputWarning]) -> list[InputWarning]:
    """A file's warning names only the first row that has its flaw, so it may bear on any of the parts."""
    return [warning for warning in warnings if warning.code not in HARMLESS_CODES]


def beside(document: dict[str, Any], warnings: Sequence[InputWarning]) -> dict[str, Any]:
    """An input's JSON, with the warnings if there are any."""
    if not warnings:
        return document
    return document | {READING_WARNINGS: [warning.model_dump() for warning in warnings]}


def with_reading_warnings(result: dict[str, Any], warnings: Sequence[InputWarning]) -> dict[str, Any]:
    """A result's JSON with them at the head of its own, and of those of each part's plan in it."""
    read = [warning.model_dump() for warning in warnings]
    own = [warning for warning in result.get("warnings", ()) if warning not in read]
    marked = result | {"warnings": read + own}
    if "plans" in result:
        marked["plans"] = [plan and with_reading_warnings(plan, warnings) for plan in result["plans"]]
    return marked
