"""A running solve's ties to the outside: its clock, its cancel, its pace, its pollers and its children."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from supplyroute.contracts.base.fields import Output
from supplyroute.solver.children import Children


class Pace:
    """Lets whoever runs a solve follow its steps, and pause it between two. Its clock stops meanwhile."""

    def __init__(self) -> None:
        self.may_go_on = threading.Event()
        self.may_go_on.set()
        self.has_begun = threading.Event()
        self.has_opened = threading.Event()  # the first step is the opening search
        self.opening_cost: float | None = None  # of the plan that it found
        self.paused_seconds = 0.0

    def note_step(self, cost: float) -> None:
        """One is beginning, and the best plan so far has this cost."""
        if self.has_begun.is_set() and not self.has_opened.is_set():
            self.opening_cost = cost
            self.has_opened.set()
        self.has_begun.set()

    def wait_if_paused(self) -> None:
        if not self.may_go_on.is_set():
            paused_at = time.monotonic()
            self.may_go_on.wait()
            self.paused_seconds += time.monotonic() - paused_at


@dataclass
class Control:
    publish: Callable[[Output], None] | None = None
    cancelled: threading.Event = field(default_factory=threading.Event)
    children: Children = field(default_factory=lambda: Children({}))
    started: float = field(default_factory=time.monotonic)
    pace: Pace = field(default_factory=Pace)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started - self.pace.paused_seconds

    def restart_clock(self) -> None:
        self.started += self.seconds
