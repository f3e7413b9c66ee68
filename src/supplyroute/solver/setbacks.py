"""What went wrong around a job's solves, through no fault of its input.

A job may make many solves, deep in its models and each on a clock of its own. They all note it here.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from supplyroute.contracts.base.problems import InputWarning

GUROBI_UNAVAILABLE = "gurobi_unavailable"


@dataclass
class Setbacks:
    fallback: InputWarning | None = None  # why `auto` went on with HiGHS
    has_searched: bool = False
    was_out_of_time: bool = False  # at some step of a solve

    @property
    def had_no_time_to_search(self) -> bool:
        return self.was_out_of_time and not self.has_searched


_of_this_job: ContextVar[Setbacks] = ContextVar("setbacks")


@contextmanager
def recording_setbacks() -> Iterator[Setbacks]:
    token = _of_this_job.set(Setbacks())
    try:
        yield _of_this_job.get()
    finally:
        _of_this_job.reset(token)


def setbacks() -> Setbacks:
    """The running job's. Outside a job, what is noted is dropped."""
    return _of_this_job.get(Setbacks())
