"""Holds a plan to its thresholds, and mends what is left of it with a few short searches."""

from collections.abc import Collection

from supplyroute.contracts.base.options import SolveOptions
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import TIE
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Departure, Move, Plan
from supplyroute.solver.network.search.narrowing import choices, if_valid, searched
from supplyroute.solver.network.search.thresholds import SavingThresholds, without_idle_swaps

MAX_ROUNDS = 3
TIME_SHARE = 0.15  # of the time limit, kept back from the solve


class Thinning:
    """The solve itself knows no thresholds, so its bound holds for every valid plan."""

    def __init__(self, thresholds: SavingThresholds, options: SolveOptions, control: Control) -> None:
        self.thresholds = thresholds
        self.reserved_seconds = TIME_SHARE * options.time_limit_seconds if thresholds else 0.0
        self.saving_forgone = 0.0  # by the plan given last

        # The other half of the reserve is for writing the result.
        seconds = options.time_limit_seconds - self.reserved_seconds / 2
        self._options = options.model_copy(update={"time_limit_seconds": seconds})
        self._control = control

    def thinned(self, network: Network, plan: Plan, *, is_final: bool) -> Plan:
        """The plan less the moves that save too little. Only a final one is mended, which takes time."""
        if not self.thresholds:
            return if_valid(network, without_idle_swaps(network, plan), plan)

        thin = self.thresholds.applied(network, plan)
        if is_final and network.allowance is None:
            thin = self._mended(network, plan, thin)
            thin = self._unless_yesterdays_will_do(network, thin)

        thin = if_valid(network, thin, plan)
        self.saving_forgone = max(_price(network, thin) - _price(network, plan), 0.0)
        return thin

    def _mended(self, network: Network, full: Plan, thin: Plan) -> Plan:
        """The loads that remain, or one larger move, may do the work of several small ones that went."""
        best = thin
        dropped: set[Move] = set()
        for earlier_rounds in range(MAX_ROUNDS):
            if thin == full or self._is_over:
                break

            dropped |= {move for move in full.moves() if not thin.choice(move)}
            if earlier_rounds:  # or a small load would only move to the next day
                dropped |= _same_lanes(network, dropped) - set(thin.moves())

            # One search may only resize the moves that are left. The other may add any that has not gone.
            kept = self.thresholds.kept(network, thin)
            unused = choices(network) - set(thin.moves())
            resized = self._searched(network, thin, held=kept, closed=unused)
            full = self._searched(network, thin, held=kept, closed=dropped)

            thin = self.thresholds.applied(network, full)
            for candidate in (self.thresholds.applied(network, resized), thin):
                if _price(network, candidate) < _price(network, best) - TIE:
                    best = candidate
        return best

    def _unless_yesterdays_will_do(self, network: Network, plan: Plan) -> Plan:
        """Adding to yesterday's plan may gain nearly as much as reshaping it."""
        thresholds = self.thresholds
        yesterday = thresholds.yesterday
        if not thresholds.min_change_saving or thresholds.kept(network, plan) == yesterday or self._is_over:
            return plan

        with_more = self._searched(network, yesterday, held=yesterday, closed=())
        added_to = thresholds.applied(network, with_more)
        gain = _price(network, added_to) - _price(network, plan)
        return added_to if gain < thresholds.min_change_saving else plan

    @property
    def _is_over(self) -> bool:
        return self._control.cancelled.is_set() or self._control.seconds >= self._options.time_limit_seconds

    def _searched(self, network: Network, start: Plan, held: Plan, closed: Collection[Move]) -> Plan:
        return searched(network, start, self._options, self._control, held=held, closed=closed)


def _same_lanes(network: Network, moves: Collection[Move]) -> set[Move]:
    lanes = {move.lane for move in moves if isinstance(move, Departure)}
    return {Departure(lane, day) for lane in lanes for day in range(network.days)}


def _price(network: Network, plan: Plan) -> float:
    return evaluate(network, plan).price
