"""A morning's work on two workers, beside an earlier commit: a batch, a job behind it, and prioritization.

Usage: python -m benchmarks.morning --baseline 1c3a4db
"""

import argparse
import copy
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import httpx

from benchmarks.earlier import python_of
from benchmarks.farm import warm_up
from benchmarks.service import finished, service
from benchmarks.synthetic import routing
from benchmarks.worldwide import Json, prioritization

WORKERS = 2
BATCH_PARTS = 100
PRIORITIZED_PARTS = 25
SEEDS_APART = 1000  # so that no two values of --seed share a part
NEAR_FINAL = 1.01

# A row's figures for one version of the code, by name.
Figures = dict[str, float]


@dataclass(frozen=True)
class Setup:
    seed: int
    scale: float
    options: Json

    def seeds(self, first: int, count: int) -> range:
        first += self.seed * SEEDS_APART
        return range(first, first + max(round(count * self.scale), 2))


@dataclass(frozen=True)
class Look:
    """A batch at a moment when every part had a plan."""

    seconds: float
    totals: list[float]


def batch(client: httpx.Client, setup: Setup) -> Figures:
    parts = [routing(seed) | {"options": setup.options} for seed in setup.seeds(0, BATCH_PARTS)]
    began = time.monotonic()
    answer = client.post("/v1/batches", json={"instances": parts}).raise_for_status().json()

    looks: list[Look] = []
    while not answer["finished_at"]:
        if looks:  # each look takes time from the workers
            terms: Json = {"wait": max(0.5, (time.monotonic() - began) / 20)}
        else:  # a commit that makes no first plans passes over `until`, and answers at the batch's end
            terms = {"wait": 3600, "until": "planned"}
        answer = client.get(f"/v1/batches/{answer['id']}", params=terms).raise_for_status().json()
        counts = answer["counts"]
        if counts.get("planned", counts["succeeded"]) == len(parts):
            totals = [item["job"]["headline"]["cost"]["total"] for item in answer["items"]]
            looks.append(Look(time.monotonic() - began, totals))
    if answer["counts"]["succeeded"] != len(parts):
        raise RuntimeError(answer["counts"])

    first, final = looks[0], looks[-1]
    near = next(look for look in looks if sum(look.totals) <= NEAR_FINAL * sum(final.totals))
    headlines = [item["job"]["headline"] for item in answer["items"]]
    return {
        "Parts": len(parts),
        "Every part has a plan (s)": first.seconds,
        "Their total then, over the final total (%)": 100 * (sum(first.totals) / sum(final.totals) - 1),
        "Parts then within 1% of their own final cost": sum(
            early <= NEAR_FINAL * late for early, late in zip(first.totals, final.totals, strict=True)
        ),
        "Every part has a plan, within 1% of the final total (s)": near.seconds,
        "The batch ends (s)": final.seconds,
        "Proved": sum(headline["stop_reason"] == "gap_reached" for headline in headlines),
        "Final total": sum(final.totals),
    }


def single(client: httpx.Client, setup: Setup) -> Figures:
    """Three jobs in a row, while every worker is on a proof that will run to its limit."""
    endless = setup.options | {"relative_gap": 0, "absolute_gap": 0}
    first = setup.seed * SEEDS_APART
    parts = [routing(first + number, sites=10) | {"options": endless} for number in range(4 * WORKERS)]
    posted = client.post("/v1/batches", json={"instances": parts}).raise_for_status().json()
    time.sleep(5)

    waits = []
    for seed in range(first, first + 3):
        began = time.monotonic()
        job = finished(client, "routing", routing(seed) | {"options": {"work_limit": 1}})
        waits.append(time.monotonic() - began - job["result"]["seconds"])
        time.sleep(1)
    client.delete(f"/v1/batches/{posted['id']}")
    return {"Longest time besides solving (s)": max(waits), "Shortest (s)": min(waits)}


def prioritize(client: httpx.Client, setup: Setup) -> Figures:
    case = prioritization(setup.seeds(101, PRIORITIZED_PARTS)) | {"options": setup.options}
    changed = copy.deepcopy(case)
    changed["parts"][0]["sites"][0]["on_hand"] += 500

    figures: Figures = {"Parts": len(case["parts"])}
    for name, document in (("First run", case), ("One part changed", changed)):
        began = time.monotonic()
        job = finished(client, "prioritization", document)
        figures[f"{name} (s)"] = time.monotonic() - began
        figures[f"{name}: cost"] = job["result"]["cost"]["total"]
        figures[f"{name}: gap (%)"] = 100 * job["result"]["gap"]
        figures[f"{name}: child jobs"] = job["progress"]["total"]
    return figures


ROWS: dict[str, Callable[[httpx.Client, Setup], Figures]] = {
    "batch": batch,
    "single": single,
    "prioritization": prioritize,
}


def measure(row: str, python: Path, setup: Setup) -> Figures:
    """On a service of its own, so that the cache is empty."""
    with service(WORKERS, python) as client:
        warm_up(client, WORKERS)
        return ROWS[row](client, setup)


def print_table(row: str, columns: dict[str, Figures]) -> None:
    """As Markdown. With a baseline, the last column is the present figure over the baseline's."""
    has_baseline = len(columns) == 2
    lines = [[row.capitalize(), *columns, *["Ratio"] * has_baseline]]
    lines.append(["---"] * len(lines[0]))
    for name in columns["Now"]:
        values = [figures[name] for figures in columns.values()]
        ratio = f"{values[-1] / values[0]:.4f}" if values[0] else ""
        lines.append([name, *map(_shown, values), *[ratio] * has_baseline])
    print(*(f"| {' | '.join(line)} |" for line in lines), "", sep="\n", flush=True)


def _shown(value: float) -> str:
    return f"{value:,.0f}" if isinstance(value, int) or abs(value) >= 100 else f"{value:.2f}"


def _arguments() -> Any:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.morning", description=__doc__.splitlines()[0])
    parser.add_argument("--baseline", metavar="COMMIT", help="build this commit, and measure it too")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep that build here, or reuse it")
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=list(ROWS))
    parser.add_argument("--seed", type=int, default=0, help="picks the parts")
    parser.add_argument("--scale", type=float, default=1.0, help="the share of the parts to take")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="in place of the default")
    return parser.parse_args()


def main() -> None:
    given = _arguments()
    options = {"time_limit_seconds": given.time_limit} if given.time_limit else {}
    setup = Setup(given.seed, given.scale, options)

    with ExitStack() as builds:
        pythons = {}
        if given.baseline:
            pythons[given.baseline] = builds.enter_context(python_of(given.baseline, given.keep))
        pythons["Now"] = Path(sys.executable)

        for row in given.rows:
            print_table(row, {name: measure(row, python, setup) for name, python in pythons.items()})


if __name__ == "__main__":
    main()
