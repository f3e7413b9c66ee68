"""What a file's reader hands on: rows of cells, with no meaning given to them yet."""

from dataclasses import dataclass, field
from datetime import date

from supplyroute.contracts.base.json_text import MAX_VALUES
from supplyroute.contracts.base.problems import InputWarning, ProblemError, problem


@dataclass(frozen=True)
class Flawed:
    """A cell that has no value to give, such as #N/A."""

    shown: str
    reason: str


@dataclass(frozen=True)
class Padded:
    """A whole number that its format shows with leading zeros."""

    number: int
    shown: str


@dataclass(frozen=True)
class Formatted:
    """A number that its format shows as a percentage, as money or in some other unit."""

    number: int | float
    unit: str

    @property
    def shown(self) -> str:
        return str(self.number)


File = tuple[str, bytes]  # its name and its content
Value = str | int | float | bool | date | Padded | Formatted | Flawed | None


@dataclass
class Sheet:
    """One sheet of a workbook, or one text file."""

    name: str
    rows: list[tuple[int, list[Value]]] = field(default_factory=list)  # those not empty, numbered from 1
    is_delimited: bool = False
    is_other_file: bool = False  # such as a PDF beside the tables
    warnings: list[InputWarning] = field(default_factory=list)


class Unreadable(ValueError):
    """Says what is wrong with one value, and how to put it right."""


class NoValue(Unreadable):
    """The cell stands for a blank, which is a fault only where a value is required."""


class Budget:
    """How much more of one upload may be unpacked and read."""

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        self._bytes = 0
        self._cells = 0

    def unpack(self, name: str, size: int) -> None:
        self._bytes += size
        if self._bytes > self._max_bytes:
            detail = f"{name} unpacks to over {self._max_bytes} bytes (SUPPLYROUTE_MAX_BODY_BYTES)."
            raise ProblemError(problem("body-too-large", 413, detail))

    def read(self, cells: int) -> None:
        self.check(cells)
        self._cells += cells

    def check(self, cells: int) -> None:
        """Whether so many more would fit, without counting them as read."""
        if self._cells + cells > MAX_VALUES:
            raise ProblemError(problem("too-many-values", 413, f"The sheets hold over {MAX_VALUES} cells."))


def malformed(name: str, reason: str) -> ProblemError:
    return ProblemError(problem("malformed-sheets", 400, f"{name} cannot be read: {reason}."))


def shown(value: Value) -> str:
    """The cell as text, much as its user sees it."""
    if isinstance(value, Flawed | Padded | Formatted):
        return value.shown
    return "" if value is None else str(value)


def column_letters(index: int) -> str:
    """A for 0, and AA for 26."""
    rounds, letter = divmod(index, 26)
    prefix = column_letters(rounds - 1) if rounds else ""
    return prefix + chr(ord("A") + letter)
