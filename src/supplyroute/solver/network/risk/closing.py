"""The spread of closing stock, over demand and arrivals."""

import numpy as np

from supplyroute.solver.arrays import Floats
from supplyroute.solver.network.delays.outcomes import Cargo, by_vessel
from supplyroute.solver.network.delays.shortfall import Shortfall

TAIL = 0.1  # of outcomes, on each side of the band
# By Cantelli's inequality, the 10th percentile of any distribution lies so many deviations below its mean.
FEWEST_SIGMAS = -1 / 3
MOST_SIGMAS = 3.0
HALVINGS = 14  # of that range, which leaves a ten-thousandth of a deviation


def closing_sigma(cargo: Cargo, demand_sigma: Floats) -> Floats:
    """A day's close has the arrivals of the next day's start."""
    variance = sum(vessel.variance[1:] for vessel in by_vessel(cargo, len(demand_sigma) + 1))
    sigma: Floats = np.sqrt(demand_sigma**2 + variance)
    return sigma


def closing_band(cargo: Cargo, demand_sigma: Floats, closing: Floats) -> tuple[Floats, Floats]:
    """The 10th and 90th percentiles by day, in whole units. `closing` is the mean."""
    # Each close is put in the place of the next day's start, with its own day's demand.
    spread = Shortfall(cargo, np.insert(demand_sigma, 0, 0.0))
    sigma = np.insert(closing_sigma(cargo, demand_sigma), 0, 0.0)

    def percentile(share: float, lowest: Floats, highest: Floats) -> Floats:
        for _ in range(HALVINGS):
            middle = (lowest + highest) / 2
            is_too_low = spread.chance(middle) < share  # the chance that stock is under its mean plus that
            lowest = np.where(is_too_low, middle, lowest)
            highest = np.where(is_too_low, highest, middle)
        stock: Floats = closing + (lowest + highest)[1:] / 2
        return stock.round() + 0.0

    return (
        percentile(TAIL, -MOST_SIGMAS * sigma, -FEWEST_SIGMAS * sigma),
        percentile(1 - TAIL, FEWEST_SIGMAS * sigma, MOST_SIGMAS * sigma),
    )
