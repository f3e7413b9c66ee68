"""The commands that write planning workbooks. Each imports the writers when it runs, as they are slow to."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from supplyroute.cli.commands.flags import Sets
from supplyroute.cli.run.inputs import NamedInput, name_of, print_refusals, read_drafts
from supplyroute.library.files import naming
from supplyroute.report.files import bad_output, write_file
from supplyroute.report.terminal import print_json, printable
from supplyroute.sheets.cells import File
from supplyroute.sheets.formats.archive import pack
from supplyroute.sheets.template_kinds import TemplateKind
from supplyroute.sheets.uploads import checked

Force = Annotated[bool, typer.Option("--force", help="Replace what is there.")]
SHEETS_HELP = "an .xlsx workbook, a .zip of CSV files, or a folder for them"

commands = typer.Typer()


@commands.command()
def convert(
    source: Annotated[
        Path, typer.Argument(metavar="IN", help="JSON, a workbook or a folder.", readable=False)
    ],
    target: Annotated[
        Path, typer.Argument(metavar="OUT", help=f"A .json file (- prints it), {SHEETS_HELP}.")
    ],
    force: Force = False,
    settings: Sets = None,
) -> None:
    """Turn JSON into sheets, or sheets into JSON, without loss."""
    from supplyroute.sheets.workbook.converting import as_json, as_sheets

    _refuse_to_replace(target, force)
    with naming(source):
        batch = read_drafts(source, None, settings or ())
    inputs = [NamedInput(name_of(draft, batch, source), checked(batch.kind, draft)) for draft in batch.drafts]
    if status := print_refusals(inputs):
        raise typer.Exit(status)
    if str(target) == "-":
        print_json(as_json(batch).decode().rstrip())
    elif target.suffix.lower() == ".json":
        write_file(target, as_json(batch))
        print(printable(f"Wrote {target}"))
    else:
        _save(target, lambda as_csv: as_sheets(batch, as_csv=as_csv))


@commands.command("template")
def write_template(
    target: Annotated[Path, typer.Argument(metavar="[OUT]", help=f"Where: {SHEETS_HELP}.")] = Path(
        "template.xlsx"
    ),
    kind: Annotated[TemplateKind, typer.Option(help="The kind of job.")] = "routing",  # type: ignore[valid-type]
    force: Force = False,
) -> None:
    """Write a filled-in example of the sheets to start from."""
    from supplyroute.sheets.workbook.template import template

    _refuse_to_replace(target, force)
    _save(target, lambda as_csv: template(kind, as_csv=as_csv))


def _refuse_to_replace(target: Path, force: bool) -> None:
    if not force and (any(target.glob("*.csv")) if target.is_dir() else target.exists()):
        raise bad_output(f"{target} is already there; pass --force to replace it.")


def _save(target: Path, files: Callable[[bool], list[File]]) -> None:
    from supplyroute.sheets.workbook.layouts import BY_SHEET_KEY, sheet_key

    ending = "" if target.is_dir() else target.suffix.lower()
    if ending == ".xlsx":
        write_file(target, files(False)[0][1])
    elif ending == ".zip":
        write_file(target, pack(dict(files(True))).getvalue())
    elif ending in (".csv", ".xls", ".ods", ".json") or str(target) == "-":
        raise bad_output(f"There are several tables, so {target} should be {SHEETS_HELP}.")
    else:
        for name, content in (written := dict(files(True))).items():
            write_file(target / name, content)
        for stale in target.glob("*.csv"):  # a table of the earlier input would be read with this one
            if stale.name not in written and sheet_key(stale.name) in BY_SHEET_KEY:
                stale.unlink()
    print(printable(f"Wrote {target}"))
