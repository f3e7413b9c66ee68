"""Faults that only a model can find. They are looked for before a job is accepted."""

from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.history.shortage_fit import ShortageFitInput
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.reviews import GivenPlan, Question
from supplyroute.contracts.stock.service_parts import ServicePartsInput
from supplyroute.contracts.stock.stock_targets import StockTargetInput
from supplyroute.solver.calibration.regression import Regression
from supplyroute.solver.routing.controls import pinned_plan
from supplyroute.solver.routing.network import routing_network
from supplyroute.solver.routing.review import valid_plan_cost
from supplyroute.solver.service_parts.demand import store_demands
from supplyroute.solver.stock_targets.solve import Hub


def check(job: JobInput) -> None:
    part, within = (job.instance, ["instance"]) if isinstance(job, Question) else (job, [])
    if isinstance(part, RoutingInstance) and part.pinned:
        pinned_plan(part, routing_network(part), within)
    if isinstance(job, GivenPlan):
        valid_plan_cost(job)
    if isinstance(job, StockTargetInput):
        Hub(job)
    if isinstance(job, ServicePartsInput):
        store_demands(job)
    if isinstance(job, ShortageFitInput):
        for index, case in enumerate(job.cases):
            pinned_plan(case.instance, routing_network(case.instance), ["cases", index, "instance"])
        Regression(job)
