"""The small extracts of a job's input and result that lists read. One that is missing is made once."""

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.daily.outlook import Outlook, PartOutlook
from supplyroute.contracts.daily.profile import PROFILES, PartProfile, profiles_text
from supplyroute.contracts.kinds import KINDS
from supplyroute.contracts.service.headline import result_texts
from supplyroute.contracts.service.jobs import JobSummary
from supplyroute.store.connection import Connection
from supplyroute.store.jobs import Jobs


def profiles(connection: Connection, job: JobSummary, stored: str | None) -> dict[str, PartProfile]:
    """By part number. Format 1 stored none."""
    if not stored:
        try:
            text = Jobs(connection).input(job.id)
        except ProblemError:  # it has just expired
            return {}
        stored = profiles_text(KINDS[job.kind].input.model_validate_json(text))
        connection.run("amend", stored, ids=[job.id], field="profiles")
    return PROFILES.validate_json(stored)


def outlooks(connection: Connection, job: JobSummary, stored: str | None) -> dict[str, PartOutlook]:
    """By part number. Format 1 stored none."""
    if job.headline is None:
        return {}
    if stored and (outlook := Outlook.model_validate_json(stored)).plan_id == job.headline.plan_id:
        return outlook.parts

    try:
        result = Jobs(connection).get(job.id).result
    except ProblemError:  # it has just expired
        return {}
    if result is None:  # it has just failed
        return {}
    stored = result_texts(result).outlook
    connection.run("amend", stored, ids=[job.id], field="outlook")
    return Outlook.model_validate_json(stored).parts
