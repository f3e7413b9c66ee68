"""One reading of the farm's counters and of its present state."""

from dataclasses import dataclass

from supplyroute.store.connection import Connection


@dataclass(frozen=True)
class FarmReading:
    counters: dict[tuple[str, ...], float]  # by name, label values and, in a histogram, bound or "sum"
    queued: int
    running: int
    slots: list[int]  # of each live worker
    used_bytes: int
    max_bytes: int


def read_farm(connection: Connection) -> FarmReading:
    pairs, queued, running, workers, used, most = connection.run("read_farm")
    counters = {
        tuple(key.split("|")): float(value) for key, value in zip(pairs[::2], pairs[1::2], strict=True)
    }
    slots = [int(worker.rpartition(":")[2]) for worker in workers]
    return FarmReading(counters, queued, running, slots, used, most)
