"""Keeps the example apart from real parts.

The mark is in the part number, so that it follows the part into re-solves, exports and the ledger.
"""

from typing import Any

EXAMPLE_SUFFIX = " (example)"


def is_example(part: str) -> bool:
    return part.endswith(EXAMPLE_SUFFIX)


def as_example(label: str) -> str:
    return label if is_example(label) else label + EXAMPLE_SUFFIX


def mark_as_example(document: Any) -> None:
    """Renames every part of an input that has not been checked yet."""
    if isinstance(document, list):
        for each in document:
            mark_as_example(each)
    elif isinstance(document, dict):
        for key, value in document.items():
            if key == "part" and isinstance(value, dict):
                value["id"] = as_example(value["id"])
            else:
                mark_as_example(value)
