"""Fits `cv` and `bias` by site and horizon, and tests the fit on demand that it has not seen."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr, bdtrc, ndtr, ndtri

from supplyroute.contracts.base import plausible_limits as limits
from supplyroute.contracts.base.plausibility import Figure, questioned
from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.history.coming_periods import past_rows
from supplyroute.contracts.history.forecast_fit import (
    FittedError,
    ForecastFitInput,
    ForecastFitResult,
    ForecastRow,
    HorizonFit,
    SiteFit,
)
from supplyroute.solver.arrays import Flags, Floats
from supplyroute.solver.calibration.forecast_samples import Sample, Sampler
from supplyroute.solver.calibration.periods import Clock
from supplyroute.solver.control import Control

MIN_SAMPLES = 5
FEW_HELD_BACK = 20
MAX_FRACTION = 100  # that an instance takes as a `cv` or a `bias`
BANDS = (0.8, 0.95)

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


@dataclass(frozen=True)
class _Samples:
    table: Floats  # a row for each, with the fields of Sample

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, field: str) -> Floats:
        return self.table[:, Sample._fields.index(field)]

    def where(self, chosen: Flags) -> "_Samples":
        return _Samples(self.table[chosen])

    def fit(self) -> tuple[float, float]:
        """`cv` and `bias`, from n cumulative forecasts f and the demands a over the same periods.

            1 + bias = sum(a) / sum(f)
            cv^2     = n / (n - 1) * sum((a - (1 + bias) f)^2) / sum(f^2)

        Large forecasts weigh most: ratios to small ones are wild, and matter little.
        """
        forecast = self["forecast"]
        actual = self["actual"]
        ratio = actual.sum() / forecast.sum()

        unit = forecast.max()  # squares of tiny forecasts would underflow
        scaled_forecast = forecast / unit
        residuals = actual / unit - ratio * scaled_forecast
        mean_square = (residuals**2).sum() / (scaled_forecast**2).sum()
        cv = np.sqrt(mean_square * len(self) / (len(self) - 1))
        return float(np.fmin(cv, MAX_FRACTION)), float(np.fmin(ratio - 1, MAX_FRACTION))

    def errors(self, bias: float) -> Floats:
        """As fractions of the forecast."""
        return self["actual"] / self["forecast"] - 1 - bias

    def independent(self) -> int:
        """About how many share no demand: one for each part, and each stretch as long as the horizon."""
        stretches = self["made"] // (self["day"] + 1)
        return len(set(zip(self["series"].tolist(), stretches.tolist(), strict=True)))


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
            fit = _site_fit(site, part, _Samples(table), job.held_back_share)
        fits.append(fit)
        warnings += _warnings(fit, sampler)

    warnings += questioned(_fitted_figures(fits), code="fit_implausible")
    warnings += _thin_history_warnings(fits)
    return ForecastFitResult(
        period_days=clock.period_days, seconds=control.seconds, fits=fits, warnings=warnings
    )


def _thin_history_warnings(fits: list[SiteFit]) -> Iterator[InputWarning]:
    if thin := [fit for fit in fits if fit.horizons and 0 < fit.horizons[0].held_back < FEW_HELD_BACK]:
        message = (
            f"{len(thin)} of the fits were tested on under {FEW_HELD_BACK} forecasts. The shares inside "
            "their bands can be far from 80% and 95% by chance alone."
        )
        yield InputWarning(code="few_held_back", path="history", message=message)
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


def _site_fit(site: str, part: str, samples: _Samples, held_back_share: float) -> SiteFit:
    # Forecasts made from `split` on are held back for the test.
    made = np.unique(samples["made"])
    fitted_on = round(len(made) * (1 - held_back_share))
    split = made[fitted_on] if fitted_on < len(made) else np.inf

    by_day = (samples.where(samples["day"] == day) for day in np.unique(samples["day"]))
    horizons = [_horizon_fit(each, split) for each in by_day if len(each) >= MIN_SAMPLES]
    held_back = sum(each.held_back for each in horizons)

    def share(field: str) -> float | None:
        inside = sum((getattr(each, field) or 0) * each.held_back for each in horizons)
        return inside / held_back if held_back else None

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
    )


def _horizon_fit(samples: _Samples, split: float) -> HorizonFit:
    """Fits on all the samples. As a test, it also fits on the earlier ones and predicts the later."""
    cv, bias = samples.fit()

    # The earlier samples end before the first of the later ones is made, so they share no demand.
    earlier = samples.where(samples["made"] + samples["day"] < split)
    later = samples.where((samples["made"] >= split) & (len(earlier) >= MIN_SAMPLES))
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
        doubts=[*_coverage_doubts(inside, tests), *_shape_doubts(samples, cv, bias)],
    )


def _shares_inside_bands(earlier: _Samples, later: _Samples) -> list[float]:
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


def _shape_doubts(samples: _Samples, cv: float, bias: float) -> Iterator[str]:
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
        yield warning("normal_fits_badly", text)
