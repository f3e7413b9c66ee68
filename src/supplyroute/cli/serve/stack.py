"""The whole service on one machine: the store, the workers and the API."""

import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from supplyroute.cli.serve.children import Child
from supplyroute.cli.serve.listener import listen, url_of
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.service.settings import Settings
from supplyroute.contracts.service.webhooks import read_endpoints
from supplyroute.store.connection import Connection
from supplyroute.store.server.embedded import embedded_server

COMMAND = [sys.executable, "-P", "-m", "supplyroute"]
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@contextmanager
def running_store(data_dir: Path) -> Iterator[tuple[str, Child]]:
    """Gives the embedded server's URL and its process, once it answers."""
    with (
        embedded_server(data_dir) as server,
        closing(Child("store", server.command, dict(os.environ), [server.lock])) as store,
    ):
        while not server.is_ready():
            if not store.is_alive:
                detail = f"The store did not start; {server.log} says why."
                raise ProblemError(problem("store-failed", 500, detail))
            time.sleep(0.02)
        yield server.url, store


@contextmanager
def running_stack(
    settings: Settings, host: str, port: int, data_dir: Path, workers: int
) -> Iterator[tuple[str, list[Child]]]:
    """Gives the service's address and its processes. Requests wait at the port until the API is up."""
    environment = os.environ | {"SUPPLYROUTE_LOG_LEVEL": settings.log_level}
    if settings.redis_url is not None:
        Connection(settings)  # says now if the URL is unreadable, rather than in every child for ever
    elif settings.redis_min_replicas:
        detail = "SUPPLYROUTE_REDIS_MIN_REPLICAS is set, but the embedded server has no replicas."
        raise ProblemError(problem("redis-not-set", 422, detail))
    read_endpoints(settings)  # says now if they are at fault
    with ExitStack() as stack:
        listener = stack.enter_context(listen(settings, host, port))
        children = []
        if settings.redis_url is None:
            url, store = stack.enter_context(running_store(data_dir))
            children.append(store)
            environment = environment | {"SUPPLYROUTE_REDIS_URL": url}
        for name, options, fds in (
            ("worker", ["--workers", str(workers)], []),
            ("api", ["--fd", str(listener.fileno())], [listener.fileno()]),
        ):
            children.append(
                stack.enter_context(closing(Child(name, [*COMMAND, name, *options], environment, fds)))
            )
        for child in children[-2:]:
            stack.callback(child.ask_to_stop)
        yield url_of(listener), children


def interrupt_once() -> None:
    """Any stop signal raises KeyboardInterrupt, and later ones cannot cut the clean-up short."""

    def interrupt(*_: object) -> None:
        for stop in STOP_SIGNALS:
            signal.signal(stop, signal.SIG_IGN)
        raise KeyboardInterrupt

    for stop in STOP_SIGNALS:
        # Under nohup a hang-up stays ignored.
        if stop != signal.SIGHUP or signal.getsignal(stop) != signal.SIG_IGN:
            signal.signal(stop, interrupt)


def serve_forever(settings: Settings, host: str, port: int, data_dir: Path, workers: int) -> None:
    interrupt_once()
    try:
        with running_stack(settings, host, port, data_dir, workers) as (url, children):
            print(f"supplyroute is listening on {url} (routes at {url}/docs; Ctrl-C stops it)", flush=True)
            while True:
                time.sleep(0.2)
                for child in children:
                    child.restart_if_dead()
    except KeyboardInterrupt:
        return
