"""Service parts: the exact method against marginal analysis.

Usage: python -m benchmarks.service_parts
"""

import json

import numpy as np

from benchmarks.worldwide import Json
from supplyroute.contracts.kinds import SERVICE_PARTS
from supplyroute.solver.control import Control
from supplyroute.solver.kinds import SOLVERS


def store(seed: int, parts: int, classes: int, distribution: str = "poisson", speed: float = 1) -> Json:
    """Costs and rates are lognormal. A third of the parts serve two or three classes."""
    draw = np.random.default_rng(seed)
    names = [f"P{number}" for number in range(parts)]
    served = [
        {"id": f"C{number}", "target": float(draw.choice([0.9, 0.95, 0.98])), "demand_per_day": {}}
        for number in range(classes)
    ]
    for name in names:
        count = min(draw.choice([1, 2, 3], p=[2 / 3, 2 / 9, 1 / 9]), classes)
        for number in draw.choice(classes, count, replace=False):
            served[number]["demand_per_day"][name] = speed * float(draw.lognormal(-3, 1.3))
    variances = {name: float(1 + draw.lognormal(-0.5, 0.8)) for name in names}
    return {
        "parts": [{"id": name, "unit_cost": round(float(draw.lognormal(4, 1.4)), 2)} for name in names],
        "stores": [{"id": "S", "lead_days": 10, "classes": served, "variance_to_mean": variances}],
        "distribution": distribution,
    }


def solve(document: Json) -> Json:
    job = SERVICE_PARTS.read(json.dumps(document).encode())
    return SOLVERS[SERVICE_PARTS.name](job, Control()).model_dump()


def against_greedy() -> None:
    options = {"options": {"time_limit_seconds": 10, "solver": "highs"}}
    for parts, classes, distribution, *speed in (
        (2500, 1, "poisson"),
        (2500, 20, "poisson"),
        (2500, 20, "negative_binomial"),
        (2500, 200, "poisson"),
        (30, 3, "poisson"),
        (30, 3, "poisson", 100),
        (2500, 20, "poisson", 100),
    ):
        results = [solve(store(seed, parts, classes, distribution, *speed) | options) for seed in range(5)]
        savings = [1 - each["investment"] / each["greedy_investment"] for each in results]
        print(
            f"{parts} parts, {classes} classes, {distribution} {speed or ''}: "
            f"worst gap {max(each['gap'] for each in results):.3%}, "
            f"longest {max(each['seconds'] for each in results):.1f} s, "
            f"saving {min(savings):.1%} to {max(savings):.1%}"
        )


if __name__ == "__main__":
    against_greedy()
