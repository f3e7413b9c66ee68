"""Reads and checks the files named on the command line, with the changes that flags ask for."""

import codecs
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from supplyroute.cli.run.plan_file import PlanFile
from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.json_text import read_json
from supplyroute.contracts.base.problems import Fault, ProblemError, invalid_input, problem, suggestion
from supplyroute.contracts.base.validation import JobInput, validate
from supplyroute.contracts.kinds import ROUTING, Kind
from supplyroute.contracts.routing.controls import PATTERN_KEYS
from supplyroute.contracts.routing.ledger import LedgerFile
from supplyroute.contracts.service.batches import Draft, DraftBatch, Refusal, label_of
from supplyroute.contracts.service.settings import read_settings
from supplyroute.report.terminal import print_problem, printable
from supplyroute.sheets.formats.file_names import has_other_ending, is_clutter, may_be_sheets
from supplyroute.sheets.uploads import are_sheets, checked, read_upload
from supplyroute.sheets.workbook.opening import File
from supplyroute.sheets.workbook.plans import read_decisions


@dataclass(frozen=True)
class Changes:
    options: dict[str, Any]  # those that are not None override the file's
    parts: Sequence[str] = ()  # only these, of a file's many
    pins: PlanFile = field(default_factory=PlanFile)
    bars: list[Any] = field(default_factory=list)
    question: dict[str, Any] | None = None  # the fields that go beside the file, as `instance`
    plan: PlanFile | None = None  # the question's `decisions`
    ledger: LedgerFile | None = None
    settings: Sequence[str] = ()  # NAME=VALUE, for sheets
    start: PlanFile | None = None  # takes the place of the file's


@dataclass(frozen=True)
class Source:
    """An instance, or why it is refused, and where it came from."""

    name: str
    outcome: JobInput | Refusal


def read_inputs(
    kind: Kind, path: Path, changes: Changes, check: Callable[[JobInput], None] = lambda _: None
) -> list[Source]:
    def prepare(instance: JobInput) -> JobInput:
        check(instance := instance.with_ledger(changes.ledger.lookup) if changes.ledger else instance)
        return instance

    batch = read_drafts(path, kind if changes.question is None else ROUTING, changes.settings)
    for plan in filter(None, (changes.pins, changes.plan, changes.start)):
        plan.check_parts([label_of(draft.document) or "" for draft in batch.drafts])
    drafts = [_changed(draft, changes) for draft in _chosen(batch.drafts, changes.parts)]
    return [
        Source(
            f"{path}: {label_of(draft.document)}" if len(batch.drafts) > 1 else str(path),
            checked(kind, draft, prepare),
        )
        for draft in drafts
    ]


def print_refusals(sources: list[Source]) -> int:
    """Gives the exit status. A fault in a row that parts share is told once."""
    status, first = 0, dict[str, str]()
    for source in sources:
        if isinstance(source.outcome, Refusal):
            details = source.outcome.error
            cells = str([(fault.cell, fault.message) for fault in details.errors])
            if (
                any(fault.cell for fault in details.errors)
                and first.setdefault(cells, source.name) != source.name
            ):
                details = details.model_copy(update={"detail": f"The same as {first[cells]}.", "errors": []})
            status = max(status, print_problem(details, source.name))
    return status


def read_drafts(path: Path, kind: Kind | None, settings: Sequence[str] = ()) -> DraftBatch:
    for text in (text for text in settings if "=" not in text):
        raise ProblemError(
            problem("invalid-setting", 422, f"--set should look like lead_days=10, not {text}.")
        )
    given = {name.strip(): value.strip() for name, _, value in (text.partition("=") for text in settings)}
    batch = read_upload(read_files(path), read_settings().max_body_bytes, kind, given)
    for warning in batch.warnings:
        print(printable(f"{path}: warning: {warning.message}"), file=sys.stderr)
    return batch


def _chosen(drafts: list[Draft], parts: Sequence[str]) -> list[Draft]:
    labels = [label_of(draft.document) or "" for draft in drafts]
    for part in (part for part in parts if part not in labels):
        raise ProblemError(
            problem("unknown-part", 422, f"There is no part {part}; {suggestion(part, labels)}")
        )
    return [draft for draft, label in zip(drafts, labels, strict=True) if not parts or label in parts]


def _changed(draft: Draft, changes: Changes) -> Draft:
    document = draft.document
    if isinstance(document, dict):
        options = {key: value for key, value in changes.options.items() if value is not None}
        for owner in _with_options(document) if options else ():
            if isinstance(owner.setdefault("options", {}), dict):
                owner["options"].update(options)
        for key, rows in {"pinned": changes.pins.of(document), "barred": changes.bars}.items():
            if rows and isinstance(document.setdefault(key, []), list):
                document[key] += rows
        if changes.start:
            document["start"] = changes.start.of(document)
    if changes.question is None:
        return draft
    plan = {} if changes.plan is None else {"decisions": changes.plan.of(document)}
    return Draft({"instance": document} | changes.question | plan, draft.faults)


def _with_options(document: dict[str, Any]) -> list[dict[str, Any]]:
    """The objects that a solve's options belong in. A fit to figures alone solves nothing."""
    row = Row(document)
    parts = [each.child("instance").fields for each in (row, *row.rows("cases")) if each.has("instance")]
    return parts or ([] if row.has("history") else [document])


def read_files(path: Path) -> list[File]:
    """A file, or those of a folder."""
    try:
        if str(path) == "-":
            return [("The input", sys.stdin.buffer.read())]
        if not path.is_dir():
            return [(path.name, path.read_bytes())]
        files = [_in_folder(each) for each in sorted(path.iterdir()) if not is_clutter(each.name)]
        return files if any(may_be_sheets(name) for name, _ in files) else []
    except OSError as error:
        raise ProblemError(problem("unreadable-file", 400, f"Cannot be read: {error.strerror}.")) from None


def _in_folder(path: Path) -> File:
    """What cannot be sheets comes without its content, so that a warning can name it."""
    if path.is_dir():
        return f"{path.name}/", b""
    return path.name, b"" if has_other_ending(path.name) else path.read_bytes()


def read_plan(path: Path) -> PlanFile:
    """A list of decisions, an object that has one, such as a result, or a sheet of them."""
    with naming(path):
        file = _one_file(path)
        if not file[1].removeprefix(codecs.BOM_UTF8).strip():
            detail = "The file is empty. For a plan with no moves, keep the header row, or write [] in JSON."
            raise ProblemError(problem("unreadable-file", 400, detail))
        if are_sheets([file]):
            return PlanFile(read_decisions(file, read_settings().max_body_bytes))
        document, faults = read_json(file[1])
        plan = {"decisions": document} if isinstance(document, list) else document
        if not (isinstance(plan, dict) and isinstance(plan.get("decisions"), list)):
            faults.append(Fault(path="decisions", value=None, message="should be a list of decisions"))
        if faults:
            raise invalid_input(faults)
    return PlanFile([(None, decision) for decision in plan["decisions"]], Row(plan).text("part"))


def _one_file(path: Path) -> File:
    if path.is_dir():
        raise ProblemError(problem("unreadable-file", 400, "Cannot be read: Is a directory."))
    return read_files(path)[0]


def read_ledger(path: Path) -> LedgerFile:
    with naming(path):
        return validate(LedgerFile, *read_json(_one_file(path)[1]))


def read_bar(text: str) -> dict[str, str]:
    pairs = [pair.partition("=") for pair in re.split(r",\s*(?=\w+=)", text)]
    if not all(sign for _, sign, _ in pairs):
        detail = f"--bar should look like mode=team_truck or from=Reno,to=Austin, not {text}."
        raise ProblemError(problem("invalid-bar", 422, detail))
    bar = {key.strip(): value for key, _, value in pairs}
    for key in sorted(bar.keys() - set(PATTERN_KEYS)):
        raise ProblemError(
            problem("invalid-bar", 422, f"--bar cannot go by {key}; {suggestion(key, PATTERN_KEYS)}")
        )
    return bar


@contextmanager
def naming(path: Path) -> Iterator[None]:
    try:
        yield
    except ProblemError as error:
        raise ProblemError(error.problem.model_copy(update={"detail": f"{path}: {error}"})) from None
