"""Example inputs that ship with the package: a JSON file for each kind of job, and for some, sheets."""

import json
from importlib.resources import files
from typing import Any

PLAN = "plan"  # no kind of job, but a plan for the routing example


def example_text(name: str) -> str:
    file = files(__name__) / f"{name}.json"
    return file.read_text(encoding="utf-8") if file.is_file() else json.dumps(example(name), indent=2) + "\n"


def example(name: str) -> Any:
    """The body to post for a kind of job."""
    if name == "frontier":
        return {"instance": example("routing")}
    if name == "beat-plan":
        return {"instance": example("routing")} | example(PLAN)
    return json.loads((files(__name__) / f"{name}.json").read_bytes())


def example_sheets(kind: str) -> list[tuple[str, bytes]]:
    """A fuller example, as CSV files."""
    return [(file.name, file.read_bytes()) for file in (files(__name__) / "sheets" / kind).iterdir()]


def has_example_sheets(kind: str) -> bool:
    return (files(__name__) / "sheets" / kind).is_dir()
