"""Example inputs that ship with the package: a JSON file for each kind of job, and for some, sheets."""

import csv
import json
from importlib.resources import files
from typing import Any

PLAN = "plan"  # no kind of job, but a plan for the routing example
DELAYS = "delays"  # nor this, which is the routing example with late vessels and trains


def example_text(name: str) -> str:
    file = files(__name__) / f"{name}.json"
    return file.read_text(encoding="utf-8") if file.is_file() else json.dumps(example(name), indent=2) + "\n"


def example(name: str) -> Any:
    """The body to post for a kind of job."""
    if name == "frontier":
        return {"instance": example("routing")}
    if name == "beat-plan":
        return {"instance": example("routing")} | example(PLAN)
    if name == "fit-delays":
        return {"as_of": "2027-03-01", "history": _rows_of(name, "history.csv")}
    if name == DELAYS:
        return _with_delays(example("routing"))
    return json.loads((files(__name__) / f"{name}.json").read_bytes())


def _rows_of(kind: str, file: str) -> list[dict[str, str]]:
    lines = dict(example_sheets(kind))[file].decode().splitlines()
    return [{name: text for name, text in row.items() if text} for row in csv.DictReader(lines)]


def _with_delays(part: Any) -> Any:
    [port] = part["ports"]
    port["delay"] = {"late_share": 0.38, "mean_days_late": 5}
    for route in port["routes"]:
        if route["mode"] == "rail":
            route["delay"] = {"days": {"-1": 0.1, "0": 0.6, "1": 0.2, "3": 0.1}}

    vessels = {"2027-03-04": "Aurora 12E", "2027-03-08": "Boreas 7E", "2027-03-10": "Calypso 3E"}
    for box in part["containers"]:
        if box["port_eta"] in vessels:
            box["vessel"] = vessels[box["port_eta"]]
    return part


def example_sheets(kind: str) -> list[tuple[str, bytes]]:
    """A fuller example, as CSV files."""
    return [(file.name, file.read_bytes()) for file in (files(__name__) / "sheets" / kind).iterdir()]


def has_example_sheets(kind: str) -> bool:
    return (files(__name__) / "sheets" / kind).is_dir()
