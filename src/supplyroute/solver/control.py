"""A running solve's ties to the outside: its clock, its cancel, its pollers and its children."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from supplyroute.contracts.base.fields import Output
from supplyroute.solver.children import Children


@dataclass
class Control:
    publish: Callable[[Output], None] | None = None
    cancelled: threading.Event = field(default_factory=threading.Event)
    children: Children = field(default_factory=lambda: Children({}))
    started: float = field(default_factory=time.monotonic)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started
