"""Races routing against the published MIP, one after the other, and has the referee price both plans.

Usage: python -m benchmarks.routing [PARTS] [PLOT.svg]
"""

import json
import subprocess
import sys
from statistics import geometric_mean

from benchmarks import published, referee
from benchmarks.plot import plot_race
from benchmarks.synthetic import routing
from benchmarks.worldwide import Json

BASELINE_SECONDS = 60
SHORTEST_TIME = 0.01


def route(document: Json, seconds: float) -> Json:
    options = ["--json", "--solver", "highs", "--time-limit", str(seconds)]
    command = [sys.executable, "-m", "supplyroute", "route", "-", *options]
    result = json.loads(
        subprocess.run(command, input=json.dumps(document), capture_output=True, text=True, check=True).stdout
    )
    exact = referee.price(referee.read(document), result["decisions"])["total"]
    if abs(exact - result["cost"]["total"]) > 0.01:
        raise SystemExit(
            f"{result['part']}: reported {result['cost']['total']}, but the referee says {exact}"
        )
    return result


def time_to(total: float, result: Json) -> float:
    reached = (point["seconds"] for point in result["progress"] if point["total"] <= total)
    return max(next(reached, BASELINE_SECONDS), SHORTEST_TIME)


def race(seed: int) -> Json:
    document = routing(seed)
    theirs = published.solve(referee.read(document), BASELINE_SECONDS)
    quick, ours = route(document, 1), route(document, 30)
    target = theirs["cost"]["total"]
    if ours["lower_bound"] > target + 0.01:
        raise SystemExit(f"{ours['part']}: the bound is above the baseline's plan")
    good = target + max(document["bol_fee"], 0.01 * target)
    times = time_to(good, theirs), time_to(good, ours), theirs["seconds"], max(ours["seconds"], SHORTEST_TIME)
    costs = target, quick["cost"]["total"], ours["cost"]["total"], ours["lower_bound"]
    print(ours["part"], *(f"{cost:10.0f}" for cost in costs), *(f"{time:8.2f}" for time in times), flush=True)
    return {
        "theirs": theirs,
        "quick": quick,
        "ours": ours,
        "good": good,
        "match": times[0] / times[1],
        "finish": times[2] / times[3],
    }


def main(parts: str = "8", plot: str | None = None) -> None:
    print("part   baseline     at 1 s    at 30 s      bound  match: b     ours finish: b    ours")
    races = [race(seed) for seed in range(1, int(parts) + 1)]
    baseline, quick = (sum(each[run]["cost"]["total"] for each in races) for run in ("theirs", "quick"))
    print(
        f"As good at 1 s: {sum(each['quick']['cost']['total'] <= each['good'] for each in races)} of {parts}"
    )
    print(f"Cost at 1 s over the baseline's: {quick / baseline:.4f}")
    print(f"Proved in 30 s: {sum(each['ours']['stop_reason'] == 'gap_reached' for each in races)} of {parts}")
    for measure in ("match", "finish"):
        print(f"Speed-up to {measure}: {geometric_mean(each[measure] for each in races):.1f}")
    if plot:
        by_difficulty = sorted(races, key=lambda each: each["theirs"]["seconds"])
        plot_race([by_difficulty[len(races) // 2], by_difficulty[-1]], plot)


if __name__ == "__main__":
    main(*sys.argv[1:])
