"""Zero pulls from before a part was launched, or before a supplier began to deliver it."""

from collections import defaultdict
from collections.abc import Container
from datetime import date
from itertools import takewhile
from statistics import fmean
from typing import TYPE_CHECKING

from supplyroute.contracts.history.zero_chance import MIN_PERIODS, is_before_start

if TYPE_CHECKING:
    from supplyroute.contracts.stock.stock_targets import HistoryDay


def days_before_start(rows: list["HistoryDay"], not_history: Container[date]) -> dict[str | None, set[date]]:
    """By supplier, the days of its first zeros, if they can hardly be demand."""
    known: dict[str | None, list[HistoryDay]] = defaultdict(list)
    forecasts: dict[str | None, list[float]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: (row.date, row.supplier or "")):
        if row.pulls is not None and row.date not in not_history:
            known[row.supplier].append(row)
        if row.forecast:
            forecasts[row.supplier].append(row.forecast)

    pulled_days = {row.date for row in rows if row.pulls}
    pulls = {supplier: _from_first_pull(own) for supplier, own in known.items()}
    longest = max(pulls.values(), key=len, default=[])

    found = {}
    for supplier, own in known.items():
        idle = list(takewhile(lambda row: not row.pulls, own))
        is_real = any(row.builds for row in idle)  # the part was in use, and was not pulled
        # A day on which another supplier took its share is an ordinary pull deviation.
        is_one_turn = len(idle) == 1 and len(own) > 1 and idle[0].date in pulled_days
        if not idle or is_real or is_one_turn:
            continue

        usual = pulls[supplier]
        if sum(map(bool, usual)) < MIN_PERIODS:
            usual = _scaled(longest, forecasts[supplier])
        if usual and is_before_start(len(idle), usual):
            found[supplier] = {row.date for row in idle}
    return found


def _from_first_pull(rows: list["HistoryDay"]) -> list[float]:
    pulls = [row.pulls or 0.0 for row in rows]
    first = next((place for place, units in enumerate(pulls) if units), len(pulls))
    return pulls[first:]


def _scaled(pulls: list[float], forecasts: list[float]) -> list[float]:
    """What a supplier with too few pulls of its own can expect: another's, at the size of its forecast."""
    if not (pulls and forecasts):
        return []
    factor = fmean(forecasts) / fmean(pulls)
    return [units * factor for units in pulls]
