"""Finds the moves that pay only, or mostly, because something may be late."""

from collections.abc import Callable
from functools import cached_property
from heapq import nlargest

import numpy as np

from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.plan import Departure, Move, Plan
from supplyroute.solver.network.risk.deliveries import Delivery
from supplyroute.solver.network.risk.on_time import SiteSupply, on_time, site_supplies
from supplyroute.solver.network.undoing import Undoing, Undone

# A hedge keeps no more than this share of its worth when things are on time.
MAX_SHARE_KEPT = 0.5
MIN_MONEY = 0.005

MAX_HEDGES_TRACED = 12  # to one delivery; for the others, "late arrivals" is all that is said
MAX_SUSPECTS = 2
MAX_SITES_PRICED = 12  # a load for many parts touches more


class Hedges:
    """Ask about the most urgent moves first. With no delays, it has nothing to say and costs nothing."""

    def __init__(
        self,
        undoing: Undoing,
        deliveries: Callable[[int, Plan], dict[str, Delivery]],
        *,
        in_detail: bool = True,
    ) -> None:
        """`deliveries` gives those to a site under a plan. Only `in_detail` is one of them named."""
        self._undoing = undoing
        self._deliveries = deliveries
        self._known: dict[frozenset[Move], str] = {}
        self._traces_left = MAX_HEDGES_TRACED if in_detail else 0

    def why(self, undone: Undone) -> str:
        """Empty unless delays are what makes the moves pay."""
        if not self._undoing.network.has_delays:
            return ""
        key = frozenset(undone.moves)
        if key not in self._known:
            self._known[key] = self._why(undone)
        return self._known[key]

    def explain(self, undone: Undone, message: str) -> str:
        """The message, after any word on delays."""
        return f"{self.why(undone)} {message}".lstrip()

    def worth_on_time(self, undone: Undone) -> float | None:
        """None with no delays, and if other moves need these."""
        if undone.dependants or not self._undoing.network.has_delays:
            return None
        punctual = self._punctual.undo(undone.moves)
        return None if punctual.dependants or not np.isfinite(punctual.total) else punctual.total

    @cached_property
    def _punctual(self) -> Undoing:
        return Undoing(on_time(self._undoing.network), self._undoing.plan)

    @cached_property
    def _supplies(self) -> list[SiteSupply]:
        network = self._undoing.network
        return site_supplies(network, self._undoing.plan, evaluate(network, self._undoing.plan))

    def _why(self, undone: Undone) -> str:
        """Moves that others need are judged together with those, as their reasons are."""
        punctual = self._punctual.undo([*undone.moves, *undone.dependants])
        if punctual.dependants or undone.total < MIN_MONEY or punctual.total > MAX_SHARE_KEPT * undone.total:
            return ""

        cause, worth_without_cause = self._cause(undone) or ("of late arrivals", punctual.total)
        mostly = "mostly " if max(punctual.total, worth_without_cause) >= MIN_MONEY else ""
        outcome = f"save only {punctual.total:,.2f}" if punctual.total >= MIN_MONEY else "not pay"
        subject = "it and the moves that need it" if undone.dependants else "it"
        return (
            f"Worth {self._doing(undone)} {mostly}because {cause}. "
            f"If everything were on time, {subject} would {outcome}."
        )

    def _cause(self, undone: Undone) -> tuple[str, float] | None:
        """A delivery whose being on time would take most of the moves' worth, and the worth then left."""
        if not self._traces_left or len(undone.sites) > MAX_SITES_PRICED:
            return None
        self._traces_left -= 1

        landings = self._undoing.landings(undone)
        planned = [self._supplies[site] for site in undone.sites]
        without = [supply.plus(landings) for supply in planned]

        helped = int(undone.shortage_cost.sum(axis=1).argmax())
        removed = undone.shortage[helped].clip(min=0)
        lesser_plan = self._undoing.plan.choosing(dict.fromkeys(self._undoing.all_of(undone), 0))
        suspects = self._deliveries(undone.sites[helped], lesser_plan)
        overlap = {each: np.minimum(removed, without[helped].held_up(each)).sum() for each in suspects}

        for vessel in nlargest(MAX_SUSPECTS, overlap, key=overlap.__getitem__):
            cost_without = sum(each.with_on_time(vessel).price()[1].sum() for each in without)
            cost_with = sum(each.with_on_time(vessel).price()[1].sum() for each in planned)
            worth = undone.transport + undone.storage + float(cost_without - cost_with)
            if worth <= MAX_SHARE_KEPT * undone.total:
                return self._in_words(suspects[vessel], undone), worth
        return None

    def _in_words(self, delivery: Delivery, undone: Undone) -> str:
        containers = self._undoing.network.containers
        moved = {containers[move].id for move in undone.moves if not isinstance(move, Departure)}
        is_one_box = len(moved) == 1 and not any(isinstance(move, Departure) for move in undone.moves)
        is_its_own = is_one_box and moved <= set(delivery.containers)
        return delivery.legs_in_words("its") if is_its_own else delivery.in_words()

    def _doing(self, undone: Undone) -> str:
        network = self._undoing.network
        verbs = set()
        for move in undone.moves:
            if isinstance(move, Departure):
                verbs.add("sending")
            else:
                is_diverted = network.containers[move].is_diverted_by(self._undoing.plan.choice(move))
                verbs.add("diverting" if is_diverted else "expediting")
        return verbs.pop() if len(verbs) == 1 else "doing"
