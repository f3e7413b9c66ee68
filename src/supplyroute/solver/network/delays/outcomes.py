"""The exact distribution of the units that a vessel has delivered to a site by each day."""

from collections.abc import Iterable
from functools import lru_cache, reduce
from itertools import groupby
from typing import NamedTuple

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.network.delays.passage import Passage

Cargo = tuple[tuple[Passage, int], ...]  # the units on each passage to one site, in order of passage


class Outcomes(NamedTuple):
    units: Ints  # distinct, and in order
    chances: Floats  # [outcome, ...]; the last index is the day

    def plus(self, other: "Outcomes") -> "Outcomes":
        """The outcomes of the sum of two that are independent."""
        sums = self.units[:, None] + other.units
        units = np.unique(sums)
        places = np.searchsorted(units, sums)

        chances = np.zeros((len(units), *self.chances.shape[1:]))
        for number, chance in enumerate(other.chances):
            chances[places[:, number]] += self.chances * chance
        return Outcomes(units, chances)

    @property
    def mean(self) -> Floats:
        mean: Floats = self.units @ self.chances
        return mean

    @property
    def variance(self) -> Floats:
        variance: Floats = ((self.units[:, None] - self.mean) ** 2 * self.chances).sum(axis=0)
        return variance


def summed(independent: Iterable[Outcomes]) -> Outcomes:
    return reduce(Outcomes.plus, independent)


def by_vessel(cargo: Cargo, days: int) -> list[Outcomes]:
    """For each vessel, the units that are usable at the start of each day. Vessels are independent."""
    return [_of_vessel(tuple(aboard), days) for _, aboard in groupby(cargo, lambda each: each[0].vessel)]


@lru_cache(maxsize=4096)
def _of_vessel(cargo: Cargo, days: int) -> Outcomes:
    """Once the vessel's luck is known, its trains are independent."""
    if len(cargo) == 1:
        ((passage, units),) = cargo
        usable = passage.usable_by(days)
        return Outcomes(np.array([0, units]), np.array([1 - usable, usable]))

    # Within each stretch between two of these quantiles, every passage docks on one day.
    quantiles = np.unique(
        [0.0, 1.0, *(each for passage, _ in cargo for each in passage.at_sea.over_by(days))]
    )
    trains = groupby(cargo, lambda each: each[0].train)
    given_luck = summed(_of_train(tuple(aboard), quantiles[1:], days) for _, aboard in trains)
    return Outcomes(given_luck.units, np.einsum("oqd,q->od", given_luck.chances, np.diff(quantiles)))


def _of_train(cargo: Cargo, quantiles: Floats, days: int) -> Outcomes:
    """Chances are [outcome, quantile of the vessel's luck, day].

    With one luck for the whole train, a passage has arrived only if all the likelier ones have.
    """
    usable = np.array([_usable_given_luck(passage, quantiles, days) for passage, _ in cargo])
    units = np.array([units for _, units in cargo])
    if len(cargo) == 1:
        return Outcomes(np.array([0, units[0]]), np.array([1 - usable[0], usable[0]]))

    likeliest_first = np.argsort(-usable, axis=0, kind="stable")
    in_order = np.take_along_axis(usable, likeliest_first, axis=0)
    # For each number of them that may have arrived, from none to all.
    chance = -np.diff(in_order, axis=0, prepend=1, append=0)
    delivered = np.insert(units[likeliest_first].cumsum(axis=0), 0, 0, axis=0)

    distinct = np.unique(delivered)
    chances = np.zeros((len(distinct), len(quantiles), days))
    quantile, day = np.ogrid[: len(quantiles), :days]
    np.add.at(chances, (np.searchsorted(distinct, delivered), quantile, day), chance)
    return Outcomes(distinct, chances)


def _usable_given_luck(passage: Passage, quantiles: Floats, days: int) -> Floats:
    """[quantile, day]."""
    docks = np.searchsorted(passage.at_sea.over_by(days), quantiles)
    days_inland = np.arange(days) - 1 - docks[:, None]
    return np.where(days_inland >= 0, passage.inland.over_by(days)[days_inland.clip(min=0)], 0.0)
