"""The commands. Each imports what it needs when it runs, so that `route` starts quickly."""

import logging
import os
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from supplyroute.cli.terminal import print_problem
from supplyroute.contracts.kinds import ALLOCATION, PRIORITIZATION, ROUTING, Kind
from supplyroute.contracts.options import SolverName
from supplyroute.contracts.problems import ProblemError
from supplyroute.contracts.settings import read_settings
from supplyroute.examples import ExampleName, example_text

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
DATA_DIR = Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share") / "supplyroute"

Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on; 0 picks a free one.")]
Workers = Annotated[int, typer.Option(min=1, help="Solves to run at once.", show_default="one per core")]

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"supplyroute {version('supplyroute')}")
        raise typer.Exit


@app.callback()
def commands(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Decide which containers to divert or expedite, and what to truck between plants."""


def _add_solve_command(name: str, kind: Kind) -> None:
    @app.command(name, help=f"{kind.summary}, here or on a service.")
    def solve(
        files: Annotated[
            list[Path], typer.Argument(help="JSON inputs; - reads standard input.", readable=False)
        ],
        as_json: Annotated[
            bool, typer.Option("--json", help="Print each result as one line of JSON.")
        ] = False,
        url: Annotated[str | None, typer.Option(help="Solve on the service at this address.")] = None,
        time_limit: Annotated[
            float | None, typer.Option(help="Seconds per solve; overrides the file.")
        ] = None,
        solver: Annotated[SolverName | None, typer.Option(help="Overrides the file.")] = None,
        workers: Workers = CORES,
    ) -> None:
        from supplyroute.cli.solving import solve_files

        given = {"time_limit_seconds": time_limit, "solver": solver}
        options = {key: value for key, value in given.items() if value is not None}
        raise typer.Exit(solve_files(kind, files, options, url=url, workers=workers, as_json=as_json))


_add_solve_command("route", ROUTING)
_add_solve_command("allocate", ALLOCATION)
_add_solve_command("prioritize", PRIORITIZATION)


@app.command()
def example(kind: Annotated[ExampleName, typer.Argument(help="The kind of job.")] = "routing") -> None:
    """Print an example input to start from."""
    print(example_text(kind), end="")


@app.command()
def demo() -> None:
    """Start the whole service, post the example part, poll, print the plan and stop."""
    from supplyroute.cli.demo import run_demo

    run_demo()


@app.command()
def serve(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    data_dir: Annotated[Path, typer.Option(help="Where the embedded Valkey keeps jobs.")] = DATA_DIR,
    workers: Workers = CORES,
) -> None:
    """Run the API, the workers and, unless SUPPLYROUTE_REDIS_URL is set, an embedded Valkey."""
    from supplyroute.cli.stack import serve_forever

    _start_logging()
    serve_forever(read_settings(), host, port, data_dir.expanduser(), workers)


@app.command()
def api(
    host: Host = "127.0.0.1", port: Port = 8000, fd: Annotated[int | None, typer.Option(hidden=True)] = None
) -> None:
    """Run the API alone, on SUPPLYROUTE_REDIS_URL."""
    from supplyroute.cli.http_server import run_api

    _start_logging()
    run_api(read_settings(), host, port, fd)


@app.command()
def worker(workers: Workers = CORES) -> None:
    """Run workers alone, on SUPPLYROUTE_REDIS_URL."""
    from supplyroute.worker.celery_worker import run_worker

    _start_logging()
    raise typer.Exit(run_worker(read_settings(), workers))


def _start_logging() -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("supplyroute").setLevel(read_settings().log_level.upper())


def main() -> None:
    try:
        app(prog_name="supplyroute")
    except ProblemError as error:
        sys.exit(print_problem(error.problem))
