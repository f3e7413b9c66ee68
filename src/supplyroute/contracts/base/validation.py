"""Turns a JSON document into a validated input, or into the list of all its faults."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from itertools import chain, islice
from typing import Any, ClassVar, Self, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.date_fields import without_empty_dates
from supplyroute.contracts.base.fields import Input
from supplyroute.contracts.base.problems import (
    Fault,
    InputWarning,
    Location,
    ProblemError,
    fault,
    invalid_input,
    problem,
    suggestion,
)
from supplyroute.contracts.base.unknown_names import merged

MAX_FAULTS = 1000


class JobInput(Input):
    """The input of one kind of job."""

    # What the service once accepted must open again, whatever dates it holds.
    is_stored_data: ClassVar[bool] = False
    pools_files: ClassVar[bool] = False

    @classmethod
    def size_faults(cls, document: Row) -> Iterator[Fault]:
        """Limits that the raw document is over. Nothing else is checked if there are any."""
        yield from ()

    @classmethod
    def set_aside(
        cls, document: dict[str, Any], faults: Sequence[Fault]
    ) -> tuple[dict[str, Any], list[Fault]]:
        """The document without the faulty pieces that the job can do without, and the faults that remain."""
        return document, list(faults)

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        """Faults between fields. It reads the raw document, so that a bad field hides none of them."""
        yield from ()

    @classmethod
    def option_holders(cls, document: Row) -> list[Row]:
        """The objects of the raw document that take `options`. None do in a job that searches for nothing."""
        return [document] if "options" in cls.model_fields else []

    @classmethod
    def pooled(cls, inputs: Sequence[Self]) -> Self:
        """One job made of several files' inputs, for a kind that `pools_files`."""
        raise NotImplementedError

    def warnings(self) -> list[InputWarning]:
        """Flaws that do not stop a solve, with paths into this very input."""
        return []

    def point_warnings_here(self, result: dict[str, Any]) -> None:
        """Gives the result of an input with the same hash this input's warnings, and keeps the solve's."""
        own = [warning.model_dump() for warning in self.warnings()]
        codes = {warning["code"] for warning in own}
        result["warnings"] = own + [warning for warning in result["warnings"] if warning["code"] not in codes]

    def with_ledger(self, lookup: Callable[[str, date, Sequence[Any]], list[Any]]) -> Self:
        """This input with the enacted moves that bear on it, if its kind takes any."""
        return self

    def with_holds(self, lookup: Callable[[str, date], list[Any]]) -> Self:
        """This input with the bars that are kept with its parts, if its kind takes any."""
        return self

    def with_booked_room(self, lookup: Callable[[date], list[Any]]) -> Self:
        """This input with what other parts have booked on its trucks and runs, if its kind shares them."""
        return self

    def json_text(self) -> str:
        """On one line, with defaults and inherited values filled in."""
        return BaseModel.model_dump_json(self, exclude_none=True)

    @property
    def label(self) -> str:
        """What a person would call this job."""
        raise NotImplementedError

    @property
    def time_limit_seconds(self) -> float:
        raise NotImplementedError


Model = TypeVar("Model", bound=JobInput)

# Pydantic speaks of Python's types; users wrote JSON.
PLAIN_WORDS = {
    "missing": "is required",
    "model_type": "should be an object",
    "dict_type": "should be an object",
    "list_type": "should be a list",
    "string_type": "should be text, in quotes",
    "string_unicode": "should be valid Unicode text",
    "float_type": "should be a number, without quotes",
    "int_type": "should be a whole number, without quotes",
}


def validate(
    model: type[Model],
    document: Any,
    known_faults: Sequence[Fault] = (),
    most_faults: int = MAX_FAULTS,
    *,
    is_stored: bool = False,
) -> Model:
    if isinstance(document, dict) and (excess := list(islice(model.size_faults(Row(document)), most_faults))):
        detail = f"The model is too large: {excess[0].path}: {excess[0].message}."
        raise ProblemError(problem("model-too-large", 413, detail, excess))
    if isinstance(document, dict) and not is_stored:
        document, known_faults = model.set_aside(document, known_faults)
    undated: list[Fault] = []
    if not (is_stored or model.is_stored_data):
        document, undated = without_empty_dates(model, document)
    instance = None
    errors = []
    try:
        instance = model.model_validate(document)
    except ValidationError as error:
        errors = error.errors(include_url=False, include_context=False)
    explained = {each.path for each in undated}
    schema_faults = (_explain(model, document, details) for details in errors)
    found = chain(
        known_faults,
        undated,
        (each for each in schema_faults if each.path not in explained),
        merged(model.cross_check(Row(document)), document) if isinstance(document, dict) else (),
    )
    faults = list(islice(found, most_faults))
    if faults or instance is None:
        raise invalid_input(faults, has_more=next(found, None) is not None)
    return instance


def _explain(model: type[BaseModel], document: Any, details: ErrorDetails) -> Fault:
    location = _in_document(details["loc"], document)
    if details["type"] == "extra_forbidden":
        known = _field_names(model, details["loc"][:-1])
        message = f"unknown field; {suggestion(str(location[-1]), known)}"
    elif details["type"] in PLAIN_WORDS:
        message = PLAIN_WORDS[details["type"]]
    else:
        message = details["msg"].removeprefix("Value error, ").removeprefix("Input ")
    return fault(location, None if details["type"] == "missing" else details["input"], message)


def _in_document(location: Location, node: Any) -> Location:
    """Drops the steps that Pydantic adds below a plain value, such as `[key]`."""
    for depth, step in enumerate(location):
        if isinstance(node, dict) and step != "[key]":
            node = node.get(step)
        elif isinstance(node, list) and isinstance(step, int):
            node = node[step]
        else:
            return location[:depth]
    return location


def _field_names(model: type[BaseModel], location: Location) -> list[str]:
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    steps = [step for step in location if isinstance(step, str)]
    if not steps:
        return list(fields)
    return _field_names(next(models_in(fields[steps[0]].annotation)), steps[1:])


def models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from models_in(argument)
