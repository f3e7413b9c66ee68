"""The commands that take a routing instance: route it, or put a question to it."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from supplyroute.cli.commands import flags
from supplyroute.cli.run.inputs import Changes, read_bar, read_ledger, read_plan
from supplyroute.cli.run.plan_file import PlanFile
from supplyroute.contracts.kinds import BEAT_PLAN, FRONTIER, ROUTING

Part = Annotated[
    Path, typer.Argument(help="A routing input, as JSON or sheets; - reads standard input.", readable=False)
]
PlanPath = Annotated[
    Path, typer.Argument(help="A list of decisions, a result, or a sheet of decisions.", readable=False)
]
Pins = Annotated[Path | None, typer.Option("--pin", help="Keep the decisions in this file.", readable=False)]
Bars = Annotated[
    list[str] | None,
    typer.Option("--bar", help="Rule out moves, such as mode=team_truck or from=Reno,to=Austin."),
]
LedgerExport = Annotated[
    Path | None, typer.Option("--ledger", help="Apply this export of a ledger.", readable=False)
]
NoLedger = Annotated[bool, typer.Option("--no-ledger", help="Leave enacted decisions out.")]
ReplaceForecast = Annotated[
    bool,
    typer.Option("--replace-forecast", help="Plan on recent consumption where the forecast is far from it."),
]
MinSaving = Annotated[float | None, typer.Option(help="Leave out moves that save less money than this.")]

commands = typer.Typer()


def _changes(
    parts: list[str] | None,
    pins: Path | None,
    bars: list[str] | None,
    ledger: Path | None,
    no_ledger: bool,
    replace_forecast: bool,
    **options: Any,
) -> Changes:
    options |= {"use_ledger": False if no_ledger else None, "replace_forecast": replace_forecast or None}
    return Changes(
        options,
        parts or (),
        read_plan(pins) if pins else PlanFile(),
        list(map(read_bar, bars or ())),
        ledger=read_ledger(ledger) if ledger else None,
    )


@commands.command()
def route(
    files: flags.Files,
    as_json: flags.AsJson = False,
    url: flags.Url = None,
    time_limit: flags.TimeLimit = None,
    solver: flags.Solver = None,
    workers: flags.Workers = flags.CORES,
    no_cache: flags.NoCache = False,
    validate_only: flags.ValidateOnly = False,
    max_shortage: Annotated[
        float | None, typer.Option(help="Spend the least that leaves at most so many unit-days short.")
    ] = None,
    pins: Pins = None,
    bars: Bars = None,
    ledger: LedgerExport = None,
    no_ledger: NoLedger = False,
    replace_forecast: ReplaceForecast = False,
    parts: flags.Parts = None,
    out: flags.Out = None,
    settings: flags.Sets = None,
    min_saving: MinSaving = None,
    start: Annotated[
        Path | None,
        typer.Option(help="Start from the decisions in this file, such as yesterday's.", readable=False),
    ] = None,
    min_change_saving: Annotated[
        float | None, typer.Option(help="Keep to that plan, except for changes that save this much money.")
    ] = None,
) -> None:
    """Route parts, here or on a service."""
    from supplyroute.cli.run.solving import Farm, solve_files, validate_files

    options = {"time_limit_seconds": time_limit, "solver": solver, "max_shortage_unit_days": max_shortage}
    options |= {"min_saving": min_saving, "min_change_saving": min_change_saving}
    changes = _changes(parts, pins, bars, ledger, no_ledger, replace_forecast, **options)
    changes = replace(changes, settings=settings or (), start=read_plan(start) if start else None)
    if validate_only:
        raise typer.Exit(validate_files(ROUTING, files, changes, as_json=as_json))
    raise typer.Exit(
        solve_files(ROUTING, files, changes, Farm(url, workers, not no_cache), as_json=as_json, out=out)
    )


@commands.command()
def evaluate(
    part: Part,
    plan: PlanPath,
    as_json: flags.AsJson = False,
    url: flags.Url = None,
    ledger: LedgerExport = None,
    no_ledger: NoLedger = False,
    replace_forecast: ReplaceForecast = False,
    parts: flags.Parts = None,
    out: flags.Out = None,
) -> None:
    """Price a plan and list the rules it breaks."""
    from supplyroute.cli.run.evaluating import evaluate_file

    changes = _changes(parts, None, None, ledger, no_ledger, replace_forecast)
    changes = replace(changes, question={}, plan=read_plan(plan))
    raise typer.Exit(evaluate_file(part, changes, url, as_json=as_json, out=out))


@commands.command()
def beat(
    part: Part,
    plan: PlanPath,
    as_json: flags.AsJson = False,
    url: flags.Url = None,
    time_limit: flags.TimeLimit = None,
    solver: flags.Solver = None,
    no_cache: flags.NoCache = False,
    pins: Pins = None,
    bars: Bars = None,
    ledger: LedgerExport = None,
    no_ledger: NoLedger = False,
    replace_forecast: ReplaceForecast = False,
    parts: flags.Parts = None,
    out: flags.Out = None,
) -> None:
    """Look for a cheaper plan that leaves no more shortage than yours."""
    from supplyroute.cli.run.solving import Farm, solve_files

    options = {"time_limit_seconds": time_limit, "solver": solver}
    changes = _changes(parts, pins, bars, ledger, no_ledger, replace_forecast, **options)
    changes = replace(changes, question={}, plan=read_plan(plan))
    raise typer.Exit(
        solve_files(BEAT_PLAN, [part], changes, Farm(url, 1, not no_cache), as_json=as_json, out=out)
    )


@commands.command()
def frontier(
    files: flags.Files,
    rates: Annotated[
        list[float] | None, typer.Option("--rate", help="A shortage rate to solve at; give several.")
    ] = None,
    as_json: flags.AsJson = False,
    url: flags.Url = None,
    time_limit: flags.TimeLimit = None,
    solver: flags.Solver = None,
    workers: flags.Workers = flags.CORES,
    no_cache: flags.NoCache = False,
    pins: Pins = None,
    bars: Bars = None,
    ledger: LedgerExport = None,
    no_ledger: NoLedger = False,
    replace_forecast: ReplaceForecast = False,
    parts: flags.Parts = None,
    out: flags.Out = None,
    min_saving: MinSaving = None,
) -> None:
    """Trace transport cost against shortage, over a range of shortage rates."""
    from supplyroute.cli.run.solving import Farm, solve_files

    options = {"time_limit_seconds": time_limit, "solver": solver, "min_saving": min_saving}
    changes = _changes(parts, pins, bars, ledger, no_ledger, replace_forecast, **options)
    changes = replace(changes, question={"shortage_costs": rates or []})
    raise typer.Exit(
        solve_files(FRONTIER, files, changes, Farm(url, workers, not no_cache), as_json=as_json, out=out)
    )
