"""The one way in for an input of any form: JSON or sheets, one instance or many."""

from collections.abc import Callable, Mapping, Sequence

from supplyroute.contracts.base.json_text import read_json
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.base.validation import MAX_FAULTS, JobInput, validate
from supplyroute.contracts.kinds import Kind
from supplyroute.contracts.service.batches import Draft, DraftBatch, Refusal, label_of
from supplyroute.sheets.cells import File
from supplyroute.sheets.formats.archive import is_packed
from supplyroute.sheets.formats.file_names import may_be_sheets
from supplyroute.sheets.tables.records import with_cells
from supplyroute.sheets.together import json_drafts, with_left_out_cells


def are_sheets(files: Sequence[File]) -> bool:
    if len(files) != 1:
        return True
    name, data = files[0]
    is_json = name.lower().endswith((".txt", ".dat")) and data.lstrip(b"\xef\xbb\xbf \t\r\n")[:1] in (
        b"{",
        b"[",
    )
    return is_packed(data) or (may_be_sheets(name) and not is_json)


def read_upload(
    files: Sequence[File], max_bytes: int, kind: Kind | None = None, given: Mapping[str, str] | None = None
) -> DraftBatch:
    """Without a `kind`, the input itself shows which."""
    if not are_sheets(files):
        return read_json_file(files[0], kind, given)

    # The readers are slow to import, and a command that is given JSON needs none.
    from supplyroute.sheets.kinds import SHEET_KINDS
    from supplyroute.sheets.recognising import read_sheets

    if kind and kind not in SHEET_KINDS:
        raise ProblemError(problem("unsupported-media-type", 415, f"A {kind.name} job is posted as JSON."))
    return read_sheets(files, max_bytes, kind, given)


def read_json_file(file: File, kind: Kind | None, given: Mapping[str, str] | None) -> DraftBatch:
    if given:
        raise ProblemError(
            problem("unsupported-media-type", 422, "--set is for sheets; edit the JSON instead.")
        )
    _, content = file
    return json_drafts(*read_json(content), kind)


def only_draft(batch: DraftBatch, otherwise: str) -> Draft:
    if len(batch.drafts) != 1:
        raise ProblemError(
            problem("several-parts", 422, f"The input holds {len(batch.drafts)} parts; {otherwise}.")
        )
    return batch.drafts[0]


def checked(
    kind: Kind,
    draft: Draft,
    prepare: Callable[[JobInput], JobInput] = lambda instance: instance,
    most_faults: int = MAX_FAULTS,
) -> JobInput | Refusal:
    try:
        job = validate(kind.input, draft.document, draft.faults, most_faults)
        return prepare(with_left_out_cells(job, draft.document))
    except ProblemError as error:
        return Refusal(label_of(draft.document), with_cells(error.problem, draft.document))


def accepted(outcome: JobInput | Refusal) -> JobInput:
    if isinstance(outcome, Refusal):
        raise ProblemError(outcome.error)
    return outcome
