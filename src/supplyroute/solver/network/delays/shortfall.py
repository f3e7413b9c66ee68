"""A site's shortage on each day, as an exact expectation over its demand and its arrivals.

The shortfall is X = excess + sigma * Z - (A - E[A]). `excess` is mean demand less expected supply, Z is a
standard normal, and A is the units that the vessels have delivered.

If A has few outcomes, the normal loss function is summed over them. But containers of different sizes can
make millions. Then the Fourier series of a triangular wave is used, which is |x| for |x| <= L:

    |x| = L / 2 - 4 L / pi^2 * sum over odd k of cos(k pi x / L) / k^2

E[cos(u X)] is a product with one factor for each vessel, and falls as exp(-(u sigma)^2 / 2), so a few dozen
terms reach the precision of a double.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.loss import expected_shortage, shortage_probability
from supplyroute.solver.network.delays.outcomes import Cargo, Outcomes, by_vessel, summed

NEGLIGIBLE_CHANCE = 1e-15
# A normal is never further from its mean, in double precision; nor does a later term of the series count.
MAX_SIGMAS = 8.5

MAX_OUTCOMES_LISTED_AT_ONCE = 256  # for all days together
MAX_TERMS = 2_000_000  # outcomes, or terms of the series, on one site and day


class _Listed(NamedTuple):
    """The outcomes of some days, one after another."""

    day: Ints
    surplus: Floats  # A - E[A]
    chance: Floats


class _Series(NamedTuple):
    """The terms of the other days, one after another."""

    day: Ints
    frequency: Floats  # u = k pi / L
    factor: NDArray[Any]  # E[exp(i u (X - excess))]


class Shortfall:
    def __init__(self, cargo: Cargo, sigma: Floats) -> None:
        self._sigma = sigma
        self._days = len(sigma)
        self._reach = np.zeros(self._days)  # of X from its mean, on days with a series; L is twice that

        vessels = by_vessel(cargo, self._days)
        self.arrival_variance: Floats = np.sum([vessel.variance for vessel in vessels], axis=0)
        self._series: _Series | None = None
        if _most_outcomes(vessels) <= MAX_OUTCOMES_LISTED_AT_ONCE:
            self._listed = _listed(summed(vessels), first_day=0)
        else:
            self._work_out_day_by_day(vessels)

    def expected(self, excess: Floats) -> Floats:
        """E[max(X, 0)], by day."""
        day, surplus, chance = self._listed
        shortage = self._by_day(day, chance * expected_shortage(excess[day] - surplus, self._sigma[day]))
        if self._series is None:
            return shortage

        day, frequency, _ = self._series
        waves = self._by_day(day, self._waves(excess).real / frequency**2)
        in_doubt = np.abs(excess) < self._reach
        size = self._reach - 2 * waves / np.where(in_doubt, self._reach, 1)  # E[|X|]
        by_series = np.where(in_doubt, (excess + size) / 2, excess).clip(min=0)
        return np.where(self._reach > 0, by_series, shortage)

    def chance(self, excess: Floats) -> Floats:
        """P(X > 0), by day, which is the slope of `expected`."""
        day, surplus, chance = self._listed
        listed = self._by_day(day, chance * shortage_probability(excess[day] - surplus, self._sigma[day]))
        if self._series is None:
            return listed

        day, frequency, _ = self._series
        waves = self._by_day(day, self._waves(excess).imag / frequency)
        in_doubt = np.abs(excess) < self._reach
        by_series = np.where(in_doubt, 0.5 + waves / np.where(in_doubt, self._reach, 1), excess > 0)
        return np.where(self._reach > 0, by_series.clip(0, 1), listed)

    def _waves(self, excess: Floats) -> NDArray[Any]:
        """E[exp(i u X)], for each term."""
        assert self._series
        day, frequency, factor = self._series
        waves: NDArray[Any] = factor * np.exp(1j * frequency * excess[day])
        return waves

    def _by_day(self, day: Ints, terms: Floats) -> Floats:
        return np.bincount(day, terms, minlength=self._days).astype(float)

    def _work_out_day_by_day(self, vessels: list[Outcomes]) -> None:
        """Each day gets whichever of the two forms is shorter."""
        # Every outcome of every vessel, one after another.
        surplus = np.vstack([vessel.units[:, None] - vessel.mean for vessel in vessels])
        chances = np.vstack([vessel.chances for vessel in vessels])
        units = np.concatenate([vessel.units for vessel in vessels])
        vessel_of = np.repeat(np.arange(len(vessels)), [len(vessel.units) for vessel in vessels])

        listed = []
        series = []
        for day, sigma in enumerate(self._sigma.tolist()):
            possible = np.flatnonzero(chances[:, day] > NEGLIGIBLE_CHANCE)
            _, starts, counts = np.unique(vessel_of[possible], return_index=True, return_counts=True)
            spread = np.maximum.reduceat(np.abs(surplus[possible, day]), starts).sum()
            reach = spread + MAX_SIGMAS * sigma
            term_count = MAX_SIGMAS * reach / (math.pi * sigma) if sigma > 1e-9 * reach else math.inf

            if term_count < min(np.prod(counts, dtype=float), MAX_TERMS // len(possible)):
                frequency = np.arange(1, 2 * term_count + 2, 2) * math.pi / (2 * reach)
                turns = np.exp(-1j * np.outer(surplus[possible, day], frequency))
                factors = np.add.reduceat(chances[possible, day, None] * turns, starts)
                factor = factors.prod(axis=0) * np.exp(-((frequency * sigma) ** 2) / 2)
                series.append(_Series(np.full(len(frequency), day), frequency, factor))
                self._reach[day] = reach
            else:
                rows_by_vessel = np.split(possible, starts[1:])
                that_day = [Outcomes(units[rows], chances[rows, day, None]) for rows in rows_by_vessel]
                listed.append(_listed(_likely_sums(that_day), first_day=day))

        # Nothing has arrived before day 0, so that day is always listed.
        self._listed = _Listed._make(map(np.concatenate, zip(*listed, strict=True)))
        if series:
            self._series = _Series._make(map(np.concatenate, zip(*series, strict=True)))


def shortfall(cargo: Cargo, sigma: Floats) -> Shortfall:
    """Most plans differ from the last in a few sites' cargo alone, so the answers are kept."""
    return _shortfall(cargo, sigma.tobytes())


@lru_cache(maxsize=1024)
def _shortfall(cargo: Cargo, sigma: bytes) -> Shortfall:
    return Shortfall(cargo, np.frombuffer(sigma))


def _most_outcomes(vessels: list[Outcomes]) -> int:
    """No more than their combinations, nor than the multiples of the containers' common size."""
    step = math.gcd(*(units for vessel in vessels for units in vessel.units.tolist()))
    multiples = sum(int(vessel.units[-1]) for vessel in vessels) // step + 1
    return min(math.prod(len(vessel.units) for vessel in vessels), multiples)


def _listed(outcomes: Outcomes, first_day: int) -> _Listed:
    outcome, day = np.nonzero(outcomes.chances > NEGLIGIBLE_CHANCE)
    surplus = outcomes.units[outcome] - outcomes.mean[day]
    return _Listed(first_day + day, surplus, outcomes.chances[outcome, day])


def _likely_sums(vessels: list[Outcomes]) -> Outcomes:
    """For one day. Units are counted from each vessel's fewest, since only differences matter."""
    total = Outcomes(np.zeros(1, dtype=int), np.ones((1, 1)))
    for vessel in vessels:
        if len(vessel.units) == 1:
            continue
        total = total.plus(Outcomes(vessel.units - vessel.units[0], vessel.chances))
        is_likely = total.chances[:, 0] > NEGLIGIBLE_CHANCE
        total = Outcomes(total.units[is_likely], total.chances[is_likely])
        if len(total.units) > MAX_TERMS:
            detail = (
                "A site's late containers can add up in too many ways to price exactly. "
                "Give it a forecast error above zero, or shorten the horizon."
            )
            raise ProblemError(problem("too-many-outcomes", 422, detail))
    return total
