"""The function that solves each kind of job."""

from collections.abc import Callable
from typing import Any

from supplyroute.contracts.fields import Output
from supplyroute.contracts.kinds import ROUTING
from supplyroute.solver.control import Control
from supplyroute.solver.routing.solve import solve_routing

SOLVERS: dict[str, Callable[[Any, Control], Output]] = {ROUTING.name: solve_routing}
