"""What is done to every input between reading it and hashing it."""

from dataclasses import replace

from supplyroute.api.body import Upload
from supplyroute.contracts.base.json_text import read_json
from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.base.validation import JobInput, validate
from supplyroute.contracts.joint.faulty_parts import left_out_row
from supplyroute.contracts.joint.instance import LeftOutPart
from supplyroute.contracts.joint.sharing import sharing_of
from supplyroute.contracts.kinds import ROUTING, Kind
from supplyroute.contracts.service.batches import (
    MAX_FAULTS_PER_INSTANCE,
    BatchRemainder,
    BatchRequest,
    Draft,
    DraftBatch,
    Refusal,
    batch_in,
    draft_in,
    refuse_if_over,
)
from supplyroute.contracts.service.example_parts import mark_as_example
from supplyroute.contracts.service.reading_warnings import ReadInput
from supplyroute.contracts.service.settings import Settings
from supplyroute.sheets.uploads import accepted, checked, only_draft, read_upload
from supplyroute.sheets.workbook.template import template
from supplyroute.solver.kinds import check
from supplyroute.store.daily.holds import Holds
from supplyroute.store.ledger import Ledger


class Intake:
    def __init__(self, ledger: Ledger, settings: Settings) -> None:
        self._ledger, self._settings = ledger, settings
        self._holds = Holds(ledger.connection)

    def job(self, kind: Kind, upload: Upload) -> tuple[ReadInput, list[InputWarning]]:
        """With every warning of the upload, the harmless ones too."""
        if isinstance(upload, bytes):
            draft = draft_in(*read_json(upload))
            return self.draft(kind, draft), list(draft.warnings)

        batch = read_upload(upload, self._settings.max_body_bytes, kind)
        draft = only_draft(batch, "post it to /v1/batches")
        instance = accepted(checked(kind, draft, self._prepared))
        return ReadInput(instance, draft.warnings), list(batch.warnings)

    def draft(self, kind: Kind, draft: Draft) -> ReadInput:
        return ReadInput(self._prepared(validate(kind.input, draft.document, draft.faults)), draft.warnings)

    def batch(self, upload: Upload) -> BatchRequest:
        if isinstance(upload, bytes):
            batch = batch_in(*read_json(upload))
        else:
            batch = read_upload(upload, self._settings.max_body_bytes)
        return self._request(batch)

    def example(self, kind: str) -> BatchRequest:
        batch = read_upload(template(kind), self._settings.max_body_bytes)
        for draft in batch.drafts:
            mark_as_example(draft.document)
        return replace(self._request(batch), name="Example", is_example=True)

    def _request(self, batch: DraftBatch) -> BatchRequest:
        refuse_if_over(len(batch.drafts), self._settings.max_batch_size)
        instances = [
            checked(batch.kind, each, self._prepared, MAX_FAULTS_PER_INSTANCE) for each in batch.drafts
        ]
        reading_warnings = [
            draft.warnings
            for draft, outcome in zip(batch.drafts, instances, strict=True)
            if not isinstance(outcome, Refusal)
        ]
        sharing = sharing_of(instances)
        return BatchRequest(
            batch.kind,
            batch.name,
            batch.priority,
            instances,
            [*batch.warnings, *(sharing.warnings() if sharing else ())],
            reading_warnings=reading_warnings,
            sharing=sharing,
            remainder=_remainder(batch, instances) if batch.kind is ROUTING else BatchRemainder(),
        )

    def _prepared(self, instance: JobInput) -> JobInput:
        instance = instance.with_ledger(self._ledger.moves).with_booked_room(self._ledger.departures)
        instance = instance.with_holds(self._holds.bars)
        check(instance)
        return instance


def _remainder(batch: DraftBatch, outcomes: list[JobInput | Refusal]) -> BatchRemainder:
    left_out = []
    for index, (draft, outcome) in enumerate(zip(batch.drafts, outcomes, strict=True)):
        if isinstance(outcome, Refusal):
            row = left_out_row(index, draft.document, outcome.error)
            left_out.append(LeftOutPart.model_validate(row))
    return BatchRemainder(
        left_out=left_out,
        storage=[row.document for row in batch.storage],
        storage_faults=[fault for row in batch.storage for fault in row.faults],
    )
