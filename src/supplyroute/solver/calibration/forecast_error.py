"""Fits `cv` and `bias` by site and horizon, and tests the fit on demand that it has not seen."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy.special import bdtr, bdtrc, ndtr, ndtri

from supplyroute.contracts.base import plausible_limits as limits
from supplyroute.contracts.base.plausibility import Figure, questioned
from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.history.coming_periods import past_rows
from supplyroute.contracts.history.forecast_fit import (
    Band,
    FittedError,
    ForecastFitInput,
    ForecastFitResult,
    ForecastRow,
    HorizonFit,
    SiteFit,
)
from supplyroute.solver.calibration.bands import BANDS, MIN_BAND_SAMPLES, fitted_bands, shares_inside
from supplyroute.solver.calibration.forecast_samples import Sample, Sampler, Samples
from supplyroute.solver.calibration.periods import Clock
from supplyroute.solver.control import Control

MIN_SAMPLES = 5
FEW_HELD_BACK = 20

# A doubt must be large enough to matter, and too large for chance even over dozens of horizons.
MAX_COVERAGE_MISS = 0.05
COVERAGE_SIGNIFICANCE = 0.0005
MAX_SHAPE_DISTANCE = 0.08
SHAPE_CRITICAL_VALUE = 1.4
MAX_CHANCE_OF_NEGATIVE_DEMAND = 0.1

# By the sampler's reason: the warning's code, and what it says of the forecasts.
LEFT_OUT = {
    "zero": (
        "zero_forecast",
        "are zero so far, and no fraction of zero can cover their {units:,.0f} units of demand",
    ),
    "gap": ("history_gap", "come at or after a period with no demand figure, or one that the forecast skips"),
    "out_of_range": (
        "forecast_out_of_range",
        "are for periods before the others start, or over two years ahead",
    ),
}


def solve_forecast_fit(job: ForecastFitInput, control: Control) -> ForecastFitResult:
    clock = Clock(job)
    groups: dict[tuple[str, str], list[ForecastRow]] = defaultdict(list)
    for row in past_rows(job):
        part = row.part if job.by_part else None
        groups[row.site, part or ""].append(row)

    fits = []
    warnings = job.warnings()
    for (site, part), rows in sorted(groups.items()):
        sampler = Sampler(rows, clock)
        table = np.array(list(sampler.samples()), dtype=float).reshape(-1, len(Sample._fields))
        with np.errstate(over="ignore", invalid="ignore"):
            fit = _site_fit(site, part, Samples(table), job.held_back_share)
        fits.append(fit)
        warnings += _warnings(fit, sampler)

    warnings += questioned(_fitted_figures(fits), code="fit_implausible")
    warnings += _thin_history_warnings(fits, job.held_back_share)
    return ForecastFitResult(
        period_days=clock.period_days, seconds=control.seconds, fits=fits, warnings=warnings
    )


def _thin_history_warnings(fits: list[SiteFit], held_back_share: float) -> Iterator[InputWarning]:
    if thin := [fit for fit in fits if fit.horizons and 0 < fit.horizons[0].held_back < FEW_HELD_BACK]:
        message = (
            f"{len(thin)} of the fits were tested on under {FEW_HELD_BACK} forecasts. The shares inside "
            "their bands can be far from 80% and 95% by chance alone."
        )
        yield InputWarning(code="few_held_back", path="history", message=message)
    if untested := [fit for fit in fits if fit.horizons and not fit.held_back and held_back_share]:
        message = (
            f"{len(untested)} of the fits, such as {untested[0].name}, have too short a history to tell "
            "whether their bands will hold."
        )
        yield InputWarning(code="too_short_to_test", path="history", message=message)
    if any(len(fit.horizons) == 1 for fit in fits):
        message = (
            "With a single horizon, one figure stands for every day. Errors over more periods may cancel or "
            "build up: give forecasts for several periods ahead, with `made_on` or `lag`, to measure that."
        )
        yield InputWarning(code="single_horizon", path="history", message=message)


def _fitted_figures(fits: list[SiteFit]) -> Iterator[Figure]:
    """What a plan would question, were it pasted there."""
    advice = "Check that forecasts and demand have the same unit and period"
    for fit in fits:
        if not fit.horizons:
            continue
        for field, limit in (("cv", limits.CV), ("bias", limits.BIAS)):
            furthest = max((getattr(each, field) for each in fit.horizons), key=abs)
            subject = f"{fit.name}: the fitted {field}"
            yield Figure(limit._replace(advice=advice), ("history",), subject, furthest)


def _site_fit(site: str, part: str, samples: Samples, held_back_share: float) -> SiteFit:
    # Forecasts made from `split` on are held back for the test.
    made = np.unique(samples["made"])
    fitted_on = round(len(made) * (1 - held_back_share))
    split = made[fitted_on] if fitted_on < len(made) else np.inf

    by_day = (samples.where(samples["day"] == day) for day in np.unique(samples["day"]))
    horizons = [_horizon_fit(each, split) for each in by_day if len(each) >= MIN_SAMPLES]
    held_back = sum(each.held_back for each in horizons)

    def share(field: str) -> float | None:
        tested = [each for each in horizons if getattr(each, field) is not None]
        inside: float = sum(getattr(each, field) * each.held_back for each in tested)
        return inside / sum(each.held_back for each in tested) if tested else None

    def by_horizon(field: str) -> float | list[float]:
        """A figure for every day, interpolated between the horizons; or one, if there is one horizon."""
        days = [each.day for each in horizons]
        values = [getattr(each, field) for each in horizons]
        rounded = np.interp(np.arange(days[-1] + 1), days, values).round(4)
        filled: list[float] = (rounded + 0.0).tolist()  # adding zero turns -0.0 into 0.0
        return filled if len(days) > 1 else filled[0]

    return SiteFit(
        site=site,
        part=part or None,
        forecast_error=FittedError(cv=by_horizon("cv"), bias=by_horizon("bias")) if horizons else None,
        is_normal_doubtful=any(each.doubts for each in horizons),
        horizons=horizons,
        samples=len(samples),
        held_back=held_back,
        inside_80=share("inside_80"),
        inside_95=share("inside_95"),
        tested_inside_80=share("tested_inside_80"),
        tested_inside_95=share("tested_inside_95"),
    )


def _horizon_fit(samples: Samples, split: float) -> HorizonFit:
    """Fits on all the samples. As a test, it also fits on the earlier ones and predicts the later."""
    cv, bias = samples.fit()

    earlier, later = samples.split_at(split)
    later = later.where(np.full(len(later), len(earlier) >= MIN_SAMPLES))
    inside_tested = shares_inside(samples, split)
    inside = _shares_inside_bands(earlier, later) if len(later) else []
    tests = min(earlier.independent(), later.independent())

    return HorizonFit(
        day=int(samples["day"][0]),
        cv=cv,
        bias=bias,
        samples=len(samples),
        held_back=len(later),
        inside_80=inside[0] if inside else None,
        inside_95=inside[1] if inside else None,
        tested_inside_80=None if inside_tested is None else inside_tested[0],
        tested_inside_95=None if inside_tested is None else inside_tested[1],
        bands=list(_bands(samples)),
        doubts=[*_coverage_doubts(inside, tests), *_shape_doubts(samples, cv, bias)],
    )


def _bands(samples: Samples) -> Iterator[Band]:
    if len(samples) >= MIN_BAND_SAMPLES:
        for start, (low_80, high_80, low_95, high_95) in zip(*fitted_bands(samples), strict=True):
            yield Band(from_forecast=start, low_95=low_95, low_80=low_80, high_80=high_80, high_95=high_95)


def _shares_inside_bands(earlier: Samples, later: Samples) -> list[float]:
    cv, bias = earlier.fit()
    misses = np.abs(later.errors(bias))
    half_widths = [cv * ndtri((1 + band) / 2) for band in BANDS]
    return [float((misses <= half_width + 1e-9).mean()) for half_width in half_widths]


def _coverage_doubts(inside: list[float], tests: int) -> Iterator[str]:
    """A binomial test of each band: were the fit right, each test would fall inside with that chance."""
    for band, share in zip(BANDS, inside, strict=False):
        count = round(share * tests)
        chance_of_so_few = bdtr(count, tests, band)
        chance_of_so_many = bdtrc(count - 1, tests, band) if count else 1
        is_significant = min(chance_of_so_few, chance_of_so_many) < COVERAGE_SIGNIFICANCE
        if is_significant and abs(share - band) > MAX_COVERAGE_MISS:
            yield f"the {band:.0%} band held {share:.0%} of the held-back demand"


def _shape_doubts(samples: Samples, cv: float, bias: float) -> Iterator[str]:
    """The Kolmogorov-Smirnov distance from the normal law, and the chance it gives to demand below zero."""
    if cv < 1e-9:
        return
    count = len(samples)
    normal_levels = ndtr(np.sort(samples.errors(bias)) / cv)
    middles_of_steps = (np.arange(count) + 0.5) / count
    distance = np.abs(normal_levels - middles_of_steps).max() + 0.5 / count
    by_chance = SHAPE_CRITICAL_VALUE / np.sqrt(samples.independent())
    if distance > max(MAX_SHAPE_DISTANCE, by_chance):
        yield f"the errors' distribution is up to {100 * distance:.0f} points from the normal one"

    chance_of_negative = ndtr(-(1 + bias) / cv)
    if chance_of_negative > MAX_CHANCE_OF_NEGATIVE_DEMAND:
        yield f"the fit gives negative demand a chance of {chance_of_negative:.0%}"


def _warnings(fit: SiteFit, sampler: Sampler) -> Iterator[InputWarning]:
    def warning(code: str, text: str) -> InputWarning:
        return InputWarning(code=code, path="history", message=f"{fit.name}: {text}.")

    for reason, (code, template) in LEFT_OUT.items():
        if count := sampler.left_out[reason]:
            why = template.format(units=sampler.unforecast_units)
            yield warning(code, f"{count:,} forecasts are left out. They {why}")

    if not fit.horizons:
        yield warning("too_few_samples", f"no horizon has the {MIN_SAMPLES} samples that a fit needs")
    elif doubted := [horizon for horizon in fit.horizons if horizon.doubts]:
        doubts = "; ".join(doubted[0].doubts)
        if len(fit.horizons) == 1:
            text = f"the normal model fits badly: {doubts}"
        else:
            where = f"at {len(doubted)} of {len(fit.horizons)} horizons"
            text = f"the normal model fits badly {where}. Through day {doubted[0].day}, {doubts}"
        advice = ". For a range of demand, use the tested `bands`" if doubted[0].bands else ""
        yield warning("normal_fits_badly", text + advice)
