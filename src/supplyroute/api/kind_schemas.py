"""A job and a batch in one form for each kind, so that a generated client can tell their contents by `kind`.

They only describe the JSON. Nothing is read or written through them.
"""

import operator
from functools import reduce
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, RootModel, create_model
from pydantic.alias_generators import to_pascal

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.kinds import KINDS, POSTED_KINDS, ROUTING, Kind
from supplyroute.contracts.service import batches
from supplyroute.contracts.service.jobs import JobSummary


def _form(kind: Kind, noun: str, base: type[BaseModel], /, **fields: Any) -> type[BaseModel]:
    name = to_pascal(kind.name.replace("-", "_")) + noun
    return create_model(name, __base__=base, __doc__=f"Of the kind `{kind.name}`.", **fields)


def _job_of(kind: Kind) -> type[BaseModel]:
    assumed: Any = Field(default_factory=list, description="Only in the answer to sheets: what was assumed.")
    return _form(
        kind,
        "Job",
        JobSummary,
        kind=(Literal[kind.name], Field(description="The kind of job.")),
        result=(kind.result | None, Field(description="The result; the best so far while it runs.")),
        warnings=(list[InputWarning], assumed),
    )


def _batch_of(kind: Kind) -> type[BaseModel]:
    instance: Any = kind.input
    default = kind.name if kind is ROUTING else ...
    return _form(
        kind,
        "BatchInput",
        batches.BatchInput,
        kind=(Literal[kind.name], Field(default, description="The kind of job.")),
        instances=(list[instance], Field(min_length=1, description="Each as its own route would take it.")),
    )


_ANY_JOB: Any = reduce(operator.or_, map(_job_of, KINDS.values()))
_ANY_BATCH: Any = reduce(operator.or_, map(_batch_of, POSTED_KINDS))


class Job(RootModel[Any]):
    """A job and its result, whose form goes by its `kind`."""

    root: Annotated[_ANY_JOB, Field(discriminator="kind")]


class BatchInput(RootModel[Any], defer_build=True):
    """Instances of one kind. Each is checked alone, so a bad one does not refuse the rest."""

    root: _ANY_BATCH
