"""One reading of the farm's counters and of its present state."""

from dataclasses import dataclass

from supplyroute.store.connection import Connection, from_pairs
from supplyroute.store.outbox import Backlog, Outbox


@dataclass(frozen=True)
class FarmReading:
    counters: dict[tuple[str, ...], float]  # by name, label values and, in a histogram, bound or "sum"
    queued: int
    running: int
    slots: list[int]  # of each live worker
    used_bytes: int
    max_bytes: int
    backlogs: dict[str, Backlog]  # of each webhook's endpoint


def read_farm(connection: Connection) -> FarmReading:
    pairs, queued, running, workers, used_bytes, max_bytes = connection.run("read_farm")
    counters = {tuple(key.split("|")): float(value) for key, value in from_pairs(pairs).items()}
    slots = [int(worker.rpartition(":")[2]) for worker in workers]  # a worker's name ends in its slots
    backlogs = {name: Outbox(connection, name).backlog() for name in connection.endpoints}
    return FarmReading(counters, queued, running, slots, used_bytes, max_bytes, backlogs)
