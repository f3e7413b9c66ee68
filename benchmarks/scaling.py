"""How a solve's gap, time and memory grow with sites, days and containers, beside an earlier commit.

Usage: python -m benchmarks.scaling --baseline 1c3a4db
"""

import argparse
import json
import math
import resource
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks import referee
from benchmarks.earlier import python_of
from benchmarks.synthetic import routing
from benchmarks.worldwide import Json, allocation

BREAKS_A_RULE = "breaks a rule"
COLUMNS = [
    "Part",
    "Seed",
    "Containers",
    "Code",
    "First plan (s)",
    "95% of the saving (s)",
    "Stopped (s)",
    "Cost",
    "Bound",
    "Gap",
    "Peak memory (MB)",
    "Referee",
]


class Row(NamedTuple):
    command: str
    make: Callable[[int], Json]
    seeds: range
    seconds: float = 30


def _routing(sites: int, days: int, boxes_per_week: float, parts: int = 1) -> Row:
    return Row(
        "route", partial(routing, sites=sites, days=days, boxes_per_week=boxes_per_week), range(1, 1 + parts)
    )


ROWS = {
    "4x35": _routing(4, 35, 1),
    "4x35-busy": _routing(4, 35, 20),
    "4x140": _routing(4, 140, 1),
    "10x35": _routing(10, 35, 1, parts=2),
    "20x35": _routing(20, 35, 1),
    "20x70": _routing(20, 70, 1, parts=2),
    "50x366": _routing(50, 366, 2),
    "lumpy": Row("allocate", partial(allocation, volume=0.6), range(21, 24), seconds=10),
}


def solve(python: Path, row: Row, document: Json) -> tuple[Json, float]:
    """The result, and the megabytes of the largest process that this one has started."""
    command = [str(python), "-m", "supplyroute", row.command, "-", "--json", "--time-limit", str(row.seconds)]
    done = subprocess.run(command, input=json.dumps(document), capture_output=True, text=True, check=True)
    return json.loads(done.stdout), resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024


def figures(result: Json, megabytes: float) -> list[str]:
    total = result["cost"]["total"]
    idle = result["do_nothing"]["total"]

    def seconds_to(cost: float) -> str:
        reached = (f"{point['seconds']:.2f}" for point in result["progress"] if point["total"] <= cost)
        return next(reached, "none")

    return [
        seconds_to(idle - 0.01),
        seconds_to(total + 0.05 * (idle - total)),
        f"{result['seconds']:.1f}",
        f"{total:,.0f}",
        f"{result['lower_bound']:,.0f}",
        f"{result['gap']:.1%}",
        f"{megabytes:.0f}",
    ]


def verdict(row: Row, document: Json, result: Json) -> str:
    """An earlier commit may divert a container that today's rules keep, and so seem cheaper."""
    if row.command != "route":
        return "not asked"
    try:
        exact = referee.price(referee.read(document), result["decisions"])["total"]
    except referee.BrokenRule:
        return BREAKS_A_RULE
    if abs(exact - result["cost"]["total"]) > 0.01:
        raise SystemExit(
            f"{result['part']}: reported {result['cost']['total']}, but the referee says {exact}"
        )
    return "agrees"


def measure(name: str, seed: int, pythons: dict[str, Path]) -> None:
    row = ROWS[name]
    document = row.make(seed)
    least_valid_cost = math.inf
    for code, python in pythons.items():
        with ProcessPoolExecutor(1) as pool:  # so that each solve has its own peak of memory
            result, megabytes = pool.submit(solve, python, row, document).result()
        said = verdict(row, document, result)
        _print([name, str(seed), str(len(document["containers"])), code, *figures(result, megabytes), said])
        if said != BREAKS_A_RULE:
            least_valid_cost = min(least_valid_cost, result["cost"]["total"])

    # The last is the present code.
    if said == BREAKS_A_RULE or result["lower_bound"] > least_valid_cost + 0.01:
        raise SystemExit(f"{result['part']}: the plan breaks a rule, or the bound is above a valid plan")


def _print(cells: list[str]) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def _arguments() -> Any:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scaling", description=__doc__.splitlines()[0])
    parser.add_argument("--baseline", metavar="COMMIT", help="build this commit, and measure it too")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep that build here, or reuse it")
    parser.add_argument(
        "--rows", nargs="+", choices=ROWS, default=list(ROWS), help="sites x days, or allocation"
    )
    parser.add_argument("--seed", type=int, default=0, help="is added to each part's seed")
    return parser.parse_args()


def main() -> None:
    given = _arguments()
    with ExitStack() as builds:
        pythons = {}
        if given.baseline:
            pythons[given.baseline] = builds.enter_context(python_of(given.baseline, given.keep))
        pythons["Now"] = Path(sys.executable)

        _print(COLUMNS)
        _print(["---"] * len(COLUMNS))
        for name in given.rows:
            for seed in ROWS[name].seeds:
                measure(name, given.seed + seed, pythons)


if __name__ == "__main__":
    main()
