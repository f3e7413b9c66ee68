"""A supplyroute service, from Python."""

import copy
import threading
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, Self

from pydantic import BaseModel, RootModel

from supplyroute.contracts.base.problems import fault, invalid_input
from supplyroute.contracts.joint.instance import GivenLoads
from supplyroute.contracts.joint.ledger import TakenLoad
from supplyroute.contracts.joint.loads import Load
from supplyroute.contracts.joint.result import JointEvaluation
from supplyroute.contracts.kinds import kind_of_input
from supplyroute.contracts.routing.ledger import LedgerChange, LedgerEntry, LedgerFile
from supplyroute.contracts.routing.reviews import GivenPlan, PlanEvaluation
from supplyroute.contracts.service.audit import AuditAction, AuditPage, AuditRecord
from supplyroute.contracts.service.batches import Batch, BatchPriority
from supplyroute.contracts.service.jobs import JobPage, JobState, JobSummary
from supplyroute.contracts.service.reading_warnings import ReadInput
from supplyroute.contracts.service.worklist import Worklist
from supplyroute.contracts.warehouse.reviews import AllocationEvaluation, GivenShipments
from supplyroute.library.calls import given, id_of, path_of, polls
from supplyroute.library.daily_round import DailyRound
from supplyroute.library.documents import as_document
from supplyroute.library.errors import public_errors
from supplyroute.library.http import Caller, idempotency_header
from supplyroute.library.jobs import Job, raise_if_no_result
from supplyroute.library.reading import OneSource, Source, batch_document, one_input


class Client(DailyRound):
    """A service's jobs, worklist and ledger. Use it in a `with` block, or `close` it. Threads may share it.

    A call is made again when the service asks for that with `Retry-After`, or a proxy answers 429, 502,
    503 or 504. A wait rides out a restart.
    So does a post whose answer was lost, and its `Idempotency-Key` keeps it from being carried out twice.
    A refused input raises `InvalidInput`, and any other failure `ProblemError`.

    Args:
        url: Such as `http://127.0.0.1:8000`.
        api_key: By default `SUPPLYROUTE_API_KEY`, if that is set.
        patience_seconds: How long to go on trying a service that is busy or down.
    """

    def __init__(
        self, url: str = "http://127.0.0.1:8000", *, api_key: str | None = None, patience_seconds: float = 60
    ) -> None:
        with public_errors():
            self._caller = Caller(url, api_key, patience_seconds)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Client({self._caller.address!r})"

    def close(self) -> None:
        """Closes its connections. Jobs go on."""
        self._caller.close()

    def submit(
        self, source: OneSource, *, kind: str | None = None, use_cache: bool = True, **options: Any
    ) -> Job:
        """Posts one input, as `solve` takes it, and does not wait."""
        with public_errors():
            return self._submit(one_input(source, kind, options, "give it to submit_batch"), use_cache)

    def job(self, job: JobSummary | str) -> Job:
        """A job as it stands now, with its best plan so far."""
        return self._ask(Job, "GET", path_of("jobs", job))

    def wait(self, job: JobSummary | str, *, timeout: float | None = None) -> Job:
        """Waits for a job to end. Its answer is in `result`.

        Raises:
            ProblemError: The job failed, or was cancelled before it had a plan.
            TimeoutError: It has not ended in `timeout` seconds. It goes on.
        """
        for seconds in polls(timeout):
            latest = self._poll(Job, path_of("jobs", job), seconds)
            if latest.has_ended:
                with public_errors():
                    raise_if_no_result(latest)
                return latest
        raise TimeoutError(f"The job has not ended in {timeout} seconds.")

    def cancel(self, job: JobSummary | str) -> Job:
        """Stops a job, which keeps its best plan."""
        return self._ask(Job, "DELETE", path_of("jobs", job))

    def jobs(
        self, *, kind: str | None = None, state: JobState | None = None, label: str | None = None
    ) -> Iterator[JobSummary]:
        """The jobs that clients have posted, newest first and without their results."""
        filters = {"kind": kind, "state": state, "label": label, "children": "false"}
        while True:
            page = self._ask(JobPage, "GET", "/v1/jobs", params=given(filters))
            yield from page.jobs
            if page.next_cursor is None:
                return
            filters["cursor"] = page.next_cursor

    def submit_batch(
        self,
        sources: Source | Iterable[Source],
        *,
        kind: str | None = None,
        name: str | None = None,
        priority: BatchPriority | None = None,
        use_cache: bool = True,
        idempotency_key: str | None = None,
        **options: Any,
    ) -> Batch:
        """Posts many inputs of one kind, as `solve_many` takes them, and does not wait.

        A faulty dict is refused alone, in the batch's `items`. A faulty file or a repeated key raises
        `InvalidInput`. Give an `idempotency_key` of your own if your program may be run again, and
        should then get the batch that it posted before.
        """
        with public_errors():
            headers = idempotency_header(idempotency_key)
            document = batch_document(sources, kind, options) | given({"name": name, "priority": priority})
        return self._ask(
            Batch, "POST", "/v1/batches", document, params={"use_cache": use_cache}, headers=headers
        )

    def batch(self, batch: Batch | str, *, provisional: bool = False) -> Batch:
        """A batch as it stands now, with the worklist of its jobs that have succeeded.

        With `provisional`, the worklist is that of every part that has a plan.
        """
        return self._ask(Batch, "GET", path_of("batches", batch), params={"provisional": provisional})

    def wait_for_batch(
        self, batch: Batch | str, *, timeout: float | None = None, provisional: bool = False
    ) -> Batch:
        """Waits for all of a batch's jobs to end. Its `counts` say how many failed.

        With `provisional`, it waits only until each has a plan, and the worklist has those plans.

        Raises:
            TimeoutError: That has not happened in `timeout` seconds. The jobs go on.
        """
        for seconds in polls(timeout):
            latest = self._poll_batch(batch, seconds, provisional=provisional)
            if latest.finished_at or (provisional and latest.is_planned):
                return latest
        raise TimeoutError(
            f"The batch has not {'been planned' if provisional else 'ended'} in {timeout} seconds."
        )

    def cancel_batch(self, batch: Batch | str, *, spare_shared: bool = False) -> Batch:
        """Stops a batch's unfinished jobs. `spare_shared` leaves those that someone else still wants."""
        return self._ask(Batch, "DELETE", path_of("batches", batch), params={"spare_shared": spare_shared})

    def worklist(
        self, kind: Literal["routing", "allocation"] = "routing", *, provisional: bool = False
    ) -> Worklist:
        """Each part's latest job, and where its decisions stand. `provisional` adds plans being proved."""
        return self._ask(Worklist, "GET", "/v1/worklist", params={"kind": kind, "provisional": provisional})

    def enact(
        self,
        job: JobSummary | str,
        decisions: Iterable[Any],
        *,
        note: str | None = None,
        plan_id: str | None = None,
    ) -> LedgerChange:
        """Records that some of a job's decisions or loads were carried out, as it recommends them.

        Args:
            job: The job, or its id.
            decisions: Decisions or loads of its result, such as `result.due()`; or swaps, ids, or rows of
                `to_pandas()`. With none, nothing is recorded.
            note: Your own words, such as who did it.
            plan_id: The plan that they are of, as a worklist entry or the job's `headline` has it. A
                provisional plan needs it. If the job has another by now, nothing is recorded.
        """
        with public_errors():
            ids = _decision_ids(decisions)
        if not ids:
            return LedgerChange(entries=[], added=0)
        request = {"job_id": id_of(job), "decision_ids": ids, "note": note} | given({"plan_id": plan_id})
        return self._ask(LedgerChange, "POST", "/v1/ledger", request)

    def log(
        self,
        moves: Iterable[Any],
        *,
        job: JobSummary | str | None = None,
        part: str | None = None,
        note: str | None = None,
    ) -> LedgerChange:
        """Records moves that you edited or decided yourself. Give a `job` of the part, or else its number."""
        owner = {"job_id": id_of(job)} if job else {"part": part}
        request = owner | {"decisions": as_document(moves), "note": note}
        return self._ask(LedgerChange, "POST", "/v1/ledger", request)

    def log_loads(
        self, job: JobSummary | str, loads: Iterable[Any], *, note: str | None = None
    ) -> LedgerChange:
        """Records loads of a joint job's parts that you edited or decided yourself, each whole."""
        request = {"job_id": id_of(job), "loads": as_document(loads), "note": note}
        return self._ask(LedgerChange, "POST", "/v1/ledger", request)

    def ledger(self, part: str | None = None) -> list[LedgerEntry]:
        """The ledger's entries, or one part's, the last to arrive first."""
        return self._ask(LedgerFile, "GET", "/v1/ledger/export", params=given({"part": part})).entries

    def take_back(self, entry: LedgerEntry | Load | str) -> LedgerEntry | TakenLoad:
        """Removes an entry from the ledger, or a whole load. One part's entry of a mixed box is the box."""
        return self._ask(RootModel[LedgerEntry | TakenLoad], "DELETE", path_of("ledger", entry)).root

    def import_ledger(self, entries: Iterable[LedgerEntry]) -> LedgerChange:
        """Adds the entries of another service's ledger."""
        return self._ask(LedgerChange, "POST", "/v1/ledger/import", {"entries": as_document(entries)})

    def audit(
        self,
        *,
        action: AuditAction | None = None,
        by: str | None = None,
        part: str | None = None,
        entry_id: str | None = None,
        after: int = 0,
    ) -> Iterator[AuditRecord]:
        """Who did what, newest first. With `after`, only the records that have a higher `number`."""
        filters = {"action": action, "by": by, "part": part, "entry_id": entry_id, "after": after}
        while True:
            page = self._ask(AuditPage, "GET", "/v1/audit", params=given(filters))
            yield from page.records
            if page.next_cursor is None:
                return
            filters["cursor"] = page.next_cursor

    # The rest is for `solve`, `solve_many` and `evaluate`, whose inputs have been checked.

    def _submit(self, read: ReadInput, use_cache: bool) -> Job:
        path = f"/v1/{kind_of_input(read.job).name}"
        return self._ask(Job, "POST", path, read.document(), params={"use_cache": use_cache})

    def _evaluate(self, given: GivenPlan) -> PlanEvaluation:
        return self._ask(PlanEvaluation, "POST", "/v1/routing/evaluate", content=given.json_text())

    def _evaluate_shipments(self, given: GivenShipments) -> AllocationEvaluation:
        return self._ask(AllocationEvaluation, "POST", "/v1/allocation/evaluate", content=given.json_text())

    def _evaluate_loads(self, given: GivenLoads) -> JointEvaluation:
        return self._ask(JointEvaluation, "POST", "/v1/joint-routing/evaluate", content=given.json_text())

    def _poll_job(self, job: JobSummary | str, seconds: float) -> Job:
        return self._poll(Job, path_of("jobs", job), seconds)

    def _submit_batch(self, reads: list[ReadInput], use_cache: bool) -> Batch:
        """It is `high`, since someone is waiting for it."""
        instances = [read.document() for read in reads]
        document = {"kind": kind_of_input(reads[0].job).name, "priority": "high", "instances": instances}
        return self._ask(Batch, "POST", "/v1/batches", document, params={"use_cache": use_cache})

    def _poll_batch(self, batch: Batch | str, seconds: float, *, provisional: bool) -> Batch:
        terms = {"until": "planned", "provisional": True} if provisional else {}
        return self._poll(Batch, path_of("batches", batch), seconds, **terms)

    def _stopped_by(self, stop: threading.Event) -> Self:
        """The same connections, for threads that Ctrl-C does not reach."""
        client = copy.copy(self)
        client._caller = copy.copy(self._caller)
        client._caller.stop = stop
        return client


def _decision_ids(decisions: Any) -> list[Any]:
    if hasattr(decisions, "columns"):
        if "id" not in [*decisions.columns, *decisions.index.names]:
            raise invalid_input([fault(["decisions"], None, "should have the column id")])
        # A row with no id is no decision: it only carries a part's warnings.
        return [row["id"] for row in as_document(decisions) if "id" in row]

    is_one = isinstance(decisions, str | BaseModel | Mapping)
    listed = as_document([decisions] if is_one else list(decisions))
    return [each.get("id") if isinstance(each, dict) else each for each in listed]
