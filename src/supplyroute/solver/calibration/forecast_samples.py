"""Turns past forecasts into samples: a cumulative forecast, and the demand over the same periods."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from supplyroute.contracts.base.size import LONGEST_HORIZON_DAYS
from supplyroute.contracts.history.forecast_fit import ForecastRow
from supplyroute.solver.calibration.periods import Clock, Grid

STRAY_SHARE = 0.1  # of the forecasts, that may start sooner than the rest without setting the start


class Sample(NamedTuple):
    series: int  # which part
    made: int  # the number of the horizon's first day
    day: int  # of the horizon
    forecast: float
    actual: float


class Sampler:
    """For one fit's rows. A period that no row mentions is a day off; one with half its figures is a gap."""

    def __init__(self, rows: list[ForecastRow], clock: Clock) -> None:
        self._period_days, grid = clock.period_days, Grid(rows, clock)
        self.left_out: Counter[str] = Counter()
        self.unforecast_units = 0.0
        self._actuals = grid.actuals()
        self._editions: dict[str, dict[int, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
        self._busy = defaultdict[str, set[int]](set)
        for part, actuals in self._actuals.items():
            self._busy[part] = {start for start, units in actuals.items() if units}
        for part, made, start, units in grid.forecasts():
            self._busy[part] |= {start} if units else set()
            if 0 < start - made + clock.period_days <= LONGEST_HORIZON_DAYS:
                edition = self._editions[part][made]
                edition[start] = edition.get(start, 0.0) + units
            else:
                self.left_out["out_of_range"] += 1
        leads = sorted(min(each) - made for own in self._editions.values() for made, each in own.items())
        self._lead = leads[int(STRAY_SHARE * len(leads))] if leads else 0

    def samples(self) -> Iterator[Sample]:
        for series, (part, editions) in enumerate(sorted(self._editions.items())):
            busy = sorted(self._busy[part])
            for made, edition in sorted(editions.items()):
                forecasts = {start: units for start, units in edition.items() if start >= made + self._lead}
                self.left_out["out_of_range"] += len(edition) - len(forecasts)
                periods = busy[bisect_left(busy, made + self._lead) : bisect_left(busy, max(edition))]
                first = made + max(self._lead, 0)
                yield from self._cumulated(series, first, forecasts, self._actuals[part], periods)

    def _cumulated(
        self, series: int, first: int, forecasts: dict[int, float], actuals: dict[int, float], busy: list[int]
    ) -> Iterator[Sample]:
        forecast, actual, left = 0.0, 0.0, len(forecasts)
        for start in sorted({*busy, *forecasts}):
            if start not in forecasts or (forecasts[start] and start not in actuals):
                # Demand that has yet to come is no flaw in the data.
                self.left_out["gap"] += left * (start <= max(actuals, default=start))
                return
            forecast, actual, left = forecast + forecasts[start], actual + actuals.get(start, 0.0), left - 1
            if forecast:
                yield Sample(series, first, start + self._period_days - 1 - first, forecast, actual)
            else:
                self.left_out["zero"] += 1
                self.unforecast_units += actuals.get(start, 0.0)
