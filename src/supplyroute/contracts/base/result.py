"""What every result has in common."""

from supplyroute.contracts.base.fields import Output


class Result(Output):
    """The answer to a job, with the same fields as the API's JSON."""
