"""Reads and checks the files named on the command line."""

import sys
from pathlib import Path
from typing import Any

from supplyroute.contracts.json_text import read_json
from supplyroute.contracts.kinds import Kind
from supplyroute.contracts.problems import ProblemError, problem
from supplyroute.contracts.validation import JobInput, validate


def read_input(kind: Kind, path: Path, options: dict[str, Any]) -> JobInput:
    """`options` override the file's."""
    try:
        data = sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()
    except OSError as error:
        raise ProblemError(problem("unreadable-file", 400, f"Cannot be read: {error.strerror}.")) from None
    document, faults = read_json(data)
    if options and isinstance(document, dict) and isinstance(document.setdefault("options", {}), dict):
        document["options"].update(options)
    return validate(kind.input, document, faults)
