"""Total realised cost on real demand, with and without late arrivals.

The optimiser, with nothing tuned, meets the one rule that did best on the year before. Beside them is the
floor that perfect hindsight sets. Every solve stops on a work limit, so the costs repeat on a busy machine.

Usage: python -m benchmarks.backtest FOLDER [--only POLICY ...], with the folder that `bakery` describes.
"""

import argparse
import json
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.bakery import EARLIER_FIRST_DAYS, FIRST_DAYS, cases
from benchmarks.synthetic import running_late
from benchmarks.worldwide import Json
from supplyroute.contracts.history.backtest_result import Replay
from supplyroute.contracts.kinds import REPLAY
from supplyroute.solver.backtest.replay import solve_replay
from supplyroute.solver.control import Control

NEVER_MET_SECONDS = 3600
REPLAY_DAYS = 84
HINDSIGHT_WORK_LIMIT = 5

# The values open to each of the rule's thresholds, and where the search for the best starts.
THRESHOLDS = {
    "price_limit": [0.06, 0.125, 0.25, 0.5, 1, 2, 100],
    "trigger_days": [-1, 0, 1, 2, 3, 4, 6],
    "padding_days": [0, 1, 2, 3, 4, 6],
    "lookahead_days": [14, 21, 28, 35],
    "keep_days": [0, 1, 2, 4],
    "top_up_days": [0, 1, 4, 7],
}
FIRST_RULE = {
    "price_limit": 0.5,
    "trigger_days": 1,
    "padding_days": 1,
    "lookahead_days": 28,
    "keep_days": 1,
    "top_up_days": 1,
}


def with_late_arrivals(case: Json, seed: int) -> Json:
    return case | {"instance": running_late(case["instance"]), "delay_seed": seed}


def replay(case: Json, options: Json | None = None, **policy: object) -> Replay:
    options = case["instance"]["options"] | {"time_limit_seconds": NEVER_MET_SECONDS} | (options or {})
    instance = case["instance"] | {"options": options, "shortage_half_life_days": 0}
    job = REPLAY.read(json.dumps(case | {"instance": instance, "replay_days": REPLAY_DAYS} | policy).encode())
    return solve_replay(job, Control())


def best_rule(earlier: list[Json], *, is_late: bool) -> Json:
    """Steps one threshold at a time, until no step to a neighbouring value lowers the total."""
    totals: dict[str, float] = {}

    def total(rule: Json) -> float:
        if str(rule) not in totals:
            totals[str(rule)] = sum(replay(case, thresholds=rule).cost.total for case in earlier)
            print(f"  earlier {totals[str(rule)]:12,.0f}", rule, flush=True)
        return totals[str(rule)]

    open_values = THRESHOLDS if is_late else THRESHOLDS | {"padding_days": [0]}
    best = FIRST_RULE if is_late else FIRST_RULE | {"padding_days": 0}
    before = None
    while best != before:
        before = best
        for name, values in open_values.items():
            place = values.index(best[name])
            neighbours = [best | {name: value} for value in values[max(place - 1, 0) : place + 2]]
            best = min([best, *neighbours], key=total)
    return best


def optimiser(case: Json, **options: object) -> Replay:
    return replay(case, {"work_limit": 1} | options, shortage_cost=case["instance"]["shortage_cost"])


def report(name: str, histories: list[Json], policy: Callable[[Json], Replay]) -> None:
    began = time.process_time()
    replays = [policy(case) for case in histories]
    costs = [dict(each.cost) | {"floor": each.lower_bound} for each in replays]

    keys = ["transport", "shortage", "total", *["floor"] * (name == "hindsight")]
    print(name, *(f"{key} {sum(cost[key] for cost in costs):,.0f}" for key in keys), sep="  ")
    print(f"  {keys[-1]} by case", *(f"{cost[keys[-1]]:,.0f}" for cost in costs))
    print(f"  {time.process_time() - began:.0f} s of CPU", flush=True)


def compare(histories: list[Json], earlier: list[Json], policies: list[str], *, is_late: bool) -> None:
    if "nothing" in policies:
        report("nothing", histories, replay)
    if "rule" in policies:
        rule = best_rule(earlier, is_late=is_late)
        print("The best rule on the earlier cases:", rule)
        report("rule", histories, lambda case: replay(case, thresholds=rule))
    if "optimiser" in policies:
        report("optimiser", histories, optimiser)
    if "replan" in policies:
        report("replan", histories, lambda case: optimiser(case, replan="daily"))
    if "hindsight" in policies:
        report("hindsight", histories, lambda case: replay(case, hindsight_work_limit=HINDSIGHT_WORK_LIMIT))


def main() -> None:
    policies = ["nothing", "rule", "optimiser", "replan", "hindsight"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", choices=policies, default=policies)
    args = parser.parse_args()

    histories = list(cases(args.folder, FIRST_DAYS))
    earlier = list(cases(args.folder, EARLIER_FIRST_DAYS)) if "rule" in args.only else []
    for case in histories:
        print(case["instance"]["part"]["id"], case["instance"]["as_of"], *case["actual_demand"])

    print("\nOn time")
    compare(histories, earlier, args.only, is_late=False)

    print("\nLate")
    late = [with_late_arrivals(case, seed) for seed, case in enumerate([*histories, *earlier])]
    compare(late[: len(histories)], late[len(histories) :], args.only, is_late=True)


if __name__ == "__main__":
    main()
