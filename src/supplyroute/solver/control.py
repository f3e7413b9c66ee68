"""How a running solve is told to stop, and how it shows what it has so far."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from supplyroute.contracts.fields import Output


@dataclass
class Control:
    publish: Callable[[Output], None] | None = None
    cancelled: threading.Event = field(default_factory=threading.Event)
    started: float = field(default_factory=time.monotonic)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started
