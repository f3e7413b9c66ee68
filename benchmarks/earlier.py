"""Builds an earlier commit from git history, to be measured beside the present code."""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

PROJECT = Path(__file__).parents[1]
COMPILE = "import compileall, supplyroute; compileall.compile_dir(supplyroute.__path__[0], quiet=1)"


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


@contextmanager
def compared_pythons(description: str | None) -> Iterator[dict[str, Path]]:
    """The interpreters that the command line asks to have measured, by name. The present one is last."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    earlier = parser.add_mutually_exclusive_group()
    earlier.add_argument("--baseline", metavar="COMMIT", help="build this commit, and measure it too")
    earlier.add_argument("--python", type=Path, help="or measure what this interpreter has installed")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep that build here, or reuse it")
    given = parser.parse_args()

    with ExitStack() as builds:
        pythons = {}
        if given.baseline:
            pythons[given.baseline] = builds.enter_context(python_of(given.baseline, given.keep))
        if given.python:
            pythons["Baseline"] = given.python.absolute()
        pythons["Now"] = Path(sys.executable)

        for python in pythons.values():  # as an installed package is
            _run(python, "-c", COMPILE)
        yield pythons


def _run(*command: str | Path, given: bytes | None = None) -> bytes:
    done = subprocess.run(command, cwd=PROJECT, input=given, capture_output=True)
    if done.returncode:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stderr.decode()}")
    return done.stdout
