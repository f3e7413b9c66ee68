"""Arguments and flags that several commands share, in groups that a command takes whole."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from supplyroute.contracts.base.options import SolverName
from supplyroute.library.solving import CORES

Files = Annotated[
    list[Path],
    typer.Argument(
        help="JSON files, workbooks or folders of CSV files; - reads standard input.", readable=False
    ),
]
Sets = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="A row of the settings sheet, such as date_order=dmy."),
]
Url = Annotated[str | None, typer.Option(help="Use the service at this address.")]
LedgerPath = Annotated[
    Path | None, typer.Option("--ledger", help="Apply this export of a ledger.", readable=False)
]
NoLedger = Annotated[bool, typer.Option("--no-ledger", help="Leave enacted decisions out.")]
Provisional = Annotated[
    bool, typer.Option("--provisional", help="Stop at each part's first plan. With --url, proofs go on.")
]
Workers = Annotated[int, typer.Option(min=1, help="Solves to run at once.", show_default="one per core")]


@dataclass(frozen=True)
class ReadingFlags:
    parts: Annotated[
        list[str] | None, typer.Option("--part", help="Only this part, of a file that holds many.")
    ] = None
    settings: Sets = None


@dataclass(frozen=True)
class SolvingFlags:
    url: Url = None
    time_limit: Annotated[float | None, typer.Option(help="Seconds per solve; overrides the file.")] = None
    solver: Annotated[SolverName | None, typer.Option(help="Overrides the file.")] = None
    workers: Workers = CORES
    no_cache: Annotated[bool, typer.Option("--no-cache", help="With --url, solve afresh.")] = False
    validate_only: Annotated[
        bool, typer.Option("--validate-only", help="Check the files and solve nothing.")
    ] = False


@dataclass(frozen=True)
class OutputFlags:
    as_json: Annotated[bool, typer.Option("--json", help="Print each result as one line of JSON.")] = False
    out: Annotated[Path | None, typer.Option(help="Also save the results as this .xlsx or .csv file.")] = None
    charts: Annotated[
        Path | None, typer.Option(help="Also draw the charts, in this .svg, .png or .pdf file.")
    ] = None


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Shows Typer each field of a dataclass parameter as a flag of its own."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: each.annotation for name, each in own.items() if is_dataclass(each.annotation)
    }

    flat = []
    for name, parameter in own.items():
        members = inspect.signature(groups[name]).parameters.values() if name in groups else [parameter]
        flat += [member.replace(kind=inspect.Parameter.KEYWORD_ONLY) for member in members]

    @wraps(command)
    def grouped(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(
                **{field: values.pop(field) for field in inspect.signature(group).parameters}
            )
        command(**values)

    vars(grouped)["__signature__"] = inspect.Signature(flat)
    grouped.__annotations__ = {each.name: each.annotation for each in flat}
    return grouped
