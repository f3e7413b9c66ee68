"""Reads each part's latest plan and that of an earlier day, and why they differ."""

from collections.abc import Mapping

from pydantic import TypeAdapter

from supplyroute.contracts.daily.causes import Cause, causes_between
from supplyroute.contracts.daily.changes import Changes, changes_of
from supplyroute.contracts.kinds import ROUTING
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.store.connection import Connection
from supplyroute.store.daily.inputs import PartInputs
from supplyroute.store.jobs import job_key
from supplyroute.store.ledger import Ledger
from supplyroute.store.posts import Post, Posts
from supplyroute.store.worklist import Worklists

CAUSES = TypeAdapter(list[Cause])


def read_changes(ledger: Ledger, kind: str, *, provisional: bool) -> Changes:
    posts = Posts(ledger.connection, kind)
    latest = posts.latest()
    listed = Worklists(ledger, provisional=provisional).plans_of(latest, posts)
    plans = [plan for plan in listed if plan.decisions is not None]

    planned = {plan.part for plan in plans}
    earlier_posts = {part: post for part, post in posts.of_earlier_day().items() if part in planned}
    earlier = {plan.part: plan for plan in Worklists(ledger, provisional=True).plans_of(earlier_posts, posts)}
    pairs = {part: (earlier_posts[part], latest[part]) for part in earlier}
    return changes_of(plans, earlier, _causes(ledger.connection, kind, pairs))


def _causes(
    connection: Connection, kind: str, pairs: Mapping[str, tuple[Post, Post]]
) -> dict[str, list[Cause]]:
    """Two inputs never change, so how they differ is worked out once, and kept with the later job."""
    fields = {part: f"causes:{old.job_id}:{part}" for part, (old, _) in pairs.items()}
    with connection.redis.pipeline(transaction=False) as pipeline:
        for part, (_, new) in pairs.items():
            pipeline.hget(job_key(new.job_id), fields[part])
        stored = pipeline.execute()

    model = RoutingInstance if kind == ROUTING.name else AllocationInstance
    inputs = PartInputs(connection)
    causes = {}
    for (part, (old, new)), text in zip(pairs.items(), stored, strict=True):
        if text:
            causes[part] = CAUSES.validate_json(text)
        elif (before := inputs.read(model, part, old)) and (now := inputs.read(model, part, new)):
            causes[part] = causes_between(before, now)
            text = CAUSES.dump_json(causes[part], exclude_defaults=True).decode()
            connection.run("amend", text, ids=[new.job_id], field=fields[part])
    return causes
