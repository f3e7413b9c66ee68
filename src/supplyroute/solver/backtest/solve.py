"""Replays every policy as a child job, and compares transport cost at equal shortage."""

from collections.abc import Iterator
from statistics import fmean
from typing import Any

import numpy as np

from supplyroute.contracts.base.problems import InputWarning, Problem, ProblemError, problem
from supplyroute.contracts.history.backtest import BacktestInput, History, ReplayInput
from supplyroute.contracts.history.backtest_result import BacktestResult, EqualShortage, Lateness, Replay
from supplyroute.contracts.kinds import REPLAY
from supplyroute.solver.backtest.checks import check_demand
from supplyroute.solver.backtest.world import all_voyages, days_in_sight
from supplyroute.solver.control import Control
from supplyroute.solver.routing.rates import least_proved
from supplyroute.solver.tradeoff import Outcome, efficient


def solve_backtest(job: BacktestInput, control: Control) -> BacktestResult:
    check_demand(job)
    outcomes = control.children.gather(REPLAY, _replay_inputs(job))
    failures = [each for each in outcomes if isinstance(each, Problem)]
    replays = [each for each in outcomes if isinstance(each, Replay)]

    complete = [each for each in replays if each.is_complete]
    nothing = [each for each in complete if each.policy == "nothing"]
    rule = [each for each in complete if each.policy == "rule"]
    optimiser = [each for each in complete if each.policy == "optimiser"]
    if not (nothing and rule and optimiser):
        stopped = problem("cancelled", 409, "The backtest was stopped before each policy had been replayed.")
        raise ProblemError(failures[0] if failures else stopped)

    best = min(rule, key=lambda each: (each.cost.total, each.cost.transport))
    compared = list(_at_equal_shortage(nothing[0], rule, optimiser, best, job.instance.shortage_cost))
    at_best = None
    if best.cost.total < nothing[0].cost.total:
        at_best = next((each for each in compared if each.thresholds == best.thresholds), None)

    return BacktestResult(
        part=job.label,
        as_of=job.instance.as_of,
        replay_days=len(job.dates()),
        shortage_half_life_days=job.half_life_days,
        stop_reason=least_proved(each.stop_reason for each in replays),
        seconds=sum(each.seconds for each in replays),
        lateness=_lateness(job) if job.can_be_late else None,
        hindsight=next((each for each in complete if each.policy == "hindsight"), None),
        do_nothing=nothing[0].cost,
        best_rule=best,
        saving=at_best.saving if at_best else None,
        at_equal_shortage=compared,
        rule=[each.model_copy(update={"enacted": None}) for each in rule],
        optimiser=optimiser[::-1],
        warnings=[*job.warnings(), *_warnings(job, at_best, failures)],
    )


def _replay_inputs(job: BacktestInput) -> list[ReplayInput]:
    """The longest replays go first, so that workers end together."""
    policies: list[dict[str, Any]] = [{"shortage_cost": rate} for rate in reversed(job.rates())]
    policies.append({"hindsight_work_limit": job.hindsight_work_limit})
    policies += [{"thresholds": each} for each in job.rule.combinations(can_be_late=job.can_be_late)]
    policies.append({})  # doing nothing

    history = {name: getattr(job, name) for name in History.model_fields}
    return [ReplayInput.model_construct(**history, **policy) for policy in policies]


def _lateness(job: BacktestInput) -> Lateness:
    last_day = job.dates()[-1]
    due = [voyage for voyage in all_voyages(job) if voyage.due <= last_day]
    days_late = [(voyage.arrives - voyage.due).days for voyage in due if voyage.arrives > voyage.due]
    mean = fmean(days_late) if days_late else None
    return Lateness(containers=len(due), late=len(days_late), mean_days_late=mean)


def _at_equal_shortage(
    nothing: Replay, rule: list[Replay], optimiser: list[Replay], best: Replay, rate: float
) -> Iterator[EqualShortage]:
    """For each efficient setting of the rule, what the optimiser spends to leave as little shortage.

        saving = 1 - optimiser's transport cost / rule's transport cost

    The optimiser's cost is interpolated between its own efficient replays, and never extrapolated.
    """

    def outcome(replay: Replay) -> Outcome:
        return Outcome(replay.cost.transport, replay.cost.shortage / rate)

    # Of settings with the same outcome, the best rule is kept, or else the first.
    settings = {outcome(replay): replay.thresholds for replay in [*reversed(rule), best]}

    curve = efficient(outcome(replay) for replay in [nothing, *optimiser])[::-1]  # by rising shortage
    shortages = [point.shortage for point in curve]
    transports = [point.transport for point in curve]

    for point in efficient([outcome(nothing), *settings]):
        thresholds = settings[point] if point.transport else None
        if thresholds is None:
            continue
        is_reached = point.shortage >= shortages[0] - 1e-6
        transport = float(np.interp(point.shortage, shortages, transports)) if is_reached else None
        yield EqualShortage(
            thresholds=thresholds,
            shortage_unit_days=point.shortage,
            rule_transport=point.transport,
            optimiser_transport=transport,
            saving=None if transport is None else 1 - transport / point.transport,
        )


def _warnings(
    job: BacktestInput, at_best: EqualShortage | None, failures: list[Problem]
) -> Iterator[InputWarning]:
    if (days := days_in_sight(job)) < job.instance.horizon_days:
        message = (
            f"Plans look {days} days ahead: past that, containers not yet known would seem to be missing."
        )
        yield InputWarning(code="horizon_shortened", path="instance.horizon_days", message=message)
    if at_best is None:
        message = "At this shortage cost no rule's spending beats doing nothing, so there is no saving."
        yield InputWarning(code="nothing_to_compare", path="rule", message=message)
    elif at_best.saving is None:
        message = "At no rate did the optimiser leave as little shortage as the best rule. Try higher rates."
        yield InputWarning(code="shortage_not_reached", path="shortage_costs", message=message)
    if failures:
        message = f"{len(failures)} replays failed and are left out. The first: {failures[0].detail}"
        yield InputWarning(code="replay_failed", path="instance", message=message)
