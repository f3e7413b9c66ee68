"""Bands around a forecast that take their shape from past demand, with no normal law."""

from typing import NamedTuple

import numpy as np

from supplyroute.solver.arrays import Floats
from supplyroute.solver.calibration.forecast_samples import Samples
from supplyroute.solver.quantiles import Figures, correlation_span, predictive_quantiles

BANDS = (0.8, 0.95)
LEVELS = np.array([(1 + side * band) / 2 for band in BANDS for side in (-1, 1)])
MIN_BAND_SAMPLES = 20
MAX_SIZES = 4
SAMPLES_FOR_A_SIZE = 100  # that share no demand
REFITS = 4
LARGEST_RATIO = 1e9


class Bands(NamedTuple):
    """Small forecasts are further off, for their size, than large ones. So each size has bands of its own."""

    starts: Floats  # the least forecast of each size, from 0
    ratios: Floats  # [size, level]: demand over forecast

    def around(self, forecast: Floats) -> Floats:
        """[forecast, level]"""
        return self.ratios[np.searchsorted(self.starts, forecast, side="right") - 1] * forecast[:, None]


def fitted_bands(samples: Samples) -> Bands:
    forecast = samples["forecast"]
    ratios = np.fmin(samples["actual"] / forecast, LARGEST_RATIO)
    independent = min(samples.independent(), len(samples) / _span(samples, ratios))

    sizes = int(np.clip(samples.independent() // SAMPLES_FOR_A_SIZE, 1, MAX_SIZES))
    cuts = np.quantile(forecast, np.arange(1, sizes) / sizes, method="lower")
    starts = np.r_[0, np.unique(cuts[cuts > np.quantile(forecast, 0.5 / sizes)])]
    size = np.searchsorted(starts, forecast, side="right") - 1

    rows = []
    for own in (size == each for each in range(len(starts))):
        past = Figures(ratios[own], np.ones(own.sum()), samples["made"][own], independent * own.mean())
        rows.append(predictive_quantiles(past, LEVELS))
    return Bands(starts, np.clip(rows, 0, None))


def shares_inside(samples: Samples, split: float) -> Floats | None:
    """By band, of the samples from `split` on. They come in stretches, each with a fit on all before it."""
    made = np.unique(samples["made"])
    inside = []
    for stretch in filter(len, np.array_split(made[made >= split], REFITS)):
        earlier, later = samples.split_at(stretch[0])
        if len(earlier) < MIN_BAND_SAMPLES:
            return None
        later = later.where(later["made"] <= stretch[-1])
        edges = fitted_bands(earlier).around(later["forecast"])
        actual = later["actual"][:, None]
        inside.append((edges[:, ::2] <= actual * (1 + 1e-9)) & (actual <= edges[:, 1::2] * (1 + 1e-9)))
    return np.vstack(inside).mean(axis=0) if inside else None


def _span(samples: Samples, ratios: Floats) -> float:
    """How many samples are worth one, when demand stays high or low for a while."""
    in_time = np.lexsort((samples["made"], samples["series"]))
    ranks = np.searchsorted(np.sort(ratios), ratios[in_time])
    return correlation_span(ranks.astype(float))
