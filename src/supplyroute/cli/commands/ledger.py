"""The commands that keep a service's ledger."""

from pathlib import Path
from typing import Annotated

import typer

import supplyroute
from supplyroute.cli.run.inputs import read_ledger
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.joint.ledger import TakenLoad
from supplyroute.contracts.routing.ledger import LedgerChange, LedgerFile
from supplyroute.library.plan_file import read_plan
from supplyroute.report.routing import print_entries
from supplyroute.report.terminal import print_json, print_note

DEFAULT_URL = "http://127.0.0.1:8000"

Url = Annotated[str, typer.Option(help="The service that keeps the ledger.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the service's answer.")]
Note = Annotated[str | None, typer.Option(help="Your own words, such as who did it.")]
Part = Annotated[str | None, typer.Option(help="The part number.")]

commands = typer.Typer(no_args_is_help=True, help="Keep the ledger of decisions that have been carried out.")


@commands.command()
def enact(
    job: Annotated[str, typer.Argument(help="The job's id, as a solve with `--url` prints it.")],
    ids: Annotated[list[str] | None, typer.Argument(help="The ids of its decisions, loads or swaps.")] = None,
    due: Annotated[
        bool, typer.Option("--due", help="All that are due on its first day, with swaps whole.")
    ] = False,
    plan: Annotated[
        str | None, typer.Option(help="The id of a provisional plan, as a solve with `--url` prints it.")
    ] = None,
    note: Note = None,
    url: Url = DEFAULT_URL,
    as_json: AsJson = False,
) -> None:
    """Record that a job's decisions or loads have been carried out."""
    if not (ids or due):
        raise ProblemError(problem("nothing-named", 422, "Name the decisions to enact, or pass --due."))
    with supplyroute.Client(url) as service:
        chosen = [*(ids or ()), *(_due_today(service.job(job), plan) if due else ())]
        change = service.enact(job, chosen, note=note, plan_id=plan)
    _show_change(change, as_json)


@commands.command()
def log(
    plan: Annotated[Path, typer.Argument(help="A list of decisions, or an object with one.", readable=False)],
    part: Annotated[str | None, typer.Option(help="The part number, if the file has none.")] = None,
    job: Annotated[str | None, typer.Option(help="A job of the part, to work out arrival dates.")] = None,
    note: Note = None,
    url: Url = DEFAULT_URL,
    as_json: AsJson = False,
) -> None:
    """Record moves that you decided yourself."""
    given = read_plan(plan)
    if len(named := given.parts()) > 1 and part not in named:
        raise ProblemError(
            problem("several-parts", 422, "The sheet has several parts; pick one with --part.")
        )
    part = part or (named[0] if named else given.part)
    with supplyroute.Client(url) as service:
        _show_change(service.log(given.of(part), job=job, part=part, note=note), as_json)


@commands.command()
def take_back(
    entry: Annotated[str, typer.Argument(help="The id of an entry, or of a load.")],
    url: Url = DEFAULT_URL,
    as_json: AsJson = False,
) -> None:
    """Remove an entry, or a whole load."""
    with supplyroute.Client(url) as service:
        removed = service.take_back(entry)
    if as_json:
        print_json(removed.model_dump_json())
    else:
        print_entries("Taken back", removed.entries if isinstance(removed, TakenLoad) else [removed])


@commands.command("list")
def list_entries(part: Part = None, url: Url = DEFAULT_URL, as_json: AsJson = False) -> None:
    """Show the entries, the last to arrive first."""
    ledger = _export(url, part)
    if as_json:
        print_json(ledger.model_dump_json())
    else:
        print_entries("Ledger", ledger.entries)


@commands.command()
def export(part: Part = None, url: Url = DEFAULT_URL) -> None:
    """Print the ledger as JSON, for `ledger import` or `route --ledger`."""
    print_json(_export(url, part).model_dump_json(indent=1))


@commands.command("import")
def import_entries(
    file: Annotated[Path, typer.Argument(help="An export.", readable=False)],
    url: Url = DEFAULT_URL,
    as_json: AsJson = False,
) -> None:
    """Add an export's entries to the ledger."""
    entries = read_ledger(file).entries
    with supplyroute.Client(url) as service:
        _show_change(service.import_ledger(entries), as_json)


def _due_today(job: "supplyroute.Job", plan_id: str | None) -> list[str]:
    if job.provisional and not plan_id:
        raise ProblemError(
            problem("no-plan", 409, "The job's plan is provisional. Name it with --plan, or wait.")
        )
    if not ((job.finished_at or job.provisional) and hasattr(job.result, "due")):
        detail = f"The job has no final routing plan: it is {job.state}, and of the kind {job.kind}."
        raise ProblemError(problem("no-plan", 409, detail))
    return [move.id for move in job.result.due()]


def _export(url: str, part: str | None) -> LedgerFile:
    with supplyroute.Client(url) as service:
        return LedgerFile(entries=service.ledger(part))


def _show_change(change: LedgerChange, as_json: bool) -> None:
    if as_json:
        print_json(change.model_dump_json())
        return
    print_entries(f"{change.added} new, {len(change.entries) - change.added} already entered", change.entries)
    for warning in change.warnings:
        print_note(f"warning: {warning.message}")
