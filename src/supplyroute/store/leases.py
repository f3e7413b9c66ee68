"""Jobs as workers see them. A write counts only while its claim holds the job's fencing token."""

import uuid
from dataclasses import dataclass
from typing import Literal, cast

from supplyroute.contracts.base.problems import Problem, problem
from supplyroute.contracts.service.first_plans import money_in_doubt
from supplyroute.contracts.service.headline import Headline, result_texts
from supplyroute.contracts.service.jobs import ChildJob
from supplyroute.contracts.service.metrics import FARM_METRICS
from supplyroute.store.broker import QUEUE
from supplyroute.store.connection import PREFIX, Connection, from_pairs

# What a heartbeat learns: carry on; more urgent work is waiting behind this proof; stop and hand in the best
# so far; or the job is now another's.
Hold = Literal["held", "make_way", "cancel", "lost"]
BUCKETS = {name: metric.buckets for name, metric in FARM_METRICS.items() if metric.buckets}
ABANDONED = problem("worker-lost", 500, "Every worker that took this job stopped before it finished.")


@dataclass(frozen=True)
class Claim:
    id: str
    token: int  # it rises with each claim of the job
    kind: str
    input: str
    outcomes: dict[str, str]  # of its children, by input hash
    is_for_first_plan: bool = False


class Leases:
    """A method that gives a bool gives False if the claim had lapsed, and so nothing was written."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def claim(self, ahead_of: Claim | None = None) -> Claim | None:
        """The first waiting job. Given a running proof, only one that the proof should pause for."""
        fields = self._connection.run("claim", buckets=BUCKETS, ahead_of=ahead_of.id if ahead_of else False)
        if not fields:
            return None
        job_id, token, kind, text, outcomes, is_for_first_plan = fields
        return Claim(job_id, token, kind, text, from_pairs(outcomes), bool(is_for_first_plan))

    def heartbeat(self, claim: Claim, best_so_far: str | None = None) -> Hold:
        """Renews the lease."""
        texts = () if best_so_far is None else result_texts(best_so_far)
        return cast(Hold, self._run(claim, "heartbeat", *texts))

    def succeed(self, claim: Claim, result: str, *, reusable: bool) -> bool:
        return bool(self._run(claim, "complete", *result_texts(result), reusable=reusable, buckets=BUCKETS))

    def fail(self, claim: Claim, error: Problem) -> bool:
        """For a problem that another attempt would meet too."""
        return bool(self._run(claim, "complete", error.model_dump_json(), failed=True))

    def await_children(self, claim: Claim, children: list[ChildJob]) -> bool:
        """Gives up the lease. The job is queued again when the last child has ended."""
        inputs = [child.input for child in children]
        jobs = [child.model_dump(exclude={"input"}) | {"id": uuid.uuid4().hex} for child in children]
        return bool(self._run(claim, "await_children", *inputs, children=jobs))

    def await_proof(self, claim: Claim, first_plan: str) -> bool:
        """Gives up the lease. The job is queued again at once, behind the first plans of its priority."""
        texts = result_texts(first_plan)
        doubt = money_in_doubt(Headline.model_validate_json(texts.headline))
        return bool(self._run(claim, "await_proof", *texts, doubt=max(doubt, 0.0)))

    def release(self, claim: Claim, mishap: Problem | None = None) -> bool:
        """Gives the job back. With a mishap the attempt counts, and the last attempt fails the job."""
        texts = [] if mishap is None else [mishap.model_dump_json()]
        return bool(self._run(claim, "release", *texts))

    def reconcile(self, worker: str, *, takes_back: bool = True) -> tuple[int, int]:
        """Takes back jobs whose lease lapsed. Gives the number of jobs waiting, and of messages unread."""
        waiting, unread = self._connection.run(
            "reconcile", ABANDONED.model_dump_json(), worker=worker, wakeups=QUEUE, takes_back=takes_back
        )
        return waiting, unread

    def retire(self, worker: str) -> None:
        self._connection.redis.zrem(f"{PREFIX}workers", worker)

    def _run(self, claim: Claim, script: str, *texts: str, **arguments: object) -> object:
        return self._connection.run(script, *texts, id=claim.id, token=claim.token, **arguments)
