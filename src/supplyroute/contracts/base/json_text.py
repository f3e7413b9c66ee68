"""Reads JSON as ERPs and editors write it."""

import json
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import Any

from supplyroute.contracts.base.problems import Fault, Location, ProblemError, fault, problem

MAX_NESTING = 32
MAX_VALUES = 2_000_000


class _RepeatedKeys(dict[str, Any]):
    """An object that named some keys more than once."""

    repeated: list[str]


_CONTAINERS = {dict, list, _RepeatedKeys}


def read_json(data: bytes) -> tuple[Any, list[Fault]]:
    """The document, in UTF-8, -16 or -32 with or without a byte-order mark, and its duplicate keys."""
    if data.count(b",") >= MAX_VALUES:
        detail = f"The input holds over {MAX_VALUES} values, counted by their commas."
        raise ProblemError(problem("too-many-values", 413, detail))
    try:
        document = json.loads(data.decode(json.detect_encoding(data)), object_pairs_hook=json_object)
        return document, list(duplicate_keys(document)) if _has_repeats(document) else []
    except UnicodeDecodeError as error:
        reason = f"byte {error.start} is not valid {error.encoding.upper()}; save the file as UTF-8"
    except json.JSONDecodeError as error:
        reason = (
            f"{error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}"
            if error.doc.strip()
            else "it is empty"
        )
    except RecursionError:
        reason = f"it is nested more than {MAX_NESTING} deep"
    except ValueError:
        reason = "it holds a number with thousands of digits"
    raise ProblemError(problem("malformed-json", 400, f"The input cannot be read as JSON: {reason}."))


def json_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A dict that remembers its repeated keys, for `duplicate_keys` to find."""
    members = dict(pairs)
    if len(members) == len(pairs):
        return members
    marked = _RepeatedKeys(members)
    marked.repeated = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]
    return marked


def _has_repeats(document: Any) -> bool:
    """Goes down level by level, and raises RecursionError below the deepest allowed."""
    level: list[Any] = [[document]]
    found = False
    for _ in range(MAX_NESTING + 1):
        children = chain.from_iterable(node.values() if isinstance(node, dict) else node for node in level)
        level = [child for child in children if type(child) in _CONTAINERS]
        if not level:
            return found
        found = found or _RepeatedKeys in map(type, level)
    raise RecursionError


def duplicate_keys(node: Any, location: Location = ()) -> Iterator[Fault]:
    if not isinstance(node, dict | list):
        return
    if isinstance(node, _RepeatedKeys):
        for key in node.repeated:
            yield fault((*location, key), node[key], "duplicate key: give it once")

    children = node.items() if isinstance(node, dict) else enumerate(node)
    for step, child in children:
        if isinstance(child, dict | list):
            yield from duplicate_keys(child, (*location, step))
