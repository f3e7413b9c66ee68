"""The metrics of the whole farm. Redis holds them, so they outlive any process."""

from dataclasses import dataclass
from typing import get_args

from supplyroute.contracts.kinds import KINDS
from supplyroute.contracts.planning.results import BackendName, StopReason
from supplyroute.contracts.service.jobs import ENDED

# Each series starts at zero, or Prometheus would miss the first rise of the morning.
LABEL_VALUES: dict[str, tuple[str, ...]] = {
    "kind": tuple(KINDS),
    "solver": get_args(BackendName),
    "stop_reason": get_args(StopReason),
    "state": tuple(sorted(ENDED)),
    "reason": ("solver_crashed", "worker_lost", "handed_back"),
}


@dataclass(frozen=True)
class Metric:
    help: str
    labels: tuple[str, ...]
    buckets: tuple[float, ...] = ()  # none for a counter


FARM_METRICS = {
    "solve_seconds": Metric(
        "Seconds of solving per job.",
        ("kind", "solver"),
        (0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 20, 35, 65, 125, 310, 910, 3610),  # just over the usual limits
    ),
    "solve_gap_ratio": Metric(
        "The gap at which solves stopped, as a fraction of the cost.",
        ("kind", "solver"),
        (0.0001, 0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1),
    ),
    "queue_wait_seconds": Metric(
        "Seconds from a job's acceptance to its first start.",
        ("kind",),
        (0.01, 0.05, 0.25, 1, 5, 15, 60, 180, 600, 1800, 3600, 14400),
    ),
    "solves": Metric("Solves by why they stopped.", ("kind", "stop_reason")),
    "submissions": Metric("Inputs accepted, those of child jobs included.", ("kind",)),
    "cache_hits": Metric("Inputs answered from the cache.", ("kind",)),
    "jobs_ended": Metric("Jobs by their final state.", ("kind", "state")),
    "retries": Metric("Jobs put back in the queue.", ("kind", "reason")),
}
