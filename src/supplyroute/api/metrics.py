"""What Prometheus reads: the farm's metrics, the same from every replica, and this replica's requests."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import product

from prometheus_client import Histogram
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.core import Metric as Family
from prometheus_client.registry import Collector, CollectorRegistry
from redis import RedisError
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from supplyroute.contracts.service.metrics import FARM_METRICS, LABEL_VALUES, Metric
from supplyroute.store.connection import Connection
from supplyroute.store.farm import FarmReading, read_farm

HTTP_BUCKETS = (0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10)
METHODS = ("GET", "POST", "DELETE")

Counters = dict[tuple[str, ...], float]


class FarmCollector(Collector):
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def collect(self) -> Iterator[Family]:
        farm, is_up = None, False
        with suppress(RedisError):
            farm = read_farm(self._connection)
            self._connection.redis.check_ready()
            is_up = True
        yield GaugeMetricFamily(
            "supplyroute_store_up", "Whether this replica can write to Redis.", float(is_up)
        )
        if farm is None:
            return
        for name, help_text, value in (
            ("queue_depth", "Jobs waiting for a worker.", farm.queued),
            ("jobs_running", "Jobs that a worker holds.", farm.running),
            ("workers", "Workers heard from within a lease.", len(farm.slots)),
            ("worker_slots", "Solves that those workers can run at once.", sum(farm.slots)),
            ("store_used_bytes", "Memory that Redis uses.", farm.used_bytes),
            ("store_limit_bytes", "Memory past which new work is refused.", farm.max_bytes),
        ):
            yield GaugeMetricFamily(f"supplyroute_{name}", help_text, value)
        for name, metric in FARM_METRICS.items():
            counters = {key[1:]: value for key, value in farm.counters.items() if key[0] == name}
            family_of = _histogram if metric.buckets else _counter
            yield family_of(f"supplyroute_{name}", metric, counters)
        yield from _webhook_families(farm)


def _webhook_families(farm: FarmReading) -> Iterator[Family]:
    prefix = "supplyroute_webhook"
    tries = CounterMetricFamily(
        f"{prefix}_deliveries", "Tries to send an event.", labels=["endpoint", "outcome"]
    )
    waiting = GaugeMetricFamily(f"{prefix}_backlog", "Events not yet delivered.", labels=["endpoint"])
    oldest = GaugeMetricFamily(
        f"{prefix}_oldest_seconds", "The age of the oldest of them.", labels=["endpoint"]
    )
    for name, backlog in farm.backlogs.items():
        for outcome in ("delivered", "failed"):
            tries.add_metric([name, outcome], farm.counters.get(("webhook_deliveries", name, outcome), 0))
        waiting.add_metric([name], backlog.events)
        oldest.add_metric([name], backlog.oldest_seconds)
    yield from (tries, waiting, oldest)


def _every_series(metric: Metric) -> Iterator[tuple[str, ...]]:
    """Each is shown from zero on, or Prometheus would miss its first rise."""
    return product(*(LABEL_VALUES[label] for label in metric.labels))


def _counter(name: str, metric: Metric, counters: Counters) -> Family:
    family = CounterMetricFamily(name, metric.help, labels=metric.labels)
    for labels, value in (dict.fromkeys(_every_series(metric), 0.0) | counters).items():
        family.add_metric(labels, value)
    return family


def _histogram(name: str, metric: Metric, counters: Counters) -> Family:
    """The store counts a value in one bucket. Prometheus wants it in every higher one too."""
    series: dict[tuple[str, ...], dict[str, float]] = {labels: {} for labels in _every_series(metric)}
    for key, value in counters.items():
        series.setdefault(key[:-1], {})[key[-1]] = value

    family = HistogramMetricFamily(name, metric.help, labels=metric.labels)
    for labels, counts in series.items():
        total = counts.pop("sum", 0.0)
        buckets = []
        for upper in (*metric.buckets, math.inf):
            at_or_below = sum(count for bound, count in counts.items() if float(bound) <= upper)
            buckets.append((_label(upper), at_or_below))
        family.add_metric(labels, buckets, total)
    return family


def _label(bound: float) -> str:
    return "+Inf" if bound == math.inf else repr(float(bound))


class RequestTimer:
    """Kept in this process, so that it goes on counting while Redis is down."""

    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        self._seconds = Histogram(
            "supplyroute_http_request_seconds",
            "Seconds to answer, less any wait that the client asked for.",
            ["method", "route", "status"],
            buckets=HTTP_BUCKETS,
            registry=registry,
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        began = time.monotonic()
        status = 500  # unless an answer is sent
        state = scope.setdefault("state", {})  # where a long poll notes how long it waited

        async def note_status(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            await self._app(scope, receive, note_status)
        finally:
            # The route's pattern and never the path, which holds ids.
            route = getattr(scope.get("route"), "path", "other")
            method = scope["method"] if scope["method"] in METHODS else "other"
            seconds = time.monotonic() - began - state.get("waited", 0)
            self._seconds.labels(method, route, status).observe(seconds)
