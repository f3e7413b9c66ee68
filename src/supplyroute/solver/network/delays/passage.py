"""When one container, or one shipment, may arrive."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from supplyroute.contracts.planning.delays import Delay
from supplyroute.solver.arrays import Floats


class Wait(NamedTuple):
    """A number of days that is never negative: `due`, plus what is left of a delay."""

    due: int  # negative if it is overdue
    chances: tuple[tuple[int, float], ...] = ((0, 1.0),)  # by days late, in order
    lingering: float = 0.0  # the chance, day after day, that the last of those is a day later still

    @classmethod
    def of(cls, due: int, delay: Delay | None) -> "Wait":
        if delay is None:
            return cls(due)
        if delay.days is not None:
            total = math.fsum(delay.days.values())
            listed = sorted(delay.days.items())
            return cls(due, tuple((days, chance / total) for days, chance in listed if chance))

        late = delay.late_share or 0.0
        # A geometric delay has no memory, so any wait that is two days overdue is the same.
        return cls(max(due, -2), ((0, 1 - late), (1, late)), 1 - 1 / (delay.mean_days_late or 1))

    def over_by(self, days: int) -> Floats:
        """[day]: the chance that the wait is no longer than that."""
        return _over_by(self, days)

    @property
    def shortest(self) -> int:
        """No wait is shorter."""
        return max(self.due + self.chances[0][0], 0)


class Passage(NamedTuple):
    """The wait until a vessel docks, and the wait from then until the site.

    Passages with one `vessel` share the luck of the first wait: each takes the same quantile of its own.
    Those with one `train` as well share the luck of the second.
    """

    vessel: str
    train: str
    at_sea: Wait
    inland: Wait

    @property
    def soonest(self) -> int:
        """It arrives on no earlier day."""
        return self.at_sea.shortest + self.inland.shortest

    def arrived_by(self, days: int) -> Floats:
        """[day]: the chance that it has arrived on that day or before."""
        return _arrived_by(self, days)

    def usable_by(self, days: int) -> Floats:
        """[day]: the chance that it has arrived before that day."""
        return _usable_by(self, days)


class Landing(NamedTuple):
    """Units that reach a site, or that no longer do if they are negative."""

    site: int
    arrive: int  # the day, if it is on time
    units: int
    passage: Passage | None = None  # None if that day is certain

    def add_to_arrivals(self, arrivals: Floats) -> None:
        """`arrivals` is the site's, by day. Each day gets the units expected on it."""
        if self.passage:
            days = len(arrivals)
            arrivals += self.units * (self.passage.arrived_by(days) - self.passage.usable_by(days))
        elif self.arrive < len(arrivals):
            arrivals[self.arrive] += self.units

    def add_to_supply(self, supply: Floats) -> None:
        """`supply` is the site's, at the start of each day."""
        if self.passage:
            supply += self.units * self.passage.usable_by(len(supply))
        else:
            supply[self.arrive + 1 :] += self.units


@lru_cache(maxsize=4096)
def _over_by(wait: Wait, days: int) -> Floats:
    days_late = np.arange(-1, days) - wait.due  # from yesterday on
    listed, chances = np.array(wait.chances).T

    # The chance of being later than that.
    later = (listed > days_late[:, None]) @ chances
    past_the_last = days_late - listed[-1] + 1
    later += np.where(past_the_last > 0, chances[-1] * wait.lingering ** past_the_last.clip(min=1), 0)

    if later[0] == 0:  # nothing is left of the delay, so it is as if none were given
        day = wait.due if wait.due >= 0 else 1
        return _read_only((np.arange(days) >= day).astype(float))
    return _read_only(1 - later[1:] / later[0])


@lru_cache(maxsize=16_384)
def _arrived_by(passage: Passage, days: int) -> Floats:
    docks_on = np.diff(passage.at_sea.over_by(days), prepend=0)
    return _read_only(np.convolve(docks_on, passage.inland.over_by(days))[:days])


@lru_cache(maxsize=16_384)
def _usable_by(passage: Passage, days: int) -> Floats:
    return _read_only(np.concatenate([[0.0], passage.arrived_by(days)[:-1]]))


def _read_only(chances: Floats) -> Floats:
    chances.flags.writeable = False  # the caches hand the same array to every caller
    return chances
