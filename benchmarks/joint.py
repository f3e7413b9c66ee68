"""Routes generated families together and part by part, and has the referee price both plans.

Usage: python -m benchmarks.joint [PARTS:SECONDS ...] [--seed N] [--seconds-alone S]
"""

import argparse
import json
import resource
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from benchmarks import joint_referee
from benchmarks.families import family
from benchmarks.worldwide import Json
from supplyroute.contracts.kinds import JOINT_ROUTING
from supplyroute.solver.control import Control
from supplyroute.solver.joint.solve import solve_joint_routing

SIZES = ["20:10", "100:60", "1000:600"]
HEADINGS = (
    *("Parts", "Limit (s)", "Do nothing", "Part by part", "Together", "Saving", "Gap"),
    *("First plan (s)", "Wall time (s)", "Peak memory (MB)", "Part by part (s)"),
)


def together(document: Json, seconds: float) -> Json:
    options = ["--json", "--solver", "highs", "--workers", "1", "--time-limit", str(seconds)]
    command = [sys.executable, "-m", "supplyroute", "route-together", "-", *options]
    done = subprocess.run(command, input=json.dumps(document), stdout=subprocess.PIPE, text=True, check=True)
    result: Json = json.loads(done.stdout)
    return result


def part_by_part(document: Json, seconds: float) -> list[list[Json]]:
    """Each part's decisions. Mixed boxes are left alone, and milk runs are filled first come, first served.

    A part is solved as a family of one, since routing cannot be told that a single day's run is partly full.
    """
    aboard = Counter(box["id"] for part in document["parts"] for box in part["containers"])
    taken: Counter[tuple[str, str, str]] = Counter()  # pallets, by a run's leg and departure
    plans = []
    for part in document["parts"]:
        alone = {
            "parts": [part],
            "barred": [{"container": box["id"]} for box in part["containers"] if aboard[box["id"]] > 1],
            "booked": [
                {"type": "milk_run", "from": origin, "to": to, "depart": depart, "pallets": pallets}
                for (origin, to, depart), pallets in taken.items()
            ],
            "options": {"time_limit_seconds": seconds, "solver": "highs"},
        }
        result = solve_joint_routing(JOINT_ROUTING.read(json.dumps(alone).encode()), Control())
        loads = [load.model_dump(mode="json") for load in result.loads]
        plans += joint_referee.plans_of(alone, loads)
        for load in loads:
            if load["type"] == "milk_run":
                taken[load["from"], load["to"], load["depart"]] += load["pallets"]
    return plans


def measure(size: str, seed: int, seconds_alone: float) -> str:
    parts, seconds = size.split(":")
    document = family(seed, int(parts))

    began = time.monotonic()
    result = together(document, float(seconds))
    wall_time = time.monotonic() - began
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024

    began = time.monotonic()
    plans = part_by_part(document, seconds_alone)
    time_apart = time.monotonic() - began

    apart = joint_referee.price(document, plans)["total"]
    total = joint_referee.price(document, joint_referee.plans_of(document, result["loads"]))["total"]
    if abs(total - result["cost"]["total"]) > 0.01:
        raise SystemExit(f"{parts} parts: reported {result['cost']['total']}, but the referee says {total}")
    if (result["lower_bound"] or 0) > apart + 0.01:
        raise SystemExit(f"{parts} parts: the bound is above the part-by-part plan")

    idle = result["do_nothing"]["total"]
    first_plan = next((point["seconds"] for point in result["progress"] if point["total"] < idle), None)
    cells = (
        *(parts, seconds, f"{idle:,.0f}", f"{apart:,.0f}", f"{total:,.0f}", f"{1 - total / apart:.1%}"),
        "none" if result["gap"] is None else f"{result['gap']:.1%}",
        "none" if first_plan is None else f"{first_plan:.2f}",
        *(f"{wall_time:.1f}", f"{megabytes:.0f}", f"{time_apart:.0f}"),
    )
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", default=SIZES, metavar="PARTS:SECONDS")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds-alone", type=float, default=1, help="the limit for each part by itself")
    arguments = parser.parse_args()

    print(f"| {' | '.join(HEADINGS)} |")
    each_size = partial(measure, seed=arguments.seed, seconds_alone=arguments.seconds_alone)
    # A process for each size, so that each has its own peak.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for row in pool.map(each_size, arguments.sizes):
            print(row, flush=True)


if __name__ == "__main__":
    main()
