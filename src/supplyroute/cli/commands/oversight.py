"""The commands that watch over a service's work: who did what, and calling it off."""

from itertools import islice
from typing import Annotated

import typer

import supplyroute
from supplyroute.cli.commands.ledger import DEFAULT_URL, AsJson, Part
from supplyroute.contracts.service.audit import AuditAction
from supplyroute.report.audit import print_audit
from supplyroute.report.terminal import print_json

Url = Annotated[str, typer.Option(help="The service.")]

commands = typer.Typer()


@commands.command()
def audit(
    action: Annotated[AuditAction | None, typer.Option(help="Only deeds of this sort.")] = None,
    by: Annotated[str | None, typer.Option(help="Only those of this user or key.")] = None,
    part: Part = None,
    entry: Annotated[str | None, typer.Option(help="Only those on the entry with this id.")] = None,
    limit: Annotated[int, typer.Option(min=0, help="The most records to show; 0 shows all.")] = 50,
    url: Url = DEFAULT_URL,
    as_json: Annotated[bool, typer.Option("--json", help="Print each record as a line of JSON.")] = False,
) -> None:
    """Show who did what on a service, newest first."""
    with supplyroute.Client(url) as service:
        records = islice(service.audit(action=action, by=by, part=part, entry_id=entry), limit or None)
        if as_json:
            for record in records:
                print_json(record.model_dump_json())
        else:
            print_audit(list(records))


@commands.command()
def cancel_batch(
    batch: Annotated[str, typer.Argument(help="The batch's id.")],
    spare_shared: Annotated[
        bool, typer.Option("--spare-shared", help="Leave the jobs that someone else still wants.")
    ] = False,
    url: Url = DEFAULT_URL,
    as_json: AsJson = False,
) -> None:
    """Cancel a batch's unfinished jobs, which keep their best plans."""
    with supplyroute.Client(url) as service:
        answer = service.cancel_batch(batch, spare_shared=spare_shared)
    if as_json:
        print_json(answer.model_dump_json())
    else:
        counts = answer.counts
        print(
            f"Jobs cancelled: {counts.cancelled}. Still queued or running: {counts.queued + counts.running}."
        )
