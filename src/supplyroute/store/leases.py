"""Jobs as workers see them. A write counts only while its claim holds the job's fencing token."""

import uuid
from dataclasses import dataclass
from typing import Literal, cast

from supplyroute.contracts.base.problems import Problem, problem
from supplyroute.contracts.service.headline import result_texts
from supplyroute.contracts.service.jobs import ChildJob
from supplyroute.contracts.service.metrics import FARM_METRICS
from supplyroute.store.broker import QUEUE
from supplyroute.store.connection import PREFIX, Connection

Hold = Literal["held", "cancel", "lost"]
BUCKETS = {name: metric.buckets for name, metric in FARM_METRICS.items() if metric.buckets}
ABANDONED = problem("worker-lost", 500, "Every worker that took this job stopped before it finished.")


@dataclass(frozen=True)
class Claim:
    id: str
    token: int
    kind: str
    input: str
    outcomes: dict[str, str]  # of its children, by input hash


class Leases:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def claim(self) -> Claim | None:
        if not (fields := self._connection.run("claim", buckets=BUCKETS)):
            return None
        job_id, token, kind, text, pairs = fields
        return Claim(job_id, token, kind, text, dict(zip(pairs[::2], pairs[1::2], strict=True)))

    def heartbeat(self, claim: Claim, best_so_far: str | None = None) -> Hold:
        texts = () if best_so_far is None else result_texts(best_so_far)
        return cast(Hold, self._connection.run("heartbeat", *texts, id=claim.id, token=claim.token))

    def succeed(self, claim: Claim, result: str, *, reusable: bool) -> bool:
        terms = {"id": claim.id, "token": claim.token, "reusable": reusable, "buckets": BUCKETS}
        return bool(self._connection.run("complete", *result_texts(result), **terms))

    def fail(self, claim: Claim, error: Problem) -> bool:
        """For a problem that another attempt would meet too."""
        return bool(
            self._connection.run(
                "complete", error.model_dump_json(), id=claim.id, token=claim.token, failed=True
            )
        )

    def await_children(self, claim: Claim, children: list[ChildJob]) -> bool:
        """Gives up the lease. The job is queued again when the last child has ended."""
        jobs = [child.model_dump(exclude={"input"}) | {"id": uuid.uuid4().hex} for child in children]
        inputs, held = [child.input for child in children], {"id": claim.id, "token": claim.token}
        return bool(self._connection.run("await_children", *inputs, children=jobs, **held))

    def release(self, claim: Claim, mishap: Problem | None = None) -> bool:
        """Gives the job back. With a mishap the attempt counts, and the last attempt fails the job."""
        texts = [] if mishap is None else [mishap.model_dump_json()]
        return bool(self._connection.run("release", *texts, id=claim.id, token=claim.token))

    def reconcile(self, worker: str) -> tuple[int, int]:
        """Takes back jobs whose lease lapsed. Gives the number of jobs waiting, and of messages unread."""
        waiting, unread = self._connection.run(
            "reconcile", ABANDONED.model_dump_json(), worker=worker, wakeups=QUEUE
        )
        return waiting, unread

    def retire(self, worker: str) -> None:
        self._connection.redis.zrem(f"{PREFIX}workers", worker)
