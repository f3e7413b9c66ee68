"""How long `supplyroute route` takes, from its start to its exit, on parts that need next to no solving.

Usage: python -m benchmarks.command --baseline 1c3a4db
"""

import json
import resource
import statistics
import subprocess
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from benchmarks.earlier import compared_pythons
from benchmarks.morning import print_table
from benchmarks.worldwide import Json

RUNS = 5


def part(*stocks: int) -> Json:
    """A week at a site for each stock, with a truck lane from the first to each of the others."""
    demand = {"weekly_forecast": {"2027-03-01": 500}, "forecast_error": {"cv": 0.2}}
    sites = [{"id": f"S{number}", "on_hand": stock} | demand for number, stock in enumerate(stocks)]
    lane = {"from": "S0", "mode": "truck", "cost": 900, "lead_days": 1}
    return {
        "part": {"id": "A", "units_per_pallet": 40, "pallets_per_truck": 26},
        "as_of": "2027-03-01",
        "horizon_days": 7,
        "shortage_cost": 5,
        "bol_fee": 0,
        "sites": sites,
        "truck_lanes": [lane | {"to": site["id"]} for site in sites[1:]],
    }


def run(python: Path, *arguments: str | Path) -> tuple[float, float]:
    """Seconds on the clock, and of CPU in all its processes."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    began = time.perf_counter()
    subprocess.run([python.with_name("supplyroute"), *arguments], check=True, stdout=subprocess.DEVNULL)
    seconds = time.perf_counter() - began
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return seconds, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    with compared_pythons(__doc__) as pythons, tempfile.TemporaryDirectory() as folder:
        idle, truck, workbook = (Path(folder) / name for name in ("idle.json", "truck.json", "truck.xlsx"))
        idle.write_text(json.dumps(part(1000)))
        truck.write_text(json.dumps(part(2000, 100)))
        run(next(iter(pythons.values())), "convert", truck, workbook)
        files = {"Nothing to move": idle, "One truck to send": truck, "The same from a workbook": workbook}

        times = {name: defaultdict(list) for name in pythons}
        for row, path in list(files.items()) * RUNS:
            for name, python in pythons.items():  # in turn, so that a busy moment weighs on all
                seconds, cpu_seconds = run(python, "route", path)
                times[name][f"{row} (s)"].append(seconds)
                times[name][f"{row} (CPU s)"].append(cpu_seconds)

    medians = {
        name: {row: statistics.median(each) for row, each in own.items()} for name, own in times.items()
    }
    print_table("the command", medians)


if __name__ == "__main__":
    main()
