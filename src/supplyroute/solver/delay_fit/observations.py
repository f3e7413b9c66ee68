"""What was known of some arrivals on a given day."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from supplyroute.contracts.history.arrivals import Arrival
from supplyroute.solver.arrays import Flags, Floats, Ints

Group = tuple[str, ...]


@dataclass(frozen=True)
class Observations:
    """Arrivals that were due before `today`, as they stood at its start.

    Those not yet due are left out even if they came early, since a history seldom lists all that did not.
    """

    arrivals: Sequence[Arrival]
    today: int
    max_days: int

    @classmethod
    def known_on(cls, today: int, arrivals: Sequence[Arrival], max_days: int) -> "Observations":
        return cls([each for each in arrivals if each.due < today], today, max_days)

    def split_by(self, depth: int) -> dict[Group, "Observations"]:
        """By so many of the first names of their groups."""
        groups = defaultdict(list)
        for arrival in self.arrivals:
            groups[arrival.group[:depth]].append(arrival)
        return {
            group: Observations(rows, self.today, self.max_days) for group, rows in sorted(groups.items())
        }

    @cached_property
    def days(self) -> Ints:
        """The days late that every array by day runs over."""
        return np.arange(-self.max_days, self.max_days + 1)

    @cached_property
    def rides(self) -> Ints:
        numbers: dict[Hashable, int] = {}
        return np.array(
            [numbers.setdefault(each.ride, len(numbers)) for each in self.arrivals], dtype=np.int64
        )

    @cached_property
    def count(self) -> int:
        return len(np.unique(self.rides))

    @cached_property
    def weights(self) -> Floats:
        """Those that travelled together share a weight of 1."""
        return 1 / np.bincount(self.rides)[self.rides]

    @cached_property
    def days_watched(self) -> Ints:
        """Any delay shorter than this would have been seen."""
        return np.array([self.today - each.due for each in self.arrivals], dtype=np.int64)

    @cached_property
    def days_late(self) -> Ints:
        """For one that is under way, the least that it can be."""
        return np.array(
            [min(each.arrived or self.today, self.today) - each.due for each in self.arrivals], dtype=np.int64
        )

    @cached_property
    def has_arrived(self) -> Flags:
        return self.days_late < self.days_watched

    @cached_property
    def arrived_on(self) -> Floats:
        """[day]: how many were just so late."""
        return self._by_day(self.days_late, self.weights * self.has_arrived)

    @cached_property
    def awaited_on(self) -> Floats:
        """[day]: how many had not come sooner, and were watched through that day."""
        last_days = self._by_day(self.days_late - ~self.has_arrived, self.weights)
        return np.cumsum(last_days[::-1])[::-1]

    def _by_day(self, days: Ints, weights: Floats) -> Floats:
        places = np.minimum(days, self.max_days) + self.max_days
        return np.bincount(places, weights, minlength=len(self.days)).astype(float)

    @cached_property
    def late(self) -> float:
        """How many were late. One that is still under way is."""
        return float(self.weights @ (self.days_late > 0))

    @cached_property
    def late_arrivals(self) -> float:
        return float(self.arrived_on[self.days > 0].sum())

    @cached_property
    def days_overdue(self) -> float:
        """The days, after they were due, on which they were awaited."""
        return float(self.awaited_on[self.days > 0].sum())

    def kaplan_meier(self) -> Floats:
        """[day]: the chance of being later than that. It is NaN where nothing was watched so long."""
        is_watched = self.awaited_on > 0
        hazard = np.divide(self.arrived_on, self.awaited_on, out=np.zeros(len(self.days)), where=is_watched)
        later = np.cumprod(1 - hazard.clip(max=1))
        return np.where(is_watched | np.isclose(later, 0), later, np.nan)
