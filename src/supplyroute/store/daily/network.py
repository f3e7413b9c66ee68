"""Reads what the network at a glance is made of: the jobs' extracts, and none of their decisions."""

from collections.abc import Iterator, Mapping

from supplyroute.contracts.daily.network import NetworkView, PlannedPart, network_view
from supplyroute.contracts.daily.profile import PROFILES, PartProfile
from supplyroute.store.connection import Connection
from supplyroute.store.daily import extracts
from supplyroute.store.jobs import SUMMARY_FIELDS, job_key, job_summary
from supplyroute.store.posts import Post, Posts


def read_network(connection: Connection, kind: str, *, provisional: bool) -> NetworkView:
    posts = Posts(connection, kind)
    earlier = _profiles(connection, posts.of_earlier_day())
    return network_view(list(_planned(connection, posts.latest(), earlier, provisional=provisional)))


def _planned(
    connection: Connection,
    latest: Mapping[str, Post],
    earlier: Mapping[str, PartProfile | None],
    *,
    provisional: bool,
) -> Iterator[PlannedPart]:
    job_ids = {post.job_id for post in latest.values()}
    records = connection.read_many(map(job_key, job_ids), [*SUMMARY_FIELDS, "profiles", "outlook"])
    for *fields, stored_profiles, stored_outlook in records:
        job = job_summary(connection, fields)
        if not (job and job.is_planned) or (job.provisional and not provisional):
            continue
        profiles = extracts.profiles(connection, job, stored_profiles)
        for part, outlook in extracts.outlooks(connection, job, stored_outlook).items():
            if part in profiles and part in latest and latest[part].job_id == job.id:
                yield PlannedPart(part, job.id, profiles[part], outlook, earlier.get(part))


def _profiles(connection: Connection, posts: Mapping[str, Post]) -> dict[str, PartProfile | None]:
    job_ids = list({post.job_id for post in posts.values()})
    records = connection.read_many(map(job_key, job_ids), ["profiles"])
    by_job = {
        job_id: PROFILES.validate_json(text or "{}") for job_id, [text] in zip(job_ids, records, strict=True)
    }
    return {part: by_job[post.job_id].get(part) for part, post in posts.items()}
