"""A child job's outcome, as `SolveProcess.solve` takes it. The store's scripts write the same two forms."""

from pydantic_core import from_json, to_json

from supplyroute.contracts.base.problems import Problem


def result_outcome(result: str) -> str:
    """Of a child that gave this result, as JSON."""
    return to_json({"result": from_json(result)}).decode()


def error_outcome(error: Problem) -> str:
    """Of a child that failed."""
    return to_json({"error": error.model_dump(mode="json")}).decode()
