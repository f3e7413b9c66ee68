"""The command of a kind of job that needs no flags of its own."""

import typer

from supplyroute.cli.commands.flags import Files, OutputFlags, ReadingFlags, SolvingFlags, with_flag_groups
from supplyroute.cli.run.inputs import Changes
from supplyroute.cli.run.solving import solve_files
from supplyroute.contracts.kinds import POSTED_KINDS, Kind


def add_missing_commands(app: typer.Typer) -> None:
    """So that every kind of job has a command."""
    taken = {command.name for command in app.registered_commands}
    for kind in POSTED_KINDS:
        if kind.command_name not in taken:
            _add_command(app, kind)


def _add_command(app: typer.Typer, kind: Kind) -> None:
    @app.command(kind.command_name, help=f"{kind.summary}.")
    @with_flag_groups
    def solve(files: Files, reading: ReadingFlags, solving: SolvingFlags, output: OutputFlags) -> None:
        raise typer.Exit(solve_files(kind, files, Changes(reading), solving, output))
