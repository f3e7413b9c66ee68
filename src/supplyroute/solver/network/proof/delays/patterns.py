"""Exact expectations over the ways in which a site's passages can have arrived.

A vessel's pattern on a day is the set of its passages that have arrived before then. Vessels are independent.
"""

import math
from collections import Counter
from itertools import groupby

import numpy as np
from scipy import fft

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.network.delays.outcomes import Outcomes, by_vessel
from supplyroute.solver.network.delays.passage import Passage

# Of one vessel at one site, on one day.
MAX_PATTERNS = 64
MAX_PASSAGES = 24


class Patterns:
    """For some of a site's days, which are called cells."""

    def __init__(self, passages: list[Passage], cell_days: Ints, horizon: int) -> None:
        """A vessel with too many patterns is left out, and whatever is counted then ignores its luck."""
        numbers = [list(own) for _, own in groupby(range(len(passages)), lambda each: passages[each].vessel)]
        vessels = [own for own in numbers if _has_few_patterns([passages[number] for number in own])]
        self.is_complete = len(vessels) == len(numbers)
        sets = [_sets([passages[number] for number in own], horizon) for own in vessels]

        # A vessel with fewer patterns than the rest is padded with empty ones that have no chance.
        most = max((len(each.units) for each in sets), default=1)
        self.has_arrived = np.zeros((len(vessels), most, len(passages)))  # [vessel, pattern, passage]
        self.chances = np.zeros((len(vessels), len(cell_days), most))  # [vessel, cell, pattern]
        for vessel, (own, (masks, chances)) in enumerate(zip(vessels, sets, strict=True)):
            self.has_arrived[vessel][: len(masks), own] = masks[:, None] >> np.arange(len(own)) & 1
            self.chances[vessel, :, : len(masks)] = chances[:, cell_days].T

        usable = [passage.usable_by(horizon)[cell_days] for passage in passages]
        self.usable = np.reshape(usable, (len(passages), len(cell_days))).T  # [cell, passage]

    def delivered(self, units: Floats) -> Floats:
        """[vessel, pattern], from the units on each passage."""
        return self.has_arrived @ units

    def mean(self, by_pattern: Floats | Ints) -> Floats:
        """[cell]: the expected sum, over the vessels, of a figure for each [vessel, pattern]."""
        mean: Floats = np.einsum("vcp,vp->c", self.chances, by_pattern)
        return mean


class Tally:
    """A sum over the vessels of a whole number for each one's pattern.

    Its distribution is a convolution. The transform is longer than the sum's range, so nothing wraps round.
    """

    def __init__(self, patterns: Patterns, steps: Ints) -> None:
        """`steps` is [vessel, pattern]."""
        lowest = steps.min(axis=1)
        self._length = length = fft.next_fast_len(span(steps) + 1, real=True)
        self.totals: Ints = lowest.sum() + np.arange(length)  # every value that the sum can take

        counts = steps.max(axis=1) > lowest  # the other vessels are independent of the sum
        self._chances = patterns.chances[counts]
        self._has_arrived = patterns.has_arrived[counts]

        frequencies = np.arange(length // 2 + 1)
        roots = np.exp(-2j * np.pi * np.arange(length) / length)
        self._turns = roots[(steps - lowest[:, None])[counts][:, :, None] * frequencies % length]
        spectra = self._chances @ self._turns  # [vessel, cell, frequency]

        # For each vessel, the spectrum of the sum over all the others.
        self._of_others = np.empty_like(spectra)
        product = np.ones(spectra.shape[1:], dtype=complex)
        for vessel in range(len(spectra)):
            self._of_others[vessel] = product
            product *= spectra[vessel]
        self._distribution = fft.irfft(product, length)  # [cell, total]
        product.fill(1)
        for vessel in range(len(spectra) - 1, 0, -1):
            product *= spectra[vessel]
            self._of_others[vessel - 1] *= product

        # In a real transform, each frequency but the two at its ends stands for its mirror image too.
        self._turns *= np.where(2 * frequencies % length, 2, 1) / length

    @property
    def size(self) -> int:
        """A measure of the arithmetic in one call of `covariances`."""
        return int(self._of_others.size + self._distribution.size)

    def mean(self, table: Floats) -> Floats:
        """[cell]: the expectation of a function of the sum. `table` is that function, as [cell, total]."""
        mean: Floats = np.einsum("ct,ct->c", table, self._distribution)
        return mean

    def covariances(self, table: Floats) -> Floats:
        """[cell, passage]: of the function with the passage's having arrived."""
        # The real part of a product of complex numbers, as a real product of twice the length.
        waves = (self._of_others * fft.rfft(table).conj()).view(float)
        given_pattern = waves @ self._turns.conj().view(float).transpose(0, 2, 1)
        surprises = self._chances * (given_pattern - self.mean(table)[:, None])
        covariances: Floats = (surprises @ self._has_arrived).sum(axis=0)
        return covariances


def span(steps: Ints) -> int:
    """The highest tally less the lowest."""
    return int(np.ptp(steps, axis=1).sum())


def _has_few_patterns(passages: list[Passage]) -> bool:
    """On one train, a passage has arrived only if all the likelier ones have."""
    by_train = Counter(passage.train for passage in passages if len(passage.inland.chances) > 1)
    on_sure_trains = len(passages) - by_train.total()
    most = math.prod(count + 1 for count in by_train.values()) * (on_sure_trains + 1)
    return most <= MAX_PATTERNS and len(passages) <= MAX_PASSAGES


def _sets(passages: list[Passage], horizon: int) -> Outcomes:
    """One vessel's patterns. With a power of two on each passage, the units delivered spell out which."""
    (outcomes,) = by_vessel(tuple((passage, 1 << bit) for bit, passage in enumerate(passages)), horizon)
    is_possible = outcomes.chances.any(axis=1)
    return Outcomes(outcomes.units[is_possible], outcomes.chances[is_possible])
