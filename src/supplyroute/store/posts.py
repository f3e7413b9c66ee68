"""The jobs that clients have posted, read just far enough to tell which is each part's latest."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from pydantic_core import from_json

from supplyroute.contracts.kinds import JOINT_ROUTING, ROUTING
from supplyroute.contracts.service.example_parts import is_example
from supplyroute.contracts.service.jobs import JobSummary
from supplyroute.contracts.service.standing import Successor
from supplyroute.store.connection import Connection
from supplyroute.store.jobs import MAX_SCANNED, POSTED, job_key

POST_FIELDS = ["kind", "label", "state", "input_hash", "headline", "taken_off", "parts", "called_off"]


@dataclass(frozen=True)
class Post:
    job_id: str
    state: str
    input_hash: str
    as_of: date | None  # None while it has no plan
    is_taken_off: bool
    is_joint: bool = False


class Posts:
    def __init__(
        self,
        connection: Connection,
        kind: str,
        *,
        examples: bool = False,
        after: int = 0,
        besides: Collection[str] = (),
    ) -> None:
        """Those of one kind that came `after` a number in the store's sequence: real parts, or `examples`.

        A joint job counts as a routing job of each of its parts.
        """
        found = connection.redis.zrevrangebyscore(POSTED, "+inf", f"({after}", 0, MAX_SCANNED)
        ids = [job_id for job_id in found if job_id not in besides]
        records = connection.read_many(map(job_key, ids), POST_FIELDS)

        self.by_part: dict[str, list[Post]] = {}  # newest first
        for job_id, record in zip(ids, records, strict=True):
            its_kind, label, state, input_hash, headline, taken_off, joint_parts, called_off = record
            if state == "cancelled" and (called_off or not headline):  # while it waited for a plan or a proof
                continue

            is_joint = its_kind == JOINT_ROUTING.name and kind == ROUTING.name
            if is_joint:
                parts = from_json(joint_parts or "[]")
                parts_off = set(from_json(taken_off or "[]"))
            elif its_kind == kind:
                parts = [label]
                parts_off = {label} if taken_off else set()
            else:
                continue

            as_of = _first_day(headline)
            for part in parts:
                if is_example(part) == examples:
                    post = Post(job_id, state, input_hash, as_of, part in parts_off, is_joint)
                    self.by_part.setdefault(part, []).append(post)

    def latest(self) -> dict[str, Post]:
        """By part, but for those that have been taken off the worklist."""
        return {part: posts[0] for part, posts in sorted(self.by_part.items()) if not posts[0].is_taken_off}

    def of_earlier_day(self) -> dict[str, Post]:
        """By part: the last plan that was posted for a day before that of its latest plan."""
        found = {}
        for part, posts in self.by_part.items():
            planned = [post for post in posts if post.as_of and post.state != "failed"]
            for post in planned[1:]:
                if (post.as_of or date.max) < (planned[0].as_of or date.min):
                    found[part] = post
                    break
        return found

    def newest_day(self) -> date | None:
        return max((post.as_of for post in self.latest().values() if post.as_of), default=None)

    def successor(self, job: JobSummary, joint_part: str | None = None) -> Successor | None:
        """The part's latest job that has a plan, unless that is this job or its twin."""
        posts = self.by_part.get(joint_part or job.label, ())
        planned = (post for post in posts if post.as_of and post.state != "failed")
        latest = next(planned, None)
        if latest is None or latest.input_hash == job.input_hash:
            return None
        return Successor(latest.job_id, latest.as_of)


def _first_day(headline: str | None) -> date | None:
    as_of = from_json(headline)["as_of"] if headline else None
    return date.fromisoformat(as_of) if as_of else None
