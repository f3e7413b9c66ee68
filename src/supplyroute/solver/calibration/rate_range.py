"""The shortage rates at which the model spends what an analyst spent.

Spending rises with the rate in steps, each where two plans break even. To find a step, it solves at the
break-even rate of the plans on either side, until that turns up no plan between them.
"""

from collections.abc import Callable

from supplyroute.contracts.base.fields import LARGEST_NUMBER
from supplyroute.contracts.history.shortage_fit import RateRange, RateRangeInput
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.planning.results import StopReason
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import TIE
from supplyroute.solver.network.decisions import plan_of
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.routing.controls import controlled
from supplyroute.solver.routing.network import routing_network
from supplyroute.solver.routing.rates import at_rate, bare_plan, least_proved
from supplyroute.solver.routing.review import valid_plan_cost
from supplyroute.solver.tradeoff import Outcome, break_even, efficient

SOLVES_PER_END = 10
TIME_SHARE = 0.15  # of what is left, for each solve
RATE_GROWTH, HIGHEST_MULTIPLE = 8, 8**4  # of the analyst's own cost per unit-day
GAP = 0.001

Mark = Callable[[float], bool]


class _Plans:
    def __init__(self, job: RateRangeInput, control: Control) -> None:
        self._instance, self._control = job.instance, control
        self._network = routing_network(job.instance)
        self._known: dict[Outcome, list[PlannedMove]] = {}
        self._solved_at: set[float] = set()
        self.stop_reasons: set[StopReason] = set()
        self._idle = self._note(job.instance.pinned)
        self._analyst = self._outcome(job.decisions)
        options = job.instance.options
        self._options = options.model_copy(
            update={
                "relative_gap": min(options.relative_gap, GAP),
                "absolute_gap": 0.0,
            }
        )

    def find_step(self, is_past: Mark) -> None:
        usual = max(self._analyst.transport, 1.0) / max(self._idle.shortage - self._analyst.shortage, 1.0)
        probe = usual
        for _ in range(SOLVES_PER_END):
            while probe in self._solved_at:
                probe *= RATE_GROWTH
            rate = self.step(is_past)
            if rate == 0 or rate in self._solved_at or (rate is None and probe > HIGHEST_MULTIPLE * usual):
                return
            self._solve(rate or probe)
        self.stop_reasons.add("work_limit")

    def step(self, is_past: Mark) -> float | None:
        """The least rate at which the best known plan's spending is past a mark."""
        hull = efficient(self._known)
        first = next((index for index, each in enumerate(hull) if is_past(each.transport)), None)
        return first and break_even(hull[first - 1], hull[first])

    def has_plan(self, low: float, high: float) -> bool:
        return any(low <= each.transport <= high for each in efficient(self._known))

    def _solve(self, rate: float) -> None:
        self._solved_at.add(rate)
        if self._control.cancelled.is_set():
            return self.stop_reasons.add("cancelled")
        variant = at_rate(self._instance, min(rate, LARGEST_NUMBER))
        best = min(self._known, key=lambda each: each.transport + rate * each.shortage)
        network = controlled(variant, routing_network(variant))
        seconds = TIME_SHARE * max(self._options.time_limit_seconds - self._control.seconds, 0.01)
        options = self._options.model_copy(update={"time_limit_seconds": seconds})
        solved = bare_plan(network, options, self._control, self._known[best])
        self.stop_reasons.add(solved.stop_reason)
        found = self._outcome(solved.moves)
        if found.transport + rate * found.shortage < best.transport + rate * best.shortage - TIE:
            self._note(solved.moves)
        return None

    def _note(self, moves: list[PlannedMove]) -> Outcome:
        self._known[outcome := self._outcome(moves)] = moves
        return outcome

    def _outcome(self, moves: list[PlannedMove]) -> Outcome:
        cost = evaluate(self._network, plan_of(self._network, moves)).cost
        return Outcome(cost.transport, cost.shortage / self._instance.shortage_cost)


def solve_rate_range(job: RateRangeInput, control: Control) -> RateRange:
    plans, spent = _Plans(job, control), valid_plan_cost(job).transport
    low, high = spent * (1 - job.spend_tolerance) - TIE, spent * (1 + job.spend_tolerance) + TIE
    ends: list[Mark] = [lambda transport: transport >= low, lambda transport: transport > high]
    for is_past in ends:
        plans.find_step(is_past)
    lowest, highest = map(plans.step, ends)
    return RateRange(
        lowest=lowest,
        highest=highest,
        is_matched=plans.has_plan(low, high),
        stop_reason=least_proved(plans.stop_reasons),
        seconds=control.seconds,
    )
