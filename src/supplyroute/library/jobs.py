"""A service's job, with its result as a model."""

from typing import Any

from pydantic import Field, ValidationInfo, field_validator

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.kinds import KINDS
from supplyroute.contracts.service.jobs import ENDED, JobSummary


class Job(JobSummary):
    """A job as it stood when the service was asked. It has the fields of the API's JSON."""

    result: Any = Field(repr=False, description="The result of its kind, or the best so far; else None.")

    @field_validator("result")
    @classmethod
    def _as_its_kind(cls, result: Any, info: ValidationInfo) -> Any:
        kind = KINDS.get(info.data.get("kind", ""))  # a newer service may have more kinds
        return kind.result.model_validate(result) if kind and result is not None else result

    @property
    def has_ended(self) -> bool:
        """Whether it has succeeded, failed or been cancelled."""
        return self.state in ENDED


def raise_if_no_result(job: Job) -> None:
    if job.error:
        raise ProblemError(job.error)
    if job.result is None and job.state == "cancelled":
        raise ProblemError(problem("job-cancelled", 409, f"Job {job.id} was cancelled before it had a plan."))
