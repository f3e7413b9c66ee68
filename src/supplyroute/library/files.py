"""Reads files and folders as inputs that have not been checked yet."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.kinds import Kind
from supplyroute.contracts.service.batches import DraftBatch
from supplyroute.sheets.cells import File
from supplyroute.sheets.formats.file_names import has_other_ending, is_clutter, may_be_sheets
from supplyroute.sheets.uploads import are_sheets, read_json_file, read_upload

STANDARD_INPUT = Path("-")


def read_drafts(path: Path, kind: Kind | None, settings: Mapping[str, str]) -> DraftBatch:
    files = read_files(path)
    if are_sheets(files):
        return read_upload(files, max_sheet_bytes(), kind, settings)
    return read_json_file(files[0], kind, settings)


def max_sheet_bytes() -> int:
    from supplyroute.contracts.service.settings import read_settings  # slow to import

    return read_settings().max_body_bytes


def read_files(path: Path) -> list[File]:
    """A file, or those of a folder."""
    try:
        if path == STANDARD_INPUT:
            return [("The input", sys.stdin.buffer.read())]
        if not path.is_dir():
            return [(path.name, path.read_bytes())]
        files = [_in_folder(each) for each in sorted(path.iterdir()) if not is_clutter(each.name)]
        return files if any(may_be_sheets(name) for name, _ in files) else []
    except OSError as error:
        raise ProblemError(problem("unreadable-file", 400, f"Cannot be read: {error.strerror}.")) from None


def read_one_file(path: Path) -> File:
    if path.is_dir():
        raise ProblemError(problem("unreadable-file", 400, "Cannot be read: Is a directory."))
    return read_files(path)[0]


def _in_folder(path: Path) -> File:
    """What cannot be sheets comes without its content, so that a warning can name it."""
    if path.is_dir():
        return f"{path.name}/", b""
    return path.name, b"" if has_other_ending(path.name) else path.read_bytes()


@contextmanager
def naming(name: Path | str) -> Iterator[None]:
    """Says which file or part a problem is of."""
    try:
        yield
    except ProblemError as error:
        detail = f"{name}: {error.problem.detail}"
        raise ProblemError(error.problem.model_copy(update={"detail": detail})) from None
