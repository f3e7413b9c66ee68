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

FEWEST_SAMPLES, FEW_HELD_BACK = 5, 20
LARGEST_FRACTION = 100  # that an instance takes
BANDS = (0.8, 0.95)
# A doubt must be large enough to matter, and too large for chance even over dozens of horizons.
COVERAGE_MISS, CHANCE = 0.05, 0.0005
SHAPE_DISTANCE, SHAPE_CRITICAL = 0.08, 1.4
NEGATIVE_DEMAND = 0.1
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
        """`cv` and `bias`. Large forecasts weigh most: ratios to small ones are wild, and matter little."""
        forecast, actual = self["forecast"], self["actual"]
        ratio = actual.sum() / forecast.sum()
        weights = forecast / forecast.max()  # squares of tiny forecasts would underflow
        squares = ((actual / forecast.max() - ratio * weights) ** 2).sum() / (weights**2).sum()
        cv = np.sqrt(squares * len(self) / (len(self) - 1))
        return float(np.fmin(cv, LARGEST_FRACTION)), float(np.fmin(ratio - 1, LARGEST_FRACTION))

    def errors(self, bias: float) -> Floats:
        return self["actual"] / self["forecast"] - 1 - bias

    def independent(self) -> int:
        """About how many share no demand."""
        return len(
            set(zip(self["series"].tolist(), (self["made"] // (self["day"] + 1)).tolist(), strict=True))
        )


def solve_forecast_fit(job: ForecastFitInput, control: Control) -> ForecastFitResult:
    clock, groups = Clock(job), defaultdict[tuple[str, str], list[ForecastRow]](list)
    for row in past_rows(job):
        groups[row.site, (row.part or "") * job.by_part].append(row)
    fits = []
    warnings = job.warnings()
    for (site, part), rows in sorted(groups.items()):
        sampler = Sampler(rows, clock)
        samples = _Samples(np.array(list(sampler.samples()), dtype=float).reshape(-1, len(Sample._fields)))
        with np.errstate(over="ignore", invalid="ignore"):
            fits.append(fit := _site_fit(site, part, samples, job.held_back_share))
        warnings += _warnings(fit, sampler)
    warnings += questioned(_fitted_figures(fits), code="fit_implausible")
    if thin := [fit for fit in fits if fit.horizons and 0 < fit.horizons[0].held_back < FEW_HELD_BACK]:
        message = (
            f"{len(thin)} of the fits were tested on under {FEW_HELD_BACK} forecasts. The shares inside "
            "their bands can be far from 80% and 95% by chance alone."
        )
        warnings.append(InputWarning(code="few_held_back", path="history", message=message))
    if any(len(fit.horizons) == 1 for fit in fits):
        message = (
            "With a single horizon, one figure stands for every day. Errors over more periods may cancel or "
            "build up: give forecasts for several periods ahead, with `made_on` or `lag`, to measure that."
        )
        warnings.append(InputWarning(code="single_horizon", path="history", message=message))
    return ForecastFitResult(
        period_days=clock.period_days, seconds=control.seconds, fits=fits, warnings=warnings
    )


def _fitted_figures(fits: list[SiteFit]) -> Iterator[Figure]:
    """What a plan would question, were it pasted there."""
    advice = "Check that forecasts and demand have the same unit and period"
    for fit in (fit for fit in fits if fit.horizons):
        for field, limit in (("cv", limits.CV), ("bias", limits.BIAS)):
            furthest = max((getattr(each, field) for each in fit.horizons), key=abs)
            subject = f"{fit.name}: the fitted {field}"
            yield Figure(limit._replace(advice=advice), ("history",), subject, furthest)


def _site_fit(site: str, part: str, samples: _Samples, held_back_share: float) -> SiteFit:
    made = np.r_[np.unique(samples["made"]), np.inf]
    split = made[round((len(made) - 1) * (1 - held_back_share))]
    by_day = (samples.where(samples["day"] == day) for day in np.unique(samples["day"]))
    horizons = [_horizon_fit(each, split) for each in by_day if len(each) >= FEWEST_SAMPLES]
    held_back = sum(each.held_back for each in horizons)

    def share(field: str) -> float | None:
        inside = sum((getattr(each, field) or 0) * each.held_back for each in horizons)
        return inside / held_back if held_back else None

    def by_horizon(field: str) -> float | list[float]:
        days, values = [each.day for each in horizons], [getattr(each, field) for each in horizons]
        filled: list[float] = (np.interp(np.arange(days[-1] + 1), days, values).round(4) + 0.0).tolist()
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
    cv, bias = samples.fit()
    # The earlier samples end before the first of the later ones is made, so they share no demand.
    earlier = samples.where(samples["made"] + samples["day"] < split)
    later = samples.where((samples["made"] >= split) & (len(earlier) >= FEWEST_SAMPLES))
    inside: list[float] = []
    if len(later):
        spread, shift = earlier.fit()
        misses = np.abs(later.errors(shift))
        inside = [float((misses <= spread * ndtri((1 + band) / 2) + 1e-9).mean()) for band in BANDS]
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


def _coverage_doubts(inside: list[float], tests: int) -> Iterator[str]:
    for band, share in zip(BANDS, inside, strict=False):
        count = round(share * tests)
        chance = min(bdtr(count, tests, band), bdtrc(count - 1, tests, band) if count else 1)
        if abs(share - band) > COVERAGE_MISS and chance < CHANCE:
            yield f"the {band:.0%} band held {share:.0%} of the held-back demand"


def _shape_doubts(samples: _Samples, cv: float, bias: float) -> Iterator[str]:
    if cv < 1e-9:
        return
    levels, count = ndtr(np.sort(samples.errors(bias)) / cv), len(samples)
    distance = np.abs(levels - (np.arange(count) + 0.5) / count).max() + 0.5 / count
    if distance > max(SHAPE_DISTANCE, SHAPE_CRITICAL / np.sqrt(samples.independent())):
        yield f"the errors' distribution is up to {100 * distance:.0f} points from the normal one"
    if (negative := ndtr(-(1 + bias) / cv)) > NEGATIVE_DEMAND:
        yield f"the fit gives negative demand a chance of {negative:.0%}"


def _warnings(fit: SiteFit, sampler: Sampler) -> Iterator[InputWarning]:
    def warning(code: str, text: str) -> InputWarning:
        return InputWarning(code=code, path="history", message=f"{fit.name}: {text}.")

    for reason, (code, text) in LEFT_OUT.items():
        if count := sampler.left_out[reason]:
            yield warning(
                code, f"{count:,} forecasts are left out. They {text.format(units=sampler.unforecast_units)}"
            )
    if not fit.horizons:
        yield warning("too_few_samples", f"no horizon has the {FEWEST_SAMPLES} samples that a fit needs")
    elif doubted := [each for each in fit.horizons if each.doubts]:
        where = f"at {len(doubted)} of {len(fit.horizons)} horizons. Through day {doubted[0].day}, "
        start = "the normal model fits badly" + (f" {where}" if len(fit.horizons) > 1 else ": ")
        yield warning("normal_fits_badly", start + "; ".join(doubted[0].doubts))
