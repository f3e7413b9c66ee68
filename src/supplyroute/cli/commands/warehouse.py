"""The command that allocates parts from the warehouse."""

import typer

from supplyroute.cli.commands.flags import (
    Files,
    OutputFlags,
    Provisional,
    ReadingFlags,
    SolvingFlags,
    with_flag_groups,
)
from supplyroute.cli.run.inputs import Changes
from supplyroute.cli.run.solving import solve_files
from supplyroute.contracts.kinds import ALLOCATION

commands = typer.Typer()


@commands.command(ALLOCATION.command_name, help=f"{ALLOCATION.summary}.")
@with_flag_groups
def allocate(
    files: Files,
    reading: ReadingFlags,
    solving: SolvingFlags,
    output: OutputFlags,
    provisional: Provisional = False,
) -> None:
    raise typer.Exit(
        solve_files(ALLOCATION, files, Changes(reading), solving, output, provisional=provisional)
    )
