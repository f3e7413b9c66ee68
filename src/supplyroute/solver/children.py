"""Jobs made of jobs.

A parent's function is run from the top again each time its children have ended, so it waits in no process.
It must ask for the same children whenever it is given the same results.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.hashing import Memo
from supplyroute.contracts.base.problems import InputWarning, Problem
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.kinds import Kind
from supplyroute.contracts.service.jobs import ChildJob
from supplyroute.solver.setbacks import GUROBI_UNAVAILABLE, setbacks


class Waiting(Exception):
    """The parent needs these children before it can go on."""

    def __init__(self, children: list[ChildJob]) -> None:
        self.children = children


class Children:
    def __init__(self, ended: Mapping[str, Mapping[str, Any]]) -> None:
        """`ended` maps an input hash to its `result` or its `error`."""
        self._ended = ended
        self._foreseen: list[tuple[Kind, JobInput]] = []

    def foresee(self, kind: Kind, job: JobInput) -> None:
        """A long child that will be gathered later. An idle worker may start it in the meantime."""
        self._foreseen.append((kind, job))

    def gather(self, kind: Kind, inputs: Sequence[JobInput]) -> list[Any]:
        """The result or the problem of each input. Raises Waiting unless all have ended."""
        memo: Memo = {}
        hashes = [kind.input_hash(each, memo) for each in inputs]
        missing = self._missing(kind, dict(zip(hashes, inputs, strict=True)), is_awaited=True)
        if missing:
            for later_kind, job in self._foreseen:
                key = later_kind.input_hash(job, memo)
                if key not in hashes:
                    missing += self._missing(later_kind, {key: job}, is_awaited=False)
            raise Waiting(missing)
        return [_read(kind, self._ended[key]) for key in hashes]

    def _missing(self, kind: Kind, inputs: Mapping[str, JobInput], *, is_awaited: bool) -> list[ChildJob]:
        return [
            ChildJob(
                kind=kind.name, label=job.label, input_hash=key, input=job.json_text(), is_awaited=is_awaited
            )
            for key, job in inputs.items()
            if key not in self._ended
        ]


def _read(kind: Kind, outcome: Mapping[str, Any]) -> Output:
    if "error" in outcome:
        return Problem.model_validate(outcome["error"])

    for warning in outcome["result"].get("warnings", ()):
        if warning["code"] == GUROBI_UNAVAILABLE:  # then the parent's result says so too
            setbacks().fallback = InputWarning.model_validate(warning)
    return kind.result.model_validate(outcome["result"])
