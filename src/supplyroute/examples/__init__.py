"""Example inputs that ship with the package."""

from importlib.resources import files
from typing import Literal

ExampleName = Literal["routing", "allocation", "prioritization"]


def example_text(kind: ExampleName) -> str:
    return (files(__name__) / f"{kind}.json").read_text(encoding="utf-8")
