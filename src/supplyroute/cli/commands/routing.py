"""The commands that take a routing instance: route it, or put a question to it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from supplyroute.cli.commands.flags import (
    Files,
    LedgerPath,
    NoLedger,
    OutputFlags,
    Provisional,
    ReadingFlags,
    SolvingFlags,
    Url,
    with_flag_groups,
)
from supplyroute.cli.run.evaluating import evaluate_file
from supplyroute.cli.run.inputs import Changes, read_bar, read_ledger
from supplyroute.cli.run.solving import solve_files
from supplyroute.contracts.kinds import BEAT_PLAN, FRONTIER, JOINT_ROUTING, ROUTING
from supplyroute.library.plan_file import PlanFile, read_plan

Part = Annotated[
    Path, typer.Argument(help="A part's input, as JSON or sheets; - reads standard input.", readable=False)
]
PlanPath = Annotated[
    Path, typer.Argument(help="A list of decisions, a result, or a sheet of decisions.", readable=False)
]
MinSaving = Annotated[float | None, typer.Option(help="Leave out moves that save less money than this.")]

commands = typer.Typer()


@dataclass(frozen=True)
class DataFlags:
    """What a plan comes on top of."""

    ledger: LedgerPath = None
    no_ledger: NoLedger = False
    replace_forecast: Annotated[
        bool,
        typer.Option(
            "--replace-forecast", help="Plan on recent consumption where the forecast is far from it."
        ),
    ] = False


@dataclass(frozen=True)
class ControlFlags:
    pins: Annotated[
        Path | None, typer.Option("--pin", help="Keep the decisions in this file.", readable=False)
    ] = None
    bars: Annotated[
        list[str] | None,
        typer.Option("--bar", help="Rule out moves, such as mode=team_truck or from=Reno,to=Austin."),
    ] = None


def _changes(reading: ReadingFlags, data: DataFlags, controls: ControlFlags, **options: Any) -> Changes:
    if data.no_ledger:
        options["use_ledger"] = False
    if data.replace_forecast:
        options["replace_forecast"] = True
    return Changes(
        reading,
        options,
        pins=read_plan(controls.pins) if controls.pins else PlanFile(),
        bars=list(map(read_bar, controls.bars or ())),
        ledger=read_ledger(data.ledger) if data.ledger else None,
    )


@commands.command("route")
@with_flag_groups
def route(
    files: Files,
    reading: ReadingFlags,
    solving: SolvingFlags,
    output: OutputFlags,
    data: DataFlags,
    controls: ControlFlags,
    max_shortage: Annotated[
        float | None, typer.Option(help="Spend the least that leaves at most so many unit-days short.")
    ] = None,
    min_saving: MinSaving = None,
    start: Annotated[
        Path | None,
        typer.Option(help="Start from the decisions in this file, such as yesterday's.", readable=False),
    ] = None,
    min_change_saving: Annotated[
        float | None, typer.Option(help="Keep to that plan, except for changes that save this much money.")
    ] = None,
    replan: Annotated[
        Literal["daily"] | None,
        typer.Option(help="Choose today's moves knowing that you plan again tomorrow."),
    ] = None,
    provisional: Provisional = False,
) -> None:
    """Route parts, here or on a service."""
    changes = _changes(
        reading,
        data,
        controls,
        max_shortage_unit_days=max_shortage,
        min_saving=min_saving,
        min_change_saving=min_change_saving,
        replan=replan,
    )
    changes = replace(changes, start=read_plan(start) if start else None)
    raise typer.Exit(solve_files(ROUTING, files, changes, solving, output, provisional=provisional))


@commands.command("route-together")
@with_flag_groups
def route_together(
    files: Files,
    reading: ReadingFlags,
    solving: SolvingFlags,
    output: OutputFlags,
    data: DataFlags,
    controls: ControlFlags,
    start: Annotated[
        Path | None,
        typer.Option(help="Start from the loads in this file, such as yesterday's.", readable=False),
    ] = None,
    compare: Annotated[
        bool,
        typer.Option("--compare", help="Also plan each part alone, and say what planning together saves."),
    ] = False,
) -> None:
    """Route parts together: they share containers, trucks, milk runs and floor space."""
    changes = _changes(reading, data, controls, compare_part_by_part=compare or None)
    changes = replace(changes, start=read_plan(start) if start else None)
    raise typer.Exit(solve_files(JOINT_ROUTING, files, changes, solving, output))


@commands.command("evaluate")
@with_flag_groups
def evaluate(
    part: Part,
    plan: PlanPath,
    reading: ReadingFlags,
    output: OutputFlags,
    data: DataFlags,
    url: Url = None,
    together: Annotated[
        bool,
        typer.Option(
            "--together", help="Price the parts as one, as is done anyway for route-together's plans."
        ),
    ] = False,
) -> None:
    """Price a plan and list the rules it breaks."""
    given = read_plan(plan)
    given = replace(given, is_joint=given.is_joint or together)
    changes = replace(_changes(reading, data, ControlFlags()), question={}, plan=given)
    raise typer.Exit(evaluate_file(part, changes, url, output))


@commands.command("beat")
@with_flag_groups
def beat(
    part: Part,
    plan: PlanPath,
    reading: ReadingFlags,
    solving: SolvingFlags,
    output: OutputFlags,
    data: DataFlags,
    controls: ControlFlags,
) -> None:
    """Look for a cheaper plan that leaves no more shortage than yours."""
    changes = replace(_changes(reading, data, controls), question={}, plan=read_plan(plan))
    raise typer.Exit(solve_files(BEAT_PLAN, [part], changes, solving, output))


@commands.command("frontier")
@with_flag_groups
def frontier(
    files: Files,
    reading: ReadingFlags,
    solving: SolvingFlags,
    output: OutputFlags,
    data: DataFlags,
    controls: ControlFlags,
    rates: Annotated[
        list[float] | None, typer.Option("--rate", help="A shortage rate to solve at; give several.")
    ] = None,
    min_saving: MinSaving = None,
) -> None:
    """Trace transport cost against shortage, over a range of shortage rates."""
    changes = _changes(reading, data, controls, min_saving=min_saving)
    changes = replace(changes, question={"shortage_costs": rates or []})
    raise typer.Exit(solve_files(FRONTIER, files, changes, solving, output))
