"""Coming periods written as zeros, in the histories of service parts, forecasts and backtests."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import TYPE_CHECKING

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.history.zero_chance import Series, coming_periods, count_of

if TYPE_CHECKING:
    from supplyroute.contracts.history.backtest import History
    from supplyroute.contracts.history.forecast_fit import ForecastFitInput, ForecastRow
    from supplyroute.contracts.stock.service_parts import ServicePartsInput, Store

OPT_OUT = "Set `keep_zeros` if the zeros are real."


def coming_by_store(job: "ServicePartsInput") -> list[int]:
    """How many of each store's last periods are not history. All histories end in the same period."""
    if job.keep_zeros:
        return [0] * len(job.stores)

    idle_by_store = [_idle_histories(store) for store in job.stores]
    are_all_idle = all(
        idle or not _histories(store) for idle, store in zip(idle_by_store, job.stores, strict=True)
    )
    shared: set[int] = set()
    if are_all_idle:
        shared = coming_periods([history for idle in idle_by_store for history in idle])

    counts = []
    for idle in idle_by_store:
        coming = shared | coming_periods(idle) if idle else set()
        counts.append(-min(coming, default=0))  # periods are numbered back from -1
    return counts


def _histories(store: "Store") -> list[list[float | None]]:
    return [history for served in store.classes for history in served.history.values()]


def _idle_histories(store: "Store") -> list[Series]:
    """Numbered back from -1. None at all if the last period has demand, which is the usual case."""
    histories = _histories(store)
    if any(history and history[-1] for history in histories):
        return []
    return [
        {period: units for period, units in enumerate(history, -len(history)) if units is not None}
        for history in histories
    ]


def store_zero_warnings(job: "ServicePartsInput") -> Iterable[InputWarning]:
    for index, count in enumerate(coming_by_store(job)):
        if count:
            message = (
                f"At {job.stores[index].id}, every part has zero demand in the last "
                f"{count_of(count, 'period')}. That is taken as time still to come, and left out of the "
                f"rates. {OPT_OUT}"
            )
            yield InputWarning(code="history_ends_in_zeros", path=f"stores[{index}]", message=message)


def coming_by_site(job: "ForecastFitInput") -> dict[str, set[int]]:
    """The periods at each site whose `actual` is not history."""
    if job.keep_zeros:
        return {}
    actuals: dict[str, dict[str | None, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
    for row in job.history:
        if row.actual is not None:
            actuals[row.site][row.part][_period(row)] = row.actual
    shared = coming_periods([history for parts in actuals.values() for history in parts.values()])
    coming = {}
    for site, parts in sorted(actuals.items()):
        own = {period for history in parts.values() for period in shared & history.keys()}
        if periods := own | coming_periods(list(parts.values())):
            coming[site] = periods
    return coming


def _period(row: "ForecastRow") -> int:
    return row.date.toordinal() if row.date else row.period or 0


def past_rows(job: "ForecastFitInput") -> list["ForecastRow"]:
    """The history, with no `actual` for a period still to come."""
    coming = coming_by_site(job)
    return [
        row.model_copy(update={"actual": None}) if _period(row) in coming.get(row.site, ()) else row
        for row in job.history
    ]


def site_zero_warnings(job: "ForecastFitInput") -> Iterable[InputWarning]:
    for site, periods in coming_by_site(job).items():
        message = (
            f"{site}: every `actual` is zero in the last {count_of(len(periods), 'period')}. "
            f"That is taken as time still to come, and left out of the fit. {OPT_OUT}"
        )
        yield InputWarning(code="history_ends_in_zeros", path="history", message=message)


def first_coming_day(job: "History") -> date | None:
    """Where a backtest's demand turns to zeros that are not history. Sites' days off are no sign of that."""
    if job.keep_zeros:
        return None
    histories = []
    for site in job.instance.sites:
        demand = job.actual_demand[site.id].items()
        histories.append({day.toordinal(): units for day, units in demand if units or site.works_on(day)})
    coming = coming_periods(histories)
    return date.fromordinal(min(coming)) if coming else None
