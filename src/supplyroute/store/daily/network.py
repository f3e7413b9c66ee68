"""Reads what the network at a glance is made of."""

from collections.abc import Mapping

from supplyroute.contracts.daily.network import NetworkView, PlannedPart, network_view
from supplyroute.contracts.daily.profile import PROFILES, PartProfile
from supplyroute.store.connection import Connection
from supplyroute.store.jobs import job_key
from supplyroute.store.ledger import Ledger
from supplyroute.store.posts import Post, Posts
from supplyroute.store.worklist import Worklists


def read_network(ledger: Ledger, kind: str, *, provisional: bool) -> NetworkView:
    posts = Posts(ledger.connection, kind)
    plans = Worklists(ledger, provisional=provisional).latest_plans(posts)
    earlier = _profiles(ledger.connection, posts.of_earlier_day())
    return network_view(
        [
            PlannedPart(plan.part, plan.job.id, plan.profile, plan.outlook, earlier.get(plan.part))
            for plan in plans
            if plan.decisions is not None and plan.profile and plan.outlook
        ]
    )


def _profiles(connection: Connection, posts: Mapping[str, Post]) -> dict[str, PartProfile | None]:
    job_ids = list({post.job_id for post in posts.values()})
    records = connection.read_many(map(job_key, job_ids), ["profiles"])
    by_job = {
        job_id: PROFILES.validate_json(text or "{}") for job_id, [text] in zip(job_ids, records, strict=True)
    }
    return {part: by_job[post.job_id].get(part) for part, post in posts.items()}
