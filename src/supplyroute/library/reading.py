"""Turns whatever a user holds (a model, a dict, a path or tables) into checked inputs."""

import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Protocol, cast

from supplyroute import examples
from supplyroute.contracts.base.json_text import duplicate_keys
from supplyroute.contracts.base.problems import ProblemError, problem, suggestion
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.kinds import KINDS, POSTED_KINDS, Kind, kind_of_input
from supplyroute.contracts.service.batches import Draft, DraftBatch, Refusal
from supplyroute.contracts.service.reading_warnings import ReadInput, beside
from supplyroute.library.documents import as_document, period_as_date, plain_table, set_options
from supplyroute.library.errors import InvalidInput, ReadingWarning, public_errors
from supplyroute.library.files import max_sheet_bytes, naming, read_drafts
from supplyroute.sheets.cells import File
from supplyroute.sheets.together import json_drafts
from supplyroute.sheets.uploads import accepted, checked, only_draft


class PandasTable(Protocol):
    """A pandas table. Pandas itself may not be installed."""

    @property
    def columns(self) -> Any: ...


Source = JobInput | Mapping[str, Any] | PandasTable | str | PathLike[str]
OneSource = Source | Sequence[Source]  # a list of one, as `read` gives

PACKAGE_FOLDER = str(Path(__file__).parents[1])


def read(
    source: Source,
    *,
    kind: str | None = None,
    settings: Mapping[str, Any] | None = None,
    skip_faulty: bool = False,
) -> list[Any]:
    """Reads and checks the inputs in a file. What it assumes or passes over is a `ReadingWarning`.

    Args:
        source: The path of a JSON file, a workbook, or a folder or zip of CSV files. Or a dict: of JSON's
            fields, or of pandas tables by sheet name. Or one table, for a kind that needs no other.
        kind: The kind of job, such as `"allocation"`. By default the input shows it.
        settings: Rows of the settings sheet, such as `{"date_order": "dmy"}`.
        skip_faulty: Leave out a faulty part, with a warning, instead of raising.

    Returns:
        A model for each part, such as a `RoutingInstance`; or one model, for a job of many parts.

    Raises:
        InvalidInput: The file, or one of its parts, has faults.
    """
    with public_errors():
        inputs = inputs_in(drafts_of(source, kind, settings), {}, skip_faulty=skip_faulty)
    return [each.job for each in inputs]


def example(kind: str = "routing") -> dict[str, Any]:
    """An input to start from, as a dict of JSON's fields."""
    with public_errors():
        return cast(dict[str, Any], examples.example(kind_named(kind).name))


def kind_named(name: str) -> Kind:
    names = [kind.name for kind in POSTED_KINDS]
    if name not in names:
        raise ProblemError(
            problem("unknown-kind", 422, f"There is no kind {name}; {suggestion(name, names)}")
        )
    return KINDS[name]


def drafts_of(source: Source, kind_name: str | None, settings: Mapping[str, Any] | None = None) -> DraftBatch:
    kind = kind_named(kind_name) if kind_name else None
    given = _as_cells(settings or {})
    if isinstance(source, str | PathLike):
        with naming(path := Path(source)):
            batch = read_drafts(path, kind, given)
    elif _are_tables(source):
        batch = _read_tables(source, kind, given)
    else:
        # A model is checked again, since one made by its constructor has had no checks between its fields.
        own_kind = kind_of_input(source) if isinstance(source, JobInput) else None
        document = as_document(source)
        batch = json_drafts(document, list(duplicate_keys(document)), kind or own_kind)

    for warning in batch.warnings:
        warn(warning.message)
    return batch


def inputs_in(batch: DraftBatch, options: Mapping[str, Any], *, skip_faulty: bool = False) -> list[ReadInput]:
    inputs = []
    for draft in batch.drafts:
        outcome = _checked(batch.kind, draft, options)
        if not isinstance(outcome, Refusal):
            inputs.append(ReadInput(outcome, draft.warnings))
        elif skip_faulty:
            warn(f"{outcome.label or 'A part'} is left out. {InvalidInput(outcome.error)}")
        elif len(batch.drafts) == 1:
            raise ProblemError(outcome.error)
        else:
            with naming(outcome.label or "A part"):
                raise ProblemError(outcome.error)
    return inputs


def one_input(source: OneSource, kind_name: str | None, options: Mapping[str, Any], advice: str) -> ReadInput:
    kind, draft = one_draft(source, kind_name, advice)
    return ReadInput(accepted(_checked(kind, draft, options)), draft.warnings)


def one_draft(source: OneSource, kind_name: str | None, advice: str) -> tuple[Kind, Draft]:
    """`advice` says what to do with an input of several parts."""
    sources = source if isinstance(source, list | tuple) else [source]
    if len(sources) != 1:
        detail = f"The list holds {len(sources)} inputs; {advice}." if sources else "The list is empty."
        raise ProblemError(problem("several-parts", 422, detail))
    batch = drafts_of(cast(Source, sources[0]), kind_name)
    return batch.kind, only_draft(batch, advice)


def each_source(sources: Source | Iterable[Source]) -> Iterable[Source]:
    is_one = isinstance(sources, JobInput | Mapping | str | PathLike) or _is_table(sources)
    return cast(Iterable[Source], [sources] if is_one else sources)


def batch_document(
    sources: Source | Iterable[Source], kind_name: str | None, options: Mapping[str, Any]
) -> dict[str, Any]:
    """A batch to post. Faults of sheets and repeated keys are raised here, as the service cannot see them."""
    document: dict[str, Any] = {"instances": []}
    for source in each_source(sources):
        # The first input's kind is that of them all.
        batch = drafts_of(source, document.get("kind", kind_name))
        document = {"kind": batch.kind.name, "name": batch.name, "priority": batch.priority} | document
        has_reading_faults = any(draft.faults for draft in batch.drafts)
        if has_reading_faults or isinstance(source, str | PathLike) or _are_tables(source):
            document["instances"] += [each.document() for each in inputs_in(batch, options)]
            continue
        for draft in batch.drafts:
            set_options(batch.kind, draft.document, options)
            document["instances"].append(beside(draft.document, draft.warnings))
    return document


def table_file(name: str, table: Any) -> File:
    """A pandas table as a CSV file. An index counts as columns if it has names."""
    table = plain_table(table).rename(columns=lambda heading: as_document(heading))
    for heading in table.columns[[str(dtype).startswith("period") for dtype in table.dtypes]]:
        table[heading] = table[heading].map(period_as_date)
    return f"{name}.csv", table.to_csv(index=False).encode()


def warn(message: str) -> None:
    """At the user's own line, however deep in the package it is raised."""
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_code.co_filename.startswith(PACKAGE_FOLDER):
        frame = frame.f_back
        level += 1
    warnings.warn(message, ReadingWarning, stacklevel=level)


def _checked(kind: Kind, draft: Draft, options: Mapping[str, Any]) -> JobInput | Refusal:
    set_options(kind, draft.document, options)
    return checked(kind, draft)


def _is_table(value: Any) -> bool:
    return hasattr(value, "columns")


def _are_tables(source: Any) -> bool:
    """One table, or tables by sheet name. The settings beside them may be a dict."""
    if not isinstance(source, Mapping):
        return _is_table(source)
    sheets = [each for name, each in source.items() if not _is_settings_dict(name, each)]
    return bool(sheets) and all(map(_is_table, sheets))


def _is_settings_dict(name: Any, value: Any) -> bool:
    return name == "settings" and isinstance(value, Mapping)


def _read_tables(source: Any, kind: Kind | None, given: Mapping[str, str]) -> DraftBatch:
    from supplyroute.sheets.recognising import read_sheets  # slow to import

    sheets = {"table": source} if _is_table(source) else source
    settings = {"decimal_mark": "point"}
    files = []
    for name, sheet in sheets.items():
        if _is_settings_dict(name, sheet):
            settings |= _as_cells(sheet)
        else:
            files.append(table_file(name, sheet))
    return read_sheets(files, max_sheet_bytes(), kind, settings | dict(given))


def _as_cells(settings: Mapping[str, Any]) -> dict[str, str]:
    """Settings as they would be typed into the sheet."""
    cells = {}
    for name, value in as_document(settings).items():
        if value is not None:
            cells[name] = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
    return cells
