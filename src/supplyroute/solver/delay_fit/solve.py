"""Fits the delays of each stage, in the form that does better on shipments that the fit has not seen."""

from collections.abc import Iterator

import numpy as np

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.history.delay_fit import DelayFitInput
from supplyroute.contracts.history.delay_fit_result import (
    DelayFit,
    DelayFitResult,
    DelayForm,
    DelayTable,
    DelayTest,
    GeometricDelay,
    LaterThan,
    Stage,
)
from supplyroute.solver.control import Control
from supplyroute.solver.delay_fit.doubts import SUBJECTS, doubts
from supplyroute.solver.delay_fit.estimates import Fitted, fit_groups, later_than
from supplyroute.solver.delay_fit.held_back import HeldBack
from supplyroute.solver.delay_fit.observations import Group, Observations

# What the names of a group are, from the widest to the narrowest.
FIELDS: dict[Stage, tuple[str, ...]] = {
    "vessel": ("port", "carrier"),
    "inland": ("mode", "port", "site"),
    "shipping": ("mode", "route"),
}
DEPTHS: dict[Stage, tuple[int, ...]] = {"vessel": (1, 2), "inland": (1, 3), "shipping": (1, 2)}
MIN_CHANCE_SHOWN = 0.005


def solve_delay_fit(job: DelayFitInput, control: Control) -> DelayFitResult:
    arrivals = job.arrivals()
    asked = None if job.form == "best" else job.form
    fits: list[DelayFit] = []
    tests = []
    warnings = list(arrivals.warnings)
    for stage, rows in arrivals.by_stage.items():
        seen = Observations.known_on(arrivals.as_of.toordinal(), rows, job.max_days_late)
        if not seen.arrivals:
            continue

        test = DelayTest(stage=stage, form=asked or "geometric")
        if held_back := HeldBack.latest(job.held_back_share, seen):
            test = held_back.test(stage, DEPTHS[stage], asked)

        groups = fit_groups(seen, DEPTHS[stage])
        of_stage = sorted(_fits(stage, groups, test.form), key=_order)
        fits += of_stage
        tests.append(test)
        warnings += doubts(groups[()], of_stage, test)

    if not fits:
        message = f"No shipment with sound dates was due before {arrivals.as_of}, so there is no fit."
        warnings.append(InputWarning(code="too_few_samples", path="history", message=message))
    return DelayFitResult(
        as_of=arrivals.as_of, seconds=control.seconds, fits=fits, tests=tests, warnings=warnings
    )


def _order(fit: DelayFit) -> list[str]:
    return [name or "" for name in (fit.port, fit.carrier, fit.site, fit.mode, fit.route)]


def _fits(stage: Stage, groups: dict[Group, Fitted], form: DelayForm) -> Iterator[DelayFit]:
    """Of the groups that an instance has a place for."""
    for group, fitted in groups.items():
        is_port = stage == "vessel" and len(group) == 1
        if not (is_port or (len(group) == len(FIELDS[stage]) and group[-1])):
            continue

        names = dict(zip(FIELDS[stage], group, strict=False))
        if stage == "shipping":
            del names["mode"]
        seen = fitted.seen
        delay = fitted.estimate.delay(form)
        late_share, mean_days_late = _two_figures(delay)
        yield DelayFit(
            name=_name(stage, group),
            stage=stage,
            **names,
            delay=delay,
            late_share=late_share,
            mean_days_late=mean_days_late,
            early_share=1 - fitted.estimate.later[seen.max_days - 1],
            shipments=len(seen.arrivals),
            observations=seen.count,
            under_way=len(np.unique(seen.rides[~seen.has_arrived])),
            borrowed_from=None if fitted.lender is None else _name(stage, fitted.lender),
            borrowed_share=fitted.borrowed_share,
            later_than=_curves(seen, delay),
        )


def _name(stage: Stage, group: Group) -> str:
    match stage, group:
        case _, ():
            return f"all {SUBJECTS[stage]}"
        case "vessel", (port,):
            return port
        case "vessel", (port, carrier):
            return f"{carrier} at {port}"
        case "inland", (mode, port, site):
            return f"{port} to {site} by {mode}"
        case "shipping", (_, route):
            return f"Route {route}"
    return f"all by {group[0]}" if group[0] else "all of no known mode"


def _two_figures(delay: GeometricDelay | DelayTable) -> tuple[float, float | None]:
    if isinstance(delay, GeometricDelay):
        return delay.late_share, delay.mean_days_late if delay.late_share else None
    late = {int(days): chance for days, chance in delay.days.items() if int(days) > 0}
    share = sum(late.values())
    return round(share, 3), sum(days * chance for days, chance in late.items()) / share if late else None


def _curves(seen: Observations, delay: GeometricDelay | DelayTable) -> list[LaterThan]:
    """Over the days on which either is away from 1 and from 0, and one more at each end."""
    observed = seen.kaplan_meier()
    fitted = later_than(delay, seen.days)
    started = np.fmin(observed, fitted) < 1 - MIN_CHANCE_SHOWN
    unfinished = np.fmax(observed, fitted) > MIN_CHANCE_SHOWN
    first = min(int(np.argmax(started)), seen.max_days) - 1
    last = max(int(unfinished.sum()), seen.max_days + 1)
    return [
        LaterThan(
            days=int(seen.days[at]),
            observed=None if np.isnan(observed[at]) else round(observed[at], 4),
            fitted=round(fitted[at], 4),
        )
        for at in range(max(first, 0), min(last + 1, len(seen.days)))
    ]
