"""How routing's time and memory grow with sites, days and containers. Usage: python -m benchmarks.scaling"""

import resource
from concurrent.futures import ProcessPoolExecutor

from benchmarks.routing import route
from benchmarks.synthetic import routing

SECONDS = 30
# sites, days, boxes a week at a site
SIZES = [(4, 35, 1), (10, 35, 1), (20, 35, 1), (4, 140, 1), (4, 35, 20), (20, 70, 1), (50, 366, 2)]


def measure(size: tuple[int, int, float]) -> str:
    document = routing(1, *size)
    result = route(document, SECONDS)
    total, idle = result["cost"]["total"], result["do_nothing"]["total"]
    near = next(
        point["seconds"] for point in result["progress"] if point["total"] <= total + 0.05 * (idle - total)
    )
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    cells = (
        *size[:2],
        len(document["containers"]),
        f"{near:.2f}",
        f"{result['seconds']:.1f}",
        f"{result['gap']:.1%}",
    )
    return "| " + " | ".join(map(str, cells)) + f" | {megabytes:.0f} |"


if __name__ == "__main__":
    print("| Sites | Days | Containers | 95% of the saving (s) | Stopped (s) | Gap | Peak memory (MB) |")
    # A process for each size, so that each has its own peak.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for row in pool.map(measure, SIZES):
            print(row, flush=True)
