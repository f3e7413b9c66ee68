"""The command that allocates parts from the warehouse."""

from pathlib import Path
from typing import Annotated

import typer

from supplyroute.cli.commands.flags import (
    Files,
    LedgerPath,
    NoLedger,
    OutputFlags,
    Provisional,
    ReadingFlags,
    SolvingFlags,
    with_flag_groups,
)
from supplyroute.cli.run.inputs import Changes, read_ledger
from supplyroute.cli.run.solving import solve_files
from supplyroute.contracts.kinds import ALLOCATION
from supplyroute.library.plan_file import PlanFile, read_plan

commands = typer.Typer()


@commands.command(ALLOCATION.command_name, help=f"{ALLOCATION.summary}.")
@with_flag_groups
def allocate(
    files: Files,
    reading: ReadingFlags,
    solving: SolvingFlags,
    output: OutputFlags,
    ledger: LedgerPath = None,
    no_ledger: NoLedger = False,
    pins: Annotated[
        Path | None, typer.Option("--pin", help="Keep the shipments in this file.", readable=False)
    ] = None,
    provisional: Provisional = False,
) -> None:
    changes = Changes(
        reading,
        {"use_ledger": False} if no_ledger else {},
        pins=read_plan(pins) if pins else PlanFile(),
        ledger=read_ledger(ledger) if ledger else None,
    )
    raise typer.Exit(solve_files(ALLOCATION, files, changes, solving, output, provisional=provisional))
