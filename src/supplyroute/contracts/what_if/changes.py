"""A change to a part's data, as a user asks for it."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.fields import Amount, Date, FromWholeFloat, Input, Name
from supplyroute.contracts.base.problems import Fault, suggestion
from supplyroute.contracts.daily.wording import counted
from supplyroute.contracts.routing.shared_reroutes import VOYAGE_DAYS

MAX_CHANGES = 20
ChangeType = Literal["vessel_late", "site_closed", "lane_closed", "demand", "figure"]


class _Keys(NamedTuple):
    required: tuple[str, ...]
    optional: tuple[str, ...]


KEYS = {
    "vessel_late": _Keys(("days",), ("vessel", "port", "port_eta")),
    "site_closed": _Keys(("site", "first", "last"), ()),
    "lane_closed": _Keys(("from", "to", "first", "last"), ("mode",)),
    "demand": _Keys(("percent",), ("site", "first", "last")),
    "figure": _Keys(("field", "value"), ("site", "container", "transfer", "date")),
}
FIGURES = {
    "site": ("on_hand", "backlog", "forecast", "shortage_cost"),
    "container": ("quantity", "port_eta", "site_eta"),
    "transfer": ("quantity", "depart", "arrive"),
}
DATE_FIGURES = ("port_eta", "site_eta", "depart", "arrive")


def _number_or_date(value: Any, read: ValidatorFunctionWrapHandler) -> Any:
    try:
        return read(value)
    except ValidationError:
        raise ValueError("should be a number from 0 up, or a date written YYYY-MM-DD") from None


class DataChange(Input):
    """One change. Its `type` says which of the other fields it takes."""

    type: ChangeType = Field(description="The kind of change.")
    vessel: Name | None = Field(None, description="`vessel_late`: the vessel's name.")
    port: Name | None = Field(None, description="`vessel_late`: only what docks at this port.")
    port_eta: Date | None = Field(None, description="`vessel_late`: only what is now to dock on this day.")
    days: Annotated[int, Field(strict=True, ge=-VOYAGE_DAYS, le=VOYAGE_DAYS), FromWholeFloat] | None = Field(
        None, description="`vessel_late`: days later; negative for earlier."
    )
    site: Name | None = Field(None, description="The site that is closed, or whose demand or figure it is.")
    origin: Name | None = Field(None, alias="from", description="`lane_closed`: a site or a port.")
    to: Name | None = Field(None, description="`lane_closed`: a site.")
    mode: Name | None = Field(None, description="`lane_closed`: only this mode.")
    first: Date | None = Field(None, description="The first day of a closure, or of a change in demand.")
    last: Date | None = Field(None, description="Its last day.")
    percent: Annotated[float, Field(strict=True, ge=-100, le=10_000)] | None = Field(
        None, description="`demand`: how much more, such as 20; negative for less."
    )
    container: Name | None = Field(None, description="`figure`: the container whose figure it is.")
    transfer: Name | None = Field(None, description="`figure`: the committed transfer whose figure it is.")
    field: Name | None = Field(None, description="`figure`: its name in the input, such as `on_hand`.")
    date: Date | None = Field(None, description="`figure`: the day or the week of a `forecast`.")
    value: Annotated[Amount | Date, WrapValidator(_number_or_date)] | None = Field(
        None, description="`figure`: its new value."
    )

    @property
    def is_of_one_part(self) -> bool:
        """If not, it is a fact of the network, which parts that are planned together must agree on."""
        return self.type == "demand" or (self.type == "figure" and not (self.container and self.is_of_a_date))

    @property
    def is_of_a_date(self) -> bool:
        return self.field in DATE_FIGURES

    @property
    def words(self) -> str:
        span = _joined(_phrase("from", self.first), _phrase("through", self.last))
        match self.type:
            case "vessel_late":
                days = self.days or 0
                due = [_phrase("at", self.port), _phrase("on", self.port_eta)]
                pieces = [self.vessel or "What docks", *due, "is", counted(abs(days), "day")]
                pieces.append("late" if days > 0 else "early")
            case "site_closed":
                pieces = [self.site, "is closed to freight", span]
            case "lane_closed":
                pieces = [
                    f"The lane from {self.origin} to {self.to}",
                    _phrase("by", self.mode),
                    "is closed",
                    span,
                ]
            case "demand":
                percent = self.percent or 0
                how = f"is {abs(percent):g}% {'higher' if percent > 0 else 'lower'}"
                pieces = ["The forecast", _phrase("at", self.site), how, span]
            case "figure":
                pieces = [self.figure_name, "is", figure_words(self.value)]
        return _joined(*pieces) + "."

    @property
    def figure_name(self) -> str:
        owner = self.site or self.container or f"transfer {self.transfer}"
        return f"The {self.field} of {owner}" + (f" for {self.date}" if self.date else "")


def _phrase(word: str, value: str | date | None) -> str | None:
    return f"{word} {value}" if value else None


def _joined(*pieces: str | None) -> str:
    return " ".join(filter(None, pieces))


def figure_words(value: float | date | None) -> str:
    if isinstance(value, float | int):
        return f"{value:,.10g}"
    return str(value or "blank")


def change_faults(changes: list[Row]) -> Iterator[Fault]:
    for change in changes:
        kind = change.text("type") or ""
        if kind not in KEYS:
            continue
        required, optional = KEYS[kind]
        for key in required:
            if not change.has(key):
                yield change.fault(key, f"is required for {kind}")
        for key in sorted({key for keys in KEYS.values() for key in (*keys.required, *keys.optional)}):
            if change.has(key) and key not in (*required, *optional):
                yield change.fault(key, f"has no meaning for {kind}")

        first, last = change.date("first"), change.date("last")
        if first and last and last < first:
            yield change.fault("last", f"should be {first} or later")
        if kind == "vessel_late" and not (change.has("vessel") or change.has("port")):
            yield change.fault("vessel", "give `vessel` or `port`")
        for key in ("days", "percent"):
            if change.fields.get(key) == 0:
                yield change.fault(key, "would change nothing")
        if kind == "figure":
            yield from _figure_faults(change)


def _figure_faults(change: Row) -> Iterator[Fault]:
    owners = [owner for owner in FIGURES if change.has(owner)]
    field = change.text("field")
    if len(owners) != 1:
        yield change.fault("site", "give one of `site`, `container` and `transfer`")
    elif field and field not in FIGURES[owners[0]]:
        yield change.fault("field", f"is no figure of a {owners[0]}; {suggestion(field, FIGURES[owners[0]])}")
    elif field:
        value = change.fields.get("value")
        if change.has("value") and (field in DATE_FIGURES) != isinstance(value, str):
            yield change.fault("value", f"should be {'a date' if field in DATE_FIGURES else 'a number'}")
        elif field == "quantity" and isinstance(value, float) and value % 1:
            yield change.fault("value", "should be a whole number")
        if (field == "forecast") != change.has("date"):
            yield change.fault("date", "is required for a forecast, and has no meaning for another figure")
