"""Jobs as workers see them. A write counts only while its claim holds the job's fencing token."""

from dataclasses import dataclass
from typing import Literal, cast

from supplyroute.contracts.problems import Problem, problem
from supplyroute.store.connection import Connection

Hold = Literal["held", "cancel", "lost"]
ABANDONED = problem("worker-lost", 500, "Every worker that took this job stopped before it finished.")


@dataclass(frozen=True)
class Claim:
    id: str
    token: int
    kind: str
    input: str


class Leases:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def claim(self) -> Claim | None:
        fields = self._connection.run("claim")
        return Claim(*fields) if fields else None

    def heartbeat(self, claim: Claim, best_so_far: str | None = None) -> Hold:
        texts = [] if best_so_far is None else [best_so_far]
        return cast(Hold, self._connection.run("heartbeat", *texts, id=claim.id, token=claim.token))

    def complete(self, claim: Claim, outcome: str | Problem) -> bool:
        """Ends the job with a result, or with a problem that another attempt would meet too."""
        failed = isinstance(outcome, Problem)
        text = outcome.model_dump_json() if isinstance(outcome, Problem) else outcome
        return bool(self._connection.run("complete", text, id=claim.id, token=claim.token, failed=failed))

    def release(self, claim: Claim, mishap: Problem | None = None) -> bool:
        """Gives the job back. With a mishap the attempt counts, and the last attempt fails the job."""
        texts = [] if mishap is None else [mishap.model_dump_json()]
        return bool(self._connection.run("release", *texts, id=claim.id, token=claim.token))

    def reconcile(self) -> int:
        """Takes back jobs whose lease lapsed. Gives the number of jobs waiting."""
        return int(self._connection.run("reconcile", ABANDONED.model_dump_json()))
