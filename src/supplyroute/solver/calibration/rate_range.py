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
from supplyroute.solver.network.search.thresholds import SavingThresholds
from supplyroute.solver.routing.controls import controlled
from supplyroute.solver.routing.network import routing_network
from supplyroute.solver.routing.rates import at_rate, bare_plan, least_proved
from supplyroute.solver.routing.review import valid_plan_cost
from supplyroute.solver.tradeoff import Outcome, break_even, efficient

SOLVES_PER_END = 10
TIME_SHARE = 0.15  # of what is left, for each solve
MAX_GAP = 0.001
# While no plan spends enough, the rate tried grows from the analyst's own cost per unit-day.
RATE_GROWTH = 8
MAX_RATE_MULTIPLE = RATE_GROWTH**4

# Whether a transport cost is past one end of the analyst's spending.
Mark = Callable[[float], bool]


class _Plans:
    """The plans found so far, at any rate."""

    def __init__(self, job: RateRangeInput, control: Control) -> None:
        self.stop_reasons: set[StopReason] = set()
        self._instance = job.instance
        self._control = control
        self._network = routing_network(job.instance)
        self._solved_at: set[float] = set()

        self._analyst = self._outcome(job.decisions)
        self._pins_alone = self._outcome(job.instance.pinned)
        self._known: dict[Outcome, list[PlannedMove]] = {self._pins_alone: job.instance.pinned}

        options = job.instance.options
        gaps = {"relative_gap": min(options.relative_gap, MAX_GAP), "absolute_gap": 0.0}
        self._options = options.model_copy(update=gaps)

    def find_step(self, is_past: Mark) -> None:
        """Solves at more rates, until `step` is settled for this mark or the solves run out."""
        removed = self._pins_alone.shortage - self._analyst.shortage
        analysts_rate = max(self._analyst.transport, 1.0) / max(removed, 1.0)

        probe = analysts_rate
        for _ in range(SOLVES_PER_END):
            rate = self.step(is_past)
            if rate is None:
                while probe in self._solved_at:
                    probe *= RATE_GROWTH
                if probe > MAX_RATE_MULTIPLE * analysts_rate:
                    return
                rate = probe
            elif rate == 0 or rate in self._solved_at:
                return
            self._solve(rate)
        self.stop_reasons.add("work_limit")

    def step(self, is_past: Mark) -> float | None:
        """The least rate at which the best known plan's spending is past a mark. None if none's is."""
        hull = efficient(self._known)
        for index, outcome in enumerate(hull):
            if is_past(outcome.transport):
                return break_even(hull[index - 1], outcome) if index else 0.0
        return None

    def has_plan(self, low: float, high: float) -> bool:
        """Whether a plan that is the best at some rate spends within that range."""
        return any(low <= outcome.transport <= high for outcome in efficient(self._known))

    def _solve(self, rate: float) -> None:
        """Keeps the plan if it beats every known one at this rate."""
        self._solved_at.add(rate)
        if self._control.cancelled.is_set():
            self.stop_reasons.add("cancelled")
            return

        def total(outcome: Outcome) -> float:
            return outcome.transport + rate * outcome.shortage

        variant = at_rate(self._instance, min(rate, LARGEST_NUMBER))
        network = controlled(variant, routing_network(variant))
        seconds = TIME_SHARE * max(self._options.time_limit_seconds - self._control.seconds, 0.01)
        options = self._options.model_copy(update={"time_limit_seconds": seconds, "replan": None})
        variant = variant.model_copy(update={"options": options})
        best = min(self._known, key=total)
        solved = bare_plan(variant, network, self._control, self._known[best], SavingThresholds())

        self.stop_reasons.add(solved.stop_reason)
        found = self._outcome(solved.moves)
        if total(found) < total(best) - TIE:
            self._known[found] = solved.moves

    def _outcome(self, moves: list[PlannedMove]) -> Outcome:
        cost = evaluate(self._network, plan_of(self._network, moves)).cost
        return Outcome(cost.transport, cost.shortage / self._instance.shortage_cost)


def solve_rate_range(job: RateRangeInput, control: Control) -> RateRange:
    plans = _Plans(job, control)
    spent = valid_plan_cost(job).transport
    low = spent * (1 - job.spend_tolerance) - TIE
    high = spent * (1 + job.spend_tolerance) + TIE

    def is_enough(transport: float) -> bool:
        return transport >= low

    def is_too_much(transport: float) -> bool:
        return transport > high

    # Both are searched before either is read, since a plan found for one may move the other.
    plans.find_step(is_enough)
    plans.find_step(is_too_much)
    return RateRange(
        lowest=plans.step(is_enough),
        highest=plans.step(is_too_much),
        is_matched=plans.has_plan(low, high),
        stop_reason=least_proved(plans.stop_reasons),
        seconds=control.seconds,
    )
