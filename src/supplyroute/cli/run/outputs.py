"""Writes files. Each appears whole or not at all."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.kinds import Kind
from supplyroute.report.terminal import printable
from supplyroute.sheets.formats.saving import csv_bytes, xlsx_bytes
from supplyroute.sheets.kinds import result_pages


def check_export_path(out: Path | None, inputs: Sequence[Path]) -> None:
    check_output_path(out, inputs, "--out", (".xlsx", ".csv"))


def check_output_path(out: Path | None, inputs: Sequence[Path], flag: str, endings: Sequence[str]) -> None:
    """Before the solve, so that its time is not lost."""
    if out is None:
        return
    if out.suffix.lower() not in endings:
        raise bad_output(f"{flag} should end in {' or '.join(endings)}, unlike {out}.")
    if not out.parent.is_dir():
        raise bad_output(f"There is no folder {out.parent}.")
    if any(path.resolve() in (out.resolve(), out.resolve().parent) for path in inputs):
        raise bad_output(f"{out} is an input, or in an input's folder; name another file.")


def export(out: Path | None, kind: Kind, results: Sequence[dict[str, Any]]) -> None:
    if out and results:
        pages = result_pages(kind, results)
        write_file(out, xlsx_bytes(pages) if out.suffix.lower() == ".xlsx" else csv_bytes(pages[0]))
        print(printable(f"Saved {out}"), file=sys.stderr)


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
