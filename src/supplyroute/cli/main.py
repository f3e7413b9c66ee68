"""The commands. Those that run the service import it when they run, so that `route` starts quickly."""

import os
import sys
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from supplyroute.cli.commands import ledger, oversight, routing, sheets, warehouse
from supplyroute.cli.commands.flags import Workers
from supplyroute.cli.commands.kinds import add_missing_commands
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.kinds import POSTED_KINDS
from supplyroute.examples import DELAYS, PLAN, example_text
from supplyroute.library.solving import CORES
from supplyroute.report.files import bad_output
from supplyroute.report.terminal import print_problem

if TYPE_CHECKING:
    from supplyroute.contracts.service.settings import Settings

DATA_DIR = Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share") / "supplyroute"

ExampleName = str if TYPE_CHECKING else Literal[(*(kind.name for kind in POSTED_KINDS), PLAN, DELAYS)]
Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on; 0 picks a free one.")]
AllowNoKeys = Annotated[
    bool, typer.Option("--allow-no-keys", help="Listen beyond loopback even though there is no API key.")
]
StoreDir = Annotated[
    Path | None,
    typer.Option(
        help="The data folder, if SUPPLYROUTE_REDIS_URL is not set.", show_default="that of `serve`"
    ),
]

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


app.registered_commands += routing.commands.registered_commands
app.registered_commands += warehouse.commands.registered_commands
add_missing_commands(app)
app.add_typer(ledger.commands, name="ledger")
app.add_typer(oversight.commands)
app.add_typer(sheets.commands)


@app.command()
def example(
    kind: Annotated[
        ExampleName,  # type: ignore[valid-type]
        typer.Argument(
            help="The kind of job; `plan`, for one of the routing example; or `delays`, for it with delays."
        ),
    ] = "routing",
) -> None:
    """Print an example input to start from."""
    print(example_text(kind), end="")


@app.command()
def demo() -> None:
    """Start the whole service, post the example part, poll, print the plan and stop."""
    from supplyroute.cli.serve.demo import run_demo

    run_demo()


@app.command()
def serve(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    data_dir: Annotated[Path, typer.Option(help="Where the embedded server keeps jobs.")] = DATA_DIR,
    workers: Workers = CORES,
    allow_no_keys: AllowNoKeys = False,
) -> None:
    """Run the API, the workers and, unless SUPPLYROUTE_REDIS_URL is set, an embedded server."""
    from supplyroute.cli.serve.stack import serve_forever

    serve_forever(_service_settings(allow_no_keys), host, port, data_dir.expanduser(), workers)


@app.command()
def api(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    allow_no_keys: AllowNoKeys = False,
    fd: Annotated[int | None, typer.Option(hidden=True)] = None,
) -> None:
    """Run the API alone, on SUPPLYROUTE_REDIS_URL."""
    from supplyroute.cli.serve.http_server import run_api

    run_api(_service_settings(allow_no_keys), host, port, fd)


@app.command()
def worker(
    workers: Workers = CORES,
    alive_file: Annotated[Path | None, typer.Option(help="A file to touch while alive, for a probe.")] = None,
) -> None:
    """Run workers alone, on SUPPLYROUTE_REDIS_URL."""
    from supplyroute.worker.celery_worker import run_worker

    raise typer.Exit(run_worker(_service_settings(), workers, alive_file))


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(help="The file to write, or `-` for standard output.")],
    data_dir: StoreDir = None,
    force: sheets.Force = False,
) -> None:
    """Copy every job, the ledger and all else in the store to a file. The service may be running."""
    from supplyroute.cli.serve.backup import STANDARD_STREAM, back_up

    if file != STANDARD_STREAM and file.exists() and not (force and file.is_file()):
        raise bad_output(f"{file} is already there; pass --force to replace a file.")
    back_up(*_store_to_copy(data_dir), file)


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(help="A file that `backup` wrote, or `-` for standard input.")],
    data_dir: StoreDir = None,
    replace: Annotated[bool, typer.Option("--replace", help="Discard all that the store holds.")] = False,
) -> None:
    """Load a backup into an empty store, whole or not at all."""
    from supplyroute.cli.serve.backup import restore

    restore(*_store_to_copy(data_dir), file, replace=replace)


def _store_to_copy(data_dir: Path | None) -> tuple["Settings", Path]:
    settings = _service_settings()
    if data_dir and settings.redis_url:
        detail = "--data-dir and SUPPLYROUTE_REDIS_URL name two stores. Give only one."
        raise ProblemError(problem("store-ambiguous", 422, detail))
    return settings, (data_dir or DATA_DIR).expanduser()


def _service_settings(allow_no_keys: bool = False) -> "Settings":
    from supplyroute.cli.serve.logs import start_logging
    from supplyroute.contracts.service.settings import read_settings

    start_logging(settings := read_settings())
    return settings.model_copy(update={"allow_no_keys": allow_no_keys or settings.allow_no_keys})


def main() -> None:
    try:
        app(prog_name="supplyroute")
    except ProblemError as error:
        sys.exit(print_problem(error.problem))
