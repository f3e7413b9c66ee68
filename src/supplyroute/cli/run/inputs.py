"""Reads and checks the files named on the command line, with the changes that flags ask for."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from supplyroute.cli.commands.flags import ReadingFlags
from supplyroute.contracts.base.json_text import read_json
from supplyroute.contracts.base.problems import InputWarning, ProblemError, problem, suggestion
from supplyroute.contracts.base.validation import JobInput, validate
from supplyroute.contracts.kinds import ROUTING, Kind
from supplyroute.contracts.routing.controls import PATTERN_KEYS
from supplyroute.contracts.routing.ledger import LedgerFile
from supplyroute.contracts.service.batches import Draft, DraftBatch, Refusal, label_of
from supplyroute.library import files
from supplyroute.library.documents import set_options
from supplyroute.library.plan_file import PlanFile
from supplyroute.report.terminal import print_note, print_problem
from supplyroute.sheets.uploads import checked

Check = Callable[[JobInput], None]


@dataclass(frozen=True)
class Changes:
    reading: ReadingFlags
    options: dict[str, Any] = field(default_factory=dict)  # those that are not None override the file's
    pins: PlanFile = field(default_factory=PlanFile)
    bars: list[Any] = field(default_factory=list)
    ledger: LedgerFile | None = None
    start: PlanFile | None = None  # takes the place of the file's
    question: dict[str, Any] | None = None  # the fields that go beside the file, as `instance`
    plan: PlanFile | None = None  # the question's `decisions`


@dataclass(frozen=True)
class NamedInput:
    """An instance, or why it is refused, and where it came from."""

    name: str
    outcome: JobInput | Refusal
    warnings: Sequence[InputWarning] = ()  # of reading it


def read_inputs(kind: Kind, path: Path, changes: Changes, check: Check | None = None) -> list[NamedInput]:
    file_kind = kind if changes.question is None else ROUTING
    batch = read_drafts(path, file_kind, changes.reading.settings or ())
    return inputs_of(kind, batch, path, changes, check)


def inputs_of(
    kind: Kind, batch: DraftBatch, path: Path, changes: Changes, check: Check | None = None
) -> list[NamedInput]:
    labels = [label_of(draft.document) or "" for draft in batch.drafts]
    for plan in filter(None, (changes.pins, changes.plan, changes.start)):
        if unused := plan.check_parts(labels):
            print_note(f"warning: {unused}")

    inputs = []
    for draft in _chosen(batch.drafts, labels, changes.reading.parts or ()):
        changed = _changed(batch.kind, draft, changes)
        outcome = checked(kind, changed, lambda instance: prepared(instance, changes, check))
        inputs.append(NamedInput(name_of(draft, batch, path), outcome, draft.warnings))
    return inputs


def prepared(instance: JobInput, changes: Changes, check: Check | None) -> JobInput:
    if changes.ledger:
        instance = instance.with_ledger(changes.ledger.lookup).with_booked_room(changes.ledger.departures)
    if check:
        check(instance)
    return instance


def name_of(draft: Draft, batch: DraftBatch, path: Path) -> str:
    return f"{path}: {label_of(draft.document)}" if len(batch.drafts) > 1 else str(path)


def print_refusals(inputs: list[NamedInput]) -> int:
    """Gives the exit status. A fault in a row that parts share is told once."""
    status = 0
    first_told: dict[str, str] = {}
    for each in inputs:
        if not isinstance(each.outcome, Refusal):
            continue
        details = each.outcome.error
        if any(fault.cell for fault in details.errors):
            cells = str([(fault.cell, fault.message) for fault in details.errors])
            first = first_told.setdefault(cells, each.name)
            if first != each.name:
                details = details.model_copy(update={"detail": f"The same as {first}.", "errors": []})
        status = max(status, print_problem(details, each.name))
    return status


def read_drafts(path: Path, kind: Kind | None, settings: Sequence[str]) -> DraftBatch:
    given = {}
    for text in settings:
        name, sign, value = text.partition("=")
        if not sign:
            detail = f"--set should look like lead_days=10, not {text}."
            raise ProblemError(problem("invalid-setting", 422, detail))
        given[name.strip()] = value.strip()

    batch = files.read_drafts(path, kind, given)
    for warning in batch.warnings:
        print_note(f"{path}: warning: {warning.message}")
    return batch


def check_chosen(labels: list[str], parts: Sequence[str]) -> None:
    for part in parts:
        if part not in labels:
            hint = (
                suggestion(part, labels) if any(labels) else "this job takes all the rows that it is given."
            )
            raise ProblemError(problem("unknown-part", 422, f"There is no part {part}; {hint}"))


def _chosen(drafts: list[Draft], labels: list[str], parts: Sequence[str]) -> list[Draft]:
    check_chosen(labels, parts)
    return [draft for draft, label in zip(drafts, labels, strict=True) if not parts or label in parts]


def _changed(kind: Kind, draft: Draft, changes: Changes) -> Draft:
    document = draft.document
    set_options(kind, document, changes.options)
    if isinstance(document, dict):
        for key, rows in {"pinned": changes.pins.of(document), "barred": changes.bars}.items():
            if rows and isinstance(document.setdefault(key, []), list):
                document[key] += rows
        if changes.start:
            document["start"] = changes.start.of(document)

    if changes.question is None:
        return draft
    plan = {} if changes.plan is None else {"decisions": changes.plan.of(document)}
    return Draft({"instance": document} | changes.question | plan, draft.faults)


def read_ledger(path: Path) -> LedgerFile:
    with files.naming(path):
        _, content = files.read_one_file(path)
        return validate(LedgerFile, *read_json(content))


def read_bar(text: str) -> dict[str, str]:
    pairs = [pair.partition("=") for pair in re.split(r",\s*(?=\w+=)", text)]
    if not all(sign for _, sign, _ in pairs):
        detail = f"--bar should look like mode=team_truck or from=Reno,to=Austin, not {text}."
        raise ProblemError(problem("invalid-bar", 422, detail))

    bar = {key.strip(): value for key, _, value in pairs}
    if unknown := sorted(bar.keys() - set(PATTERN_KEYS)):
        detail = f"--bar cannot go by {unknown[0]}; {suggestion(unknown[0], PATTERN_KEYS)}"
        raise ProblemError(problem("invalid-bar", 422, detail))
    return bar
