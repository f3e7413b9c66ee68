"""What the Python interface raises and warns of."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from supplyroute.contracts.base.problems import Fault, ProblemError

if TYPE_CHECKING:
    from supplyroute.contracts.base.result import Result
    from supplyroute.library.results import Results


class InvalidInput(ProblemError, ValueError):
    """An input is refused. The API would refuse it with the same `problem`."""

    @property
    def faults(self) -> list[Fault]:
        """Each has a `path`, the `value` found there, a `message`, and for sheets a `cell`."""
        return self.problem.errors

    def __str__(self) -> str:
        return "\n  ".join([self.problem.detail, *(fault.in_words for fault in self.faults)])


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve. It is a `KeyboardInterrupt`, so a loop of solves stops too.

    Attributes:
        results: The best plans that had been found.
    """

    def __init__(self, results: "Results") -> None:
        super().__init__()
        self.results = results

    @property
    def result(self) -> "Result | None":
        """For `solve`: its best plan, or None if it had none yet."""
        return self.results[0] if self.results else None


class ReadingWarning(UserWarning):
    """Something was assumed or passed over in reading a file."""


def as_public(error: ProblemError) -> ProblemError:
    """The same problem, as an `InvalidInput` if the input is its cause."""
    return InvalidInput(error.problem) if error.problem.is_input_at_fault else error


@contextmanager
def public_errors() -> Iterator[None]:
    try:
        yield
    except ProblemError as error:
        raise as_public(error) from None
