"""The law of a part's coming demand, whose rate is itself uncertain."""

from typing import NamedTuple, Self

import numpy as np

from supplyroute.solver.arrays import Floats, Rows

LEAST_EXCESS = 1e-4  # the negative binomial needs some


class Prediction(NamedTuple):
    """By part. Given its true rate, a period's demand has a variance of (1 + `excess`) times that rate.

    The true rate has the mean `rate`, and the variance `doubt` * `rate`.
    """

    rate: Floats
    excess: Floats
    doubt: Floats

    def of(self, parts: Rows) -> Self:
        return type(self)(*(each[parts] for each in self))

    def widened(self, factor: float) -> Self:
        """With so many times the variance. A factor under 1 takes only lumpiness away."""
        excess = np.maximum(factor * (1 + self.excess) - 1, LEAST_EXCESS)
        return type(self)(self.rate, excess, max(factor, 1) * self.doubt)

    def ahead(self, lead_periods: Floats) -> tuple[Floats, Floats]:
        """The mean, and the variance over mean, of the units that come before a given one in a lead time.

        That unit is filled at once if they are fewer than the stock. They are those of earlier orders, and
        those before it in its own order, of logarithmic size. A unit is likelier to come when the rate is
        high, so the rate that it meets has the mean `rate` + `doubt`, as it does under a gamma law.
        """
        earlier = lead_periods * (self.rate + self.doubt)
        mean = earlier + self.excess / 2
        beyond_poisson = earlier * (self.excess + lead_periods * self.doubt) + 5 / 12 * self.excess**2
        return mean, 1 + beyond_poisson / mean.clip(min=1e-300)
