"""Writes files. Each appears whole or not at all."""

import os
from contextlib import suppress
from pathlib import Path

from supplyroute.contracts.base.problems import ProblemError, problem

TABLE_ENDINGS = (".xlsx", ".csv")
CHART_ENDINGS = (".svg", ".png", ".pdf")


def write_file(path: Path, content: bytes) -> None:
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise bad_output(f"{path} cannot be written: {error.strerror}.") from None


def bad_output(detail: str) -> ProblemError:
    return ProblemError(problem("unwritable-file", 400, detail))
