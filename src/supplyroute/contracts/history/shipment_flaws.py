"""What can be wrong in a history of shipments. Each flaw draws one warning, at its first row."""

from collections import defaultdict
from typing import NamedTuple

from supplyroute.contracts.base.problems import InputWarning


class Flaw(NamedTuple):
    code: str
    finding: str  # follows "In 3 rows, "


REPEATED = Flaw(
    "shipment_repeated",
    "a container is listed again for the same trip. It counts once, "
    "with its first promise and its last arrival",
)
NO_PLACE = Flaw("shipment_left_out", "there is neither a `port` nor a `route`. They are left out")
NO_ROUTE = Flaw(
    "route_missing", "the `site` or the `mode` is missing, so the way inland is left out of the fit"
)
NO_PROMISE = Flaw("promise_missing", "a promised date is missing, so that part of the way is left out")
STALE_PROMISE = Flaw(
    "site_eta_stale", "`site_eta` is before `port_eta`, so the way inland is left out of the fit"
)
NO_ARRIVAL = Flaw(
    "arrival_missing",
    "an arrival seems never to have been recorded: a later one is, or none is in any row, or it is overdue "
    "by more than `max_days_late`. That part of the way is left out",
)
FROM_VESSEL = Flaw("arrival_from_vessel", "`docked` is missing, and is taken from others on the same vessel")
BEFORE_DEPARTURE = Flaw(
    "arrival_before_departure",
    "an arrival is dated before `depart`, or at the site before the port. That part of the way is left out",
)
IN_FUTURE = Flaw(
    "arrival_in_future", "an arrival is dated after `as_of`. They are taken to be still under way"
)
TOO_FAR = Flaw(
    "arrival_too_far",
    "an arrival is more than `max_days_late` from its promise, and is left out. "
    "If it is true, raise that limit",
)


class Flaws:
    def __init__(self) -> None:
        self._fields: dict[Flaw, dict[int, str]] = defaultdict(dict)  # by row

    def note(self, flaw: Flaw, index: int, field: str) -> None:
        self._fields[flaw].setdefault(index, field)

    def warnings(self) -> list[InputWarning]:
        warnings = []
        for flaw, fields in sorted(self._fields.items()):
            first = min(fields)
            rows = "1 row" if len(fields) == 1 else f"{len(fields):,} rows"
            path = f"history[{first}].{fields[first]}"
            warnings.append(InputWarning(code=flaw.code, path=path, message=f"In {rows}, {flaw.finding}."))
        return warnings
