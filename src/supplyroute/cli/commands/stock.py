"""The commands that set stock levels."""

from typing import Annotated

import typer

from supplyroute.cli.commands import flags
from supplyroute.cli.run.inputs import Changes
from supplyroute.contracts.kinds import SERVICE_PARTS, STOCK_TARGET

commands = typer.Typer()


@commands.command()
def stock_target(
    files: flags.Files,
    as_json: flags.AsJson = False,
    url: flags.Url = None,
    workers: flags.Workers = flags.CORES,
    no_cache: flags.NoCache = False,
    validate_only: flags.ValidateOnly = False,
    parts: flags.Parts = None,
    settings: flags.Sets = None,
    out: flags.Out = None,
    charts: flags.Charts = None,
    # Every solving command takes these, so that one script can call them all.
    _limit: Annotated[float | None, typer.Option("--time-limit", hidden=True)] = None,
    _solver: Annotated[str | None, typer.Option("--solver", hidden=True)] = None,
) -> None:
    """Set stock targets at a supplier hub, and say why the stock is needed."""
    from supplyroute.cli.run.solving import Farm, solve_files, validate_files

    changes, farm = Changes({}, parts or (), settings=settings or ()), Farm(url, workers, not no_cache)
    if validate_only:
        raise typer.Exit(validate_files(STOCK_TARGET, files, changes, as_json=as_json))
    raise typer.Exit(solve_files(STOCK_TARGET, files, changes, farm, as_json=as_json, out=out, charts=charts))


@commands.command()
def service_parts(
    files: flags.Files,
    as_json: flags.AsJson = False,
    url: flags.Url = None,
    time_limit: flags.TimeLimit = None,
    solver: flags.Solver = None,
    workers: flags.Workers = flags.CORES,
    no_cache: flags.NoCache = False,
    validate_only: flags.ValidateOnly = False,
    settings: flags.Sets = None,
    out: flags.Out = None,
    charts: flags.Charts = None,
) -> None:
    """Find the least stock of service parts that meets every fill-rate target."""
    from supplyroute.cli.run.solving import Farm, solve_files, validate_files

    changes = Changes({"time_limit_seconds": time_limit, "solver": solver}, settings=settings or ())
    if validate_only:
        raise typer.Exit(validate_files(SERVICE_PARTS, files, changes, as_json=as_json))
    farm = Farm(url, workers, not no_cache)
    raise typer.Exit(
        solve_files(SERVICE_PARTS, files, changes, farm, as_json=as_json, out=out, charts=charts)
    )
