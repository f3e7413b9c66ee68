"""Arguments and flags that several commands share."""

import os
from pathlib import Path
from typing import Annotated

import typer

from supplyroute.contracts.base.options import SolverName

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

Files = Annotated[
    list[Path],
    typer.Argument(
        help="JSON files, workbooks or folders of CSV files; - reads standard input.", readable=False
    ),
]
Parts = Annotated[list[str] | None, typer.Option("--part", help="Only this part, of a file that holds many.")]
Sets = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="A row of the settings sheet, such as date_order=dmy."),
]
Charts = Annotated[Path | None, typer.Option(help="Also draw the charts, in this .svg, .png or .pdf file.")]
Out = Annotated[Path | None, typer.Option(help="Also save the results as this .xlsx or .csv file.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print each result as one line of JSON.")]
Url = Annotated[str | None, typer.Option(help="Use the service at this address.")]
TimeLimit = Annotated[float | None, typer.Option(help="Seconds per solve; overrides the file.")]
Solver = Annotated[SolverName | None, typer.Option(help="Overrides the file.")]
Workers = Annotated[int, typer.Option(min=1, help="Solves to run at once.", show_default="one per core")]
NoCache = Annotated[bool, typer.Option("--no-cache", help="With --url, solve afresh.")]
ValidateOnly = Annotated[bool, typer.Option("--validate-only", help="Check the files and solve nothing.")]
