"""What a solve process and its parent say to each other: one tag byte, then the content, if any.

Contents are split at line breaks, of which compact JSON has none.
"""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

# To the solve process
SOLVE = b"s"  # see `solve_message`
FIRST_PLAN = b"f"  # the same, for a brief solve
CANCEL = b"c"
PAUSE = b"z"
RESUME = b"g"

# From it
STARTED = b"t"  # the time limit in seconds
BEST_SO_FAR = b"b"  # a result
RESULT = b"r"
INCOMPLETE_RESULT = b"i"  # one that must not be cached
PROVISIONAL_RESULT = b"v"  # of a brief solve that did not get to its end
WAITING = b"w"  # one child job a line
PROBLEM = b"p"  # then, after a line break, the traceback if it was unforeseen


class SolveRequest(NamedTuple):
    kind: str
    input: bytes  # JSON
    outcomes: dict[str, Any]  # of its children, by input hash
    is_for_first_plan: bool


def solve_message(kind: str, text: str, outcomes: Mapping[str, str], *, first_plan: bool = False) -> bytes:
    """A line for the kind's name, one for the input, and one for each child: its hash and its outcome."""
    children = [f"{input_hash} {outcome}" for input_hash, outcome in outcomes.items()]
    return (FIRST_PLAN if first_plan else SOLVE) + "\n".join([kind, text, *children]).encode()


def read_solve_message(message: bytes) -> SolveRequest:
    kind, text, *children = message[1:].split(b"\n")
    outcomes = {}
    for line in children:
        input_hash, _, outcome = line.partition(b" ")
        outcomes[input_hash.decode()] = json.loads(outcome)
    return SolveRequest(kind.decode(), text, outcomes, message.startswith(FIRST_PLAN))
