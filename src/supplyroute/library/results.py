"""The results of many inputs, together."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar, overload

from supplyroute.contracts.base.problems import InputWarning, ProblemError
from supplyroute.contracts.base.result import Presentable, Result
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.service.reading_warnings import with_reading_warnings
from supplyroute.library.conflicts import ConflictMarks

if TYPE_CHECKING:
    from supplyroute.library.client import Client
    from supplyroute.report.presentation import Presentation

AnyResult = TypeVar("AnyResult", bound=Result)


def as_read(result: AnyResult, warnings: Sequence[InputWarning]) -> AnyResult:
    """With the warnings of reading its input at the head of its own."""
    if not warnings:
        return result
    return result.model_validate(with_reading_warnings(result.model_dump(mode="json"), warnings))


class Results(Presentable, Sequence[Any]):
    """Results in the order of their inputs, with the tables, charts and files of them all.

    Where the plans of two parts clash over a container or a milk run, each has a warning of it.

    Attributes:
        conflicts: Those clashes, each once.
        failures: With `keep_going`, the error of each input that has no result, by the input's index.
        job_ids: With a service, the job of each input, by the input's index.
        plan_ids: Likewise, the id of each provisional plan, which `Client.enact` needs.
    """

    def __init__(
        self,
        solved: Sequence[tuple[JobInput, Result]],
        service: "Client | None" = None,
        failures: Mapping[int, ProblemError] | None = None,
        job_ids: Mapping[int, str] | None = None,
        plan_ids: Mapping[int, str] | None = None,
    ) -> None:
        self._marks = ConflictMarks(solved, service)
        self._unmarked = [result for _, result in solved]
        self._results = list(map(self._marks.with_warnings, self._unmarked))
        self.conflicts: list[InputWarning] = list(self._marks.conflicts.warnings)
        self.failures = dict(failures or {})
        self.job_ids = dict(job_ids or {})
        self.plan_ids = dict(plan_ids or {})

    @overload
    def __getitem__(self, index: int) -> Any: ...
    @overload
    def __getitem__(self, index: slice) -> list[Any]: ...
    def __getitem__(self, index: int | slice) -> Any:
        return self._results[index]

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return f"<Results: {len(self)} solved, {len(self.failures)} failed, {len(self.conflicts)} conflicts>"

    def _presentation(self) -> "Presentation":
        from supplyroute.report.presentation import Presentation

        return Presentation(self._results, self._marks.for_export)
