"""Ends the solve that makes a part's first plan. Up to then it is the full one, step for step."""

import threading
from collections import deque
from statistics import fmean

from supplyroute.solver.control import Control

# For a part of the mean cost, and for the dearest. Each also gets to the end of its opening search.
USUAL_SECONDS = 0.2
MAX_SECONDS = 1.5
MAX_SHARE = 0.25  # of the time limit, even if the opening search has not ended
PARTS_REMEMBERED = 50


class BriefSolves:
    """Gives each part time in proportion to its cost, since a few dear parts hold most of what can be saved.

    Costs are compared with those of the last few parts, so the mean time is the same in any currency.
    """

    def __init__(self) -> None:
        self._costs: deque[float] = deque(maxlen=PARTS_REMEMBERED)

    def start(self, control: Control, time_limit: float) -> threading.Event:
        """The event is set if the solve is cut short."""
        was_cut = threading.Event()
        threading.Thread(target=self._cut_short, args=(control, time_limit, was_cut), daemon=True).start()
        return was_cut

    def allot_seconds(self, cost: float) -> float:
        self._costs.append(cost)
        return min(USUAL_SECONDS * cost / fmean(self._costs), MAX_SECONDS) if cost > 0 else USUAL_SECONDS

    def _cut_short(self, control: Control, time_limit: float, was_cut: threading.Event) -> None:
        control.pace.has_begun.wait()  # a plan from before any search is none to act on
        seconds = MAX_SHARE * time_limit
        control.pace.has_opened.wait(seconds)
        if control.pace.opening_cost is not None:
            seconds = min(seconds, self.allot_seconds(control.pace.opening_cost))
            control.cancelled.wait(seconds - control.seconds)

        if not control.cancelled.is_set():
            was_cut.set()
            control.cancelled.set()
