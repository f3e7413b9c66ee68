"""Builds an earlier commit from git history, to be measured beside the present code."""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PROJECT = Path(__file__).parents[1]


@contextmanager
def python_of(commit: str, keep_in: Path | None = None) -> Iterator[Path]:
    """The interpreter that has that commit installed. A build in `keep_in` stays there, and is used again."""
    full_name = _run("git", "rev-parse", "--verify", f"{commit}^{{commit}}").decode().strip()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (keep_in or Path(scratch)).resolve() / full_name
        finished = folder / ".built"  # so that an interrupted build is not taken for a whole one
        if not finished.exists():
            folder.mkdir(parents=True, exist_ok=True)
            _run("tar", "-x", "-C", folder, given=_run("git", "archive", full_name))
            _run("make", "-C", folder, "setup")
            finished.touch()
        yield folder / ".venv/bin/python"


def _run(*command: str | Path, given: bytes | None = None) -> bytes:
    done = subprocess.run(command, cwd=PROJECT, input=given, capture_output=True)
    if done.returncode:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stderr.decode()}")
    return done.stdout
