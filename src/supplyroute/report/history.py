"""What fits and backtests show people."""

import json
from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from supplyroute.contracts.history.backtest_result import BacktestResult, Lateness
from supplyroute.contracts.history.backtest_rule import Thresholds
from supplyroute.contracts.history.forecast_fit import ForecastFitResult
from supplyroute.contracts.history.shortage_fit import RateRange, ShortageFitResult
from supplyroute.contracts.planning.results import Cost
from supplyroute.report.plan import warning_sections
from supplyroute.report.tables import figure, heading, money, table
from supplyroute.report.terminal import printable

MAX_HORIZONS_SHOWN = 6


def forecast_fit_sections(result: ForecastFitResult) -> Iterator[RenderableType]:
    yield Text(
        f"Forecast error of cumulative demand, from {result.period_days}-day periods", style="bold underline"
    )
    rows = []
    for fit in result.fits:
        step = -(-len(fit.horizons) // MAX_HORIZONS_SHOWN) or 1
        for each in [*fit.horizons[:-1:step], *fit.horizons[-1:]]:
            shares = [figure(share, ".0%") for share in (each.inside_80, each.inside_95)]
            counts = [f"{each.samples:,}", f"{each.held_back:,}"]
            rows.append([fit.name, str(each.day), f"{each.cv:.3f}", f"{each.bias:+z.3f}", *counts, *shares])
    headings = ["Site", "Day", "cv", "bias", "Samples", "Held back", "In 80%", "In 95%"]
    yield table(headings, rows, numbers_from=1)
    yield from _band_sections(result)
    if rows:
        yield heading("To paste into each site")
    for fit in (fit for fit in result.fits if fit.forecast_error):
        pasted = json.dumps(fit.model_dump()["forecast_error"])
        yield Text(f'{printable(fit.name)}\n  "forecast_error": {pasted}')
    yield from warning_sections(result.warnings)


def _band_sections(result: ForecastFitResult) -> Iterator[RenderableType]:
    rows = []
    for fit in result.fits:
        for horizon in [each for each in fit.horizons if each.bands][-1:]:
            for band in horizon.bands:
                edges = [
                    f"{band.low_80:.2f} to {band.high_80:.2f}",
                    f"{band.low_95:.2f} to {band.high_95:.2f}",
                ]
                shares = [
                    figure(share, ".0%") for share in (horizon.tested_inside_80, horizon.tested_inside_95)
                ]
                is_first = band is horizon.bands[0]
                names = [fit.name, str(horizon.day)] if is_first else ["", ""]
                rows.append(
                    [*names, f"{band.from_forecast:,.0f}", *edges, *(shares if is_first else ["", ""])]
                )
    if rows:
        yield heading("Tested bands at the furthest horizon, in multiples of the forecast")
        yield table(["Site", "Day", "From", "80%", "95%", "In 80%", "In 95%"], rows, numbers_from=1)


def shortage_fit_sections(result: ShortageFitResult) -> Iterator[RenderableType]:
    yield Text("Shortage cost, per unit short per working day", style="bold underline")
    interval = f"{rate(result.shortage_cost_low)} to {rate(result.shortage_cost_high, 'any')}"
    rows = [
        ["By regression", rate(result.shortage_cost)],
        ["95% interval", interval if result.shortage_cost_low else "-"],
        ["R squared", f"{result.r_squared:.3f}"],
        ["R squared about the mean", figure(result.centred_r_squared, ".3f")],
        ["Occasions", f"{len(result.observations):,}"],
    ]
    cases = [each for each in result.observations if each.as_of]
    rows += [["By matching the spending", rate(result.matching_rate)]] if cases else []
    yield table(["", ""], rows, numbers_from=1)
    if cases:
        yield heading("Rates at which the model spends what the analyst spent")
        rows = [
            [
                each.name or "",
                str(each.as_of),
                money(each.transport_cost),
                figure(each.shortage_reduction),
                _range(each.rates),
            ]
            for each in cases
        ]
        yield table(["Part", "As of", "Transport", "Unit-days removed", "Rates"], rows, numbers_from=2)
    yield from warning_sections(result.warnings)


def rate(value: float | None, otherwise: str = "-") -> str:
    return otherwise if value is None else f"{value:,.0f}" if value >= 999.5 else f"{value:.3g}"


def _range(rates: RateRange | None) -> str:
    if rates is None or rates.lowest is None:
        return "-" if rates is None else "always spends less"
    about = "about " * (rates.stop_reason != "gap_reached")
    if not rates.is_matched:
        return f"leaps past at {about}{rate(rates.lowest)}"
    return f"{about}{rate(rates.lowest)} to {rate(rates.highest, 'any')}"


def backtest_sections(result: BacktestResult) -> Iterator[RenderableType]:
    title = f"Part {result.part}, {result.replay_days} days from {result.as_of}"
    yield Text(printable(title), style="bold underline")
    if result.lateness:
        yield Text(_lateness(result.lateness))
    yield heading("Realised cost, with shortage at the part's own rate")
    best = result.best_rule
    rows = [
        ["Do nothing", *_costs(result.do_nothing, 0)],
        [f"Best of {len(result.rule)} rules", *_costs(best.cost, best.moves)],
        *(
            [f"Optimiser at {rate(each.shortage_cost)}", *_costs(each.cost, each.moves)]
            for each in result.optimiser
        ),
    ]
    if hindsight := result.hindsight:
        rows.append(["With perfect hindsight", *_costs(hindsight.cost, hindsight.moves)])
        rows.append(["Floor for any policy", "", "", "", figure(hindsight.lower_bound, ",.2f")])
    yield table(["", "Moves", "Transport", "Unit-days short", "Total"], rows)
    if days := result.shortage_half_life_days:
        yield Text(f"The optimiser had a shortage_half_life_days of {days:g}. Use its rates with that.")
    is_padded = any(each.thresholds and each.thresholds.padding_days for each in result.rule)
    if result.at_equal_shortage:
        yield heading("Transport at equal shortage")
        rows = [
            [
                _settings(each.thresholds, is_padded=is_padded)
                + " (best)" * (each.thresholds == best.thresholds)
            ]
            + [figure(value, ",.0f") for value in (each.shortage_unit_days, each.rule_transport)]
            + [figure(each.optimiser_transport, ",.0f"), figure(each.saving, ".0%")]
            for each in result.at_equal_shortage
        ]
        yield table(["Rule*", "Unit-days short", "Transport", "Optimiser's", "Saving"], rows, numbers_from=1)
        last = "the price limit, and days of padding" if is_padded else "and the price limit"
        yield Text(f"* Days of trigger, top-up, keep and lookahead, {last}.")
    if result.saving is not None:
        more_or_less = "less" if result.saving >= 0 else "more"
        yield heading(
            f"For the best rule's shortage, the optimiser spends {abs(result.saving):.0%} {more_or_less}."
        )
    yield from warning_sections(result.warnings)


def _costs(cost: Cost, moves: int) -> list[str]:
    return [f"{moves:,}", money(cost.transport), f"{cost.shortage_unit_days:,.0f}", money(cost.total)]


def _settings(thresholds: Thresholds, *, is_padded: bool) -> str:
    return ", ".join(f"{value:g}" for name, value in thresholds if is_padded or name != "padding_days")


def _lateness(lateness: Lateness) -> str:
    how_late = f", by {lateness.mean_days_late:.1f} days on average" if lateness.mean_days_late else ""
    return f"Containers late on their booked routes: {lateness.late:,} of {lateness.containers:,}{how_late}."
