"""Chooses where to branch: at a level that a site's smooth paths pass on both sides of.

A plan whose level is at most k is rounded to k or less, and one whose level is at least k to k or more. So
the two sides share k, and lose no plan. What is estimated here decides how soon the proof ends, never
whether it is true.
"""

from typing import NamedTuple

import numpy as np

from supplyroute.solver.arrays import Floats
from supplyroute.solver.network.native.binding import Auction
from supplyroute.solver.network.proof.by_site.levels import Levels

# In steps. Paths that stray less than this from a level, on either side, are not worth splitting there.
MIN_DISTANCE = 0.02


class Side(NamedTuple):
    site: int
    day: int
    place: int  # in the site's window
    is_above: bool
    estimate: float  # of what the bound gains by keeping to it


class Splitter:
    """It learns, for each cell and side, how the gains compare with the estimates."""

    def __init__(self, levels: Levels, auction: Auction) -> None:
        self._levels = levels
        self._auction = auction
        self._everything = auction.allowed.copy()
        self._gains = np.zeros(auction.allowed.shape)  # [site, day, is_above]
        self._estimates = np.zeros(auction.allowed.shape)

    def allow(self, sides: tuple[Side, ...]) -> None:
        allowed = self._auction.allowed
        allowed[:] = self._everything
        for side in sides:
            allowed[side.site, side.day, int(not side.is_above)] = side.place

    def learn(self, side: Side, gain: float) -> None:
        self._gains[side.site, side.day, int(side.is_above)] += gain
        self._estimates[side.site, side.day, int(side.is_above)] += side.estimate

    def split(self) -> tuple[Side, ...]:
        """The two sides whose expected gains have the largest product; or none, if the paths agree."""
        trust = self._gain_per_estimate().prod(axis=2)
        best_score = 0.0
        best: tuple[Side, ...] = ()

        for site in np.flatnonzero(self._levels.counts > 2).tolist():
            # [day, place - 1]: how far the paths lie under and over each inner level, on average.
            chances = self._levels.of_site(self._auction.chances, site)
            under = chances.cumsum(axis=1).cumsum(axis=1)[:, :-2]
            over = chances[:, ::-1].cumsum(axis=1).cumsum(axis=1)[:, -3::-1]
            is_straddled = np.minimum(under, over) > MIN_DISTANCE

            bend = self._levels.bend[site]
            scores = under * over * is_straddled * (bend**2 * trust[site])[:, None]
            day, inner = divmod(int(scores.argmax()), scores.shape[1])
            if scores[day, inner] > best_score:
                best_score = scores[day, inner]
                best = (
                    Side(site, day, inner + 1, False, bend[day] * over[day, inner]),
                    Side(site, day, inner + 1, True, bend[day] * under[day, inner]),
                )
        return best

    def _gain_per_estimate(self) -> Floats:
        """Each starts from the mean of all, which counts as one trial."""
        trials = np.count_nonzero(self._estimates) + 1
        mean_gain = (self._gains.sum() + 1e-9) / trials
        mean_estimate = (self._estimates.sum() + 1e-9) / trials
        ratios: Floats = (self._gains + mean_gain) / (self._estimates + mean_estimate)
        return ratios
