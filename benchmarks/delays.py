"""What delays and daily replanning cost in time, on usual parts. Usage: python -m benchmarks.delays"""

from statistics import geometric_mean, median
from typing import NamedTuple

import supplyroute
from benchmarks.synthetic import routing, running_late
from benchmarks.worldwide import Json

PARTS = 12
SECONDS = 3


class Run(NamedTuple):
    seconds_to_good_plan: float
    gap: float
    seconds_to_replan: float


def run(part: Json) -> Run:
    """A plan is good once it is within a fee or 1% of the last."""
    result = supplyroute.solve(part, time_limit_seconds=SECONDS, solver="highs")
    good = result.cost.total + max(part["bol_fee"], 0.01 * result.cost.total)
    reached = next(point.seconds for point in result.progress if point.total <= good)
    return Run(reached, result.gap, supplyroute.solve(part, replan="daily").seconds)


def summary(name: str, runs: list[Run]) -> str:
    cells = (
        name,
        f"{geometric_mean(each.seconds_to_good_plan for each in runs):.3f}",
        f"{median(each.gap for each in runs):.1%}",
        f"{median(each.seconds_to_replan for each in runs):.2f}",
        f"{max(each.seconds_to_replan for each in runs):.2f}",
    )
    return "| " + " | ".join(cells) + " |"


def main() -> None:
    supplyroute.solve(running_late(routing(0)), work_limit=2)  # so that no part pays for imports
    parts = [routing(seed) for seed in range(1, PARTS + 1)]

    print("| Arrivals | To a good plan (s) | Median gap | `replan`, median (s) | `replan`, longest (s) |")
    print(summary("On time", [run(part) for part in parts]), flush=True)
    print(summary("Late", [run(running_late(part)) for part in parts]))


if __name__ == "__main__":
    main()
