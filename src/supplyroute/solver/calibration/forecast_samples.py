"""Turns past forecasts into samples: a cumulative forecast, and the demand over the same periods."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from supplyroute.contracts.base.size import LONGEST_HORIZON_DAYS
from supplyroute.contracts.history.forecast_fit import ForecastRow
from supplyroute.solver.arrays import Flags, Floats
from supplyroute.solver.calibration.periods import Clock, SitePeriods

MAX_FRACTION = 100  # that an instance takes as a `cv` or a `bias`
STRAY_SHARE = 0.1  # of the forecasts, that may start sooner than the rest without setting the start


class Sample(NamedTuple):
    series: int  # which part
    made: int  # the number of the horizon's first day
    day: int  # of the horizon
    forecast: float
    actual: float


@dataclass(frozen=True)
class Samples:
    table: Floats  # a row for each, with the fields of Sample

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, field: str) -> Floats:
        return self.table[:, Sample._fields.index(field)]

    def where(self, chosen: Flags) -> "Samples":
        return Samples(self.table[chosen])

    def fit(self) -> tuple[float, float]:
        """`cv` and `bias`, from n cumulative forecasts f and the demands a over the same periods.

            1 + bias = sum(a) / sum(f)
            cv^2     = n / (n - 1) * sum((a - (1 + bias) f)^2) / sum(f^2)

        Large forecasts weigh most: ratios to small ones are wild, and matter little.
        """
        forecast = self["forecast"]
        actual = self["actual"]
        ratio = actual.sum() / forecast.sum()

        unit = forecast.max()  # squares of tiny forecasts would underflow
        scaled_forecast = forecast / unit
        residuals = actual / unit - ratio * scaled_forecast
        mean_square = (residuals**2).sum() / (scaled_forecast**2).sum()
        cv = np.sqrt(mean_square * len(self) / (len(self) - 1))
        return float(np.fmin(cv, MAX_FRACTION)), float(np.fmin(ratio - 1, MAX_FRACTION))

    def errors(self, bias: float) -> Floats:
        """As fractions of the forecast."""
        return self["actual"] / self["forecast"] - 1 - bias

    def independent(self) -> int:
        """About how many share no demand: one for each part, and each stretch as long as the horizon."""
        stretches = self["made"] // (self["day"] + 1)
        return len(np.unique(stretches * (self["series"].max(initial=0) + 1) + self["series"]))

    def split_at(self, made: float) -> "tuple[Samples, Samples]":
        """The earlier ones end before the first of the later ones is made, so they share no demand."""
        return self.where(self["made"] + self["day"] < made), self.where(self["made"] >= made)


class Sampler:
    """For one fit's rows. A period that no row mentions is a day off; one with half its figures is a gap."""

    def __init__(self, rows: list[ForecastRow], clock: Clock) -> None:
        self.left_out: Counter[str] = Counter()  # forecasts, by reason
        self.unforecast_units = 0.0
        self._period_days = clock.period_days

        periods = SitePeriods(rows, clock)
        self._actuals = periods.actuals()
        # By part, the starts of the periods that have any demand or forecast.
        self._busy: dict[str, set[int]] = defaultdict(set)
        for part, actuals in self._actuals.items():
            self._busy[part] = {start for start, units in actuals.items() if units}

        # An edition is what was forecast for a part on one day: units by the start of their period.
        self._editions: dict[str, dict[int, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
        for part, made, start, units in periods.forecasts():
            if units:
                self._busy[part].add(start)
            days_to_its_end = start - made + clock.period_days
            if 0 < days_to_its_end <= LONGEST_HORIZON_DAYS:
                edition = self._editions[part][made]
                edition[start] = edition.get(start, 0.0) + units
            else:
                self.left_out["out_of_range"] += 1
        self._lead = self._usual_lead()

    def _usual_lead(self) -> int:
        """Days from the making of an edition to its first period: the fewest, but for strays."""
        leads = []
        for editions in self._editions.values():
            leads += [min(edition) - made for made, edition in editions.items()]
        return sorted(leads)[int(STRAY_SHARE * len(leads))] if leads else 0

    def samples(self) -> Iterator[Sample]:
        """They can be read once: `left_out` and `unforecast_units` are counted on the way."""
        for series, (part, editions) in enumerate(sorted(self._editions.items())):
            busy = sorted(self._busy[part])
            for made, edition in sorted(editions.items()):
                earliest = made + self._lead
                forecasts = {start: units for start, units in edition.items() if start >= earliest}
                self.left_out["out_of_range"] += len(edition) - len(forecasts)

                spanned = busy[bisect_left(busy, earliest) : bisect_left(busy, max(edition))]
                first = max(earliest, made)
                yield from self._cumulated(series, first, forecasts, self._actuals[part], spanned)

    def _cumulated(
        self, series: int, first: int, forecasts: dict[int, float], actuals: dict[int, float], busy: list[int]
    ) -> Iterator[Sample]:
        """One edition's running totals, up to its first gap."""
        forecast = 0.0
        actual = 0.0
        for done, start in enumerate(sorted({*busy, *forecasts})):
            is_gap = start not in forecasts or (forecasts[start] and start not in actuals)
            if is_gap:
                is_yet_to_come = start > max(actuals, default=start)  # which is no flaw in the data
                if not is_yet_to_come:
                    self.left_out["gap"] += len(forecasts) - done
                return

            forecast += forecasts[start]
            actual += actuals.get(start, 0.0)
            if forecast:
                last_day = start + self._period_days - 1
                yield Sample(series, first, last_day - first, forecast, actual)
            else:
                self.left_out["zero"] += 1
                self.unforecast_units += actuals.get(start, 0.0)
