"""The function that solves each kind of job."""

from collections.abc import Callable
from typing import Any

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.kinds import (
    ALLOCATION,
    BACKTEST,
    BEAT_PLAN,
    FORECAST_FIT,
    FRONTIER,
    JOINT_PLAN,
    PRIORITIZATION,
    RATE_RANGE,
    REPLAY,
    RERUN,
    ROUTING,
    SERVICE_PARTS,
    SHORTAGE_FIT,
    STOCK_TARGET,
)
from supplyroute.solver.allocation.solve import solve_allocation
from supplyroute.solver.backtest.replay import solve_replay
from supplyroute.solver.backtest.solve import solve_backtest
from supplyroute.solver.calibration.forecast_error import solve_forecast_fit
from supplyroute.solver.calibration.rate_range import solve_rate_range
from supplyroute.solver.calibration.shortage_cost import solve_shortage_fit
from supplyroute.solver.control import Control
from supplyroute.solver.prioritization.joint import solve_joint_plan
from supplyroute.solver.prioritization.reruns import solve_rerun
from supplyroute.solver.prioritization.solve import solve_prioritization
from supplyroute.solver.routing.beat import solve_beat_plan
from supplyroute.solver.routing.frontier import solve_frontier
from supplyroute.solver.routing.solve import solve_routing
from supplyroute.solver.service_parts.solve import solve_service_parts
from supplyroute.solver.stock_targets.solve import solve_stock_target

SOLVERS: dict[str, Callable[[Any, Control], Output]] = {
    ROUTING.name: solve_routing,
    ALLOCATION.name: solve_allocation,
    PRIORITIZATION.name: solve_prioritization,
    BEAT_PLAN.name: solve_beat_plan,
    FRONTIER.name: solve_frontier,
    RERUN.name: solve_rerun,
    JOINT_PLAN.name: solve_joint_plan,
    STOCK_TARGET.name: solve_stock_target,
    SERVICE_PARTS.name: solve_service_parts,
    FORECAST_FIT.name: solve_forecast_fit,
    SHORTAGE_FIT.name: solve_shortage_fit,
    RATE_RANGE.name: solve_rate_range,
    BACKTEST.name: solve_backtest,
    REPLAY.name: solve_replay,
}
