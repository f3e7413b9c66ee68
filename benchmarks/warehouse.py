"""Allocation and prioritization through the service. Usage: python -m benchmarks.warehouse"""

import time
from operator import itemgetter
from statistics import mean, median

import httpx

from benchmarks.joint_mip import lower_bound, small_case
from benchmarks.service import finished, service
from benchmarks.worldwide import Json, allocation, prioritization


def allocate(client: httpx.Client, volume: float, seeds: range) -> None:
    options = {"options": {"time_limit_seconds": 10, "solver": "highs"}}
    results = [finished(client, "allocation", allocation(seed, volume) | options)["result"] for seed in seeds]
    gaps = [each["gap"] for each in results]
    print(
        f"Allocation at {volume} boxes a week: {sum(gap <= 0.01 for gap in gaps)} of {len(seeds)} within 1%,",
        f"median {median(each['seconds'] for each in results):.1f} s,",
        f"gaps {min(gaps):.2%} to {max(gaps):.2%}",
        flush=True,
    )


def against_one_mip(client: httpx.Client, seeds: range) -> None:
    options = {"options": {"time_limit_seconds": 5}}
    results = [finished(client, "prioritization", small_case(seed) | options)["result"] for seed in seeds]
    excess = [
        each["cost"]["total"] / lower_bound(small_case(seed)) - 1
        for seed, each in zip(seeds, results, strict=True)
    ]
    saving = mean(1 - each["cost"]["total"] / each["ranked_cost"]["total"] for each in results)
    print(
        f"{len(seeds)} small cases: at most {max(excess):.2%} over one MIP's bound,",
        f"mean saving over the ranking {saving:.1%}",
        flush=True,
    )


def prioritize(client: httpx.Client) -> None:
    case = prioritization(range(101, 126))
    for run in ("25 parts", "Again, one part changed"):
        began = time.monotonic()
        job = finished(client, "prioritization", case)
        result, errors = job["result"], sorted(each["net_saving_error"] for each in job["result"]["ranking"])
        worth = median(each["net_saving_per_load"] for each in result["ranking"])
        print(
            f"{run}: {time.monotonic() - began:.0f} s, {job['progress']['total']} child jobs,",
            f"gap {result['gap']:.1%},",
            f"saving over the ranking {1 - result['cost']['total'] / result['ranked_cost']['total']:.1%},",
            f"error a load: median {median(errors):.0f}, largest {errors[-1]:.0f},",
            f"median net saving a load {worth:.0f},",
            f"{sum(each['grant_certain'] for each in result['ranking'])} of {len(errors)} grants certain",
            flush=True,
        )
        case["parts"][0]["sites"][0]["on_hand"] += 500


def against_proved_reruns(client: httpx.Client, case: Json) -> None:
    """The usual values, beside those that come of giving every rerun to the proof."""
    rankings = []
    for options in ({}, {"rerun_work_limit": 3}):
        job = finished(client, "prioritization", case | {"options": options | {"work_limit": 1}})
        rankings.append(sorted(job["result"]["ranking"], key=itemgetter("part", "route", "depart")))

    pairs = list(zip(*rankings, strict=True))
    moved = [abs(usual["net_saving_per_load"] - proved["net_saving_per_load"]) for usual, proved in pairs]
    changed = sum(usual["loads_granted"] != proved["loads_granted"] for usual, proved in pairs)
    print(
        f"With every rerun given to the proof: {changed} of {len(pairs)} grants change,",
        f"net saving a load moves by a median of {median(moved):.0f} and at most {max(moved):.0f}",
        flush=True,
    )


if __name__ == "__main__":
    with service(workers=2) as running:
        allocate(running, 3, range(21, 41))
        allocate(running, 0.6, range(21, 24))
        against_one_mip(running, range(1, 7))
        prioritize(running)
        against_proved_reruns(running, prioritization(range(101, 104)))
