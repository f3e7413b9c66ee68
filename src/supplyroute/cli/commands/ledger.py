"""The commands that keep a service's ledger."""

import json
import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote

import typer

from supplyroute.cli.run.inputs import read_ledger, read_plan
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.routing.ledger import LedgerEntry
from supplyroute.report.terminal import print_json, printable

DEFAULT_URL = "http://127.0.0.1:8000"

Url = Annotated[str, typer.Option(help="The service that keeps the ledger.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the service's answer.")]
Note = Annotated[str | None, typer.Option(help="Your own words, such as who did it.")]
Part = Annotated[str | None, typer.Option(help="The part number.")]

commands = typer.Typer(no_args_is_help=True, help="Keep the ledger of decisions that have been carried out.")


@commands.command()
def enact(
    job: Annotated[str, typer.Argument(help="The job's id, as `route --url` prints it.")],
    ids: Annotated[list[str] | None, typer.Argument(help="The ids of its decisions, or of swaps.")] = None,
    due: Annotated[
        bool, typer.Option("--due", help="All that are due on its first day, with swaps whole.")
    ] = False,
    note: Note = None,
    url: Url = DEFAULT_URL,
    as_json: AsJson = False,
) -> None:
    """Record that a job's decisions have been carried out."""
    if not (ids or due):
        raise ProblemError(problem("nothing-named", 422, "Name the decisions to enact, or pass --due."))
    chosen, answer = list(ids or ()), {"entries": [], "added": 0}
    if due:
        found = _call(url, "GET", f"/v1/jobs/{quote(job, safe='')}", "result")
        if not (found["finished_at"] and "decisions" in (found["result"] or {})):
            detail = (
                f"The job has no final routing plan: it is {found['state']}, and of the kind {found['kind']}."
            )
            raise ProblemError(problem("no-plan", 409, detail))
        chosen += [_id_to_enact(move) for move in found["result"]["decisions"] if move["days_to_act"] == 0]
    if chosen:
        answer = _call(
            url, "POST", "/v1/ledger", "added", {"job_id": job, "decision_ids": chosen, "note": note}
        )
    _show(answer, as_json)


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
    request = ({"job_id": job} if job else {"part": part}) | {"decisions": given.of(part), "note": note}
    _show(_call(url, "POST", "/v1/ledger", "added", request), as_json)


@commands.command()
def take_back(
    entry: Annotated[str, typer.Argument(help="The entry's id.")],
    url: Url = DEFAULT_URL,
    as_json: AsJson = False,
) -> None:
    """Remove an entry."""
    answer = _call(url, "DELETE", f"/v1/ledger/{quote(entry, safe='')}", "id")
    _show(answer if as_json else {"entries": [answer]}, as_json, "Taken back")


@commands.command("list")
def list_entries(part: Part = None, url: Url = DEFAULT_URL, as_json: AsJson = False) -> None:
    """Show the entries, the last to arrive first."""
    _show(_export(url, part), as_json, "Ledger")


@commands.command()
def export(part: Part = None, url: Url = DEFAULT_URL) -> None:
    """Print the ledger as JSON, for `ledger import` or `route --ledger`."""
    print_json(json.dumps(_export(url, part), indent=1, ensure_ascii=False))


@commands.command("import")
def import_entries(
    file: Annotated[Path, typer.Argument(help="An export.", readable=False)],
    url: Url = DEFAULT_URL,
    as_json: AsJson = False,
) -> None:
    """Add an export's entries to the ledger."""
    _show(
        _call(url, "POST", "/v1/ledger/import", "added", json.loads(read_ledger(file).json_text())), as_json
    )


def _id_to_enact(move: dict[str, Any]) -> str:
    swap = (move.get("reason") or {}).get("swap")
    return str((swap or move)["id"])


def _export(url: str, part: str | None) -> dict[str, Any]:
    return _call(
        url, "GET", "/v1/ledger/export" + (f"?part={quote(part, safe='')}" if part else ""), "entries"
    )


def _call(url: str, method: str, path: str, expected: str, body: Any = None) -> dict[str, Any]:
    from supplyroute.library.client import Client

    with closing(Client(url)) as client:
        return client.call(method, path, (expected,), content=body and json.dumps(body))


def _show(answer: dict[str, Any], as_json: bool, title: str = "") -> None:
    from supplyroute.report.routing import print_entries

    if as_json:
        print_json(json.dumps(answer))
    else:
        entries = list(map(LedgerEntry.model_validate, answer["entries"]))
        print_entries(
            title or f"{answer['added']} new, {len(entries) - answer['added']} already entered", entries
        )
        for warning in answer.get("warnings", ()):
            print(printable(f"warning: {warning['message']}"), file=sys.stderr)
