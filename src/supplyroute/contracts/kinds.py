"""The kinds of job. The queue, the cache, the routes and the commands know them only through this table.

The solver, the sheets, the report and the console each have a table of their own, with a row for each kind.
"""

from dataclasses import dataclass

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.hashing import Memo, digest
from supplyroute.contracts.base.json_text import read_json
from supplyroute.contracts.base.validation import JobInput, validate
from supplyroute.contracts.history.backtest import BacktestInput, ReplayInput
from supplyroute.contracts.history.backtest_result import BacktestResult, Replay
from supplyroute.contracts.history.delay_fit import DelayFitInput
from supplyroute.contracts.history.delay_fit_result import DelayFitResult
from supplyroute.contracts.history.forecast_fit import ForecastFitInput, ForecastFitResult
from supplyroute.contracts.history.shortage_fit import (
    RateRange,
    RateRangeInput,
    ShortageFitInput,
    ShortageFitResult,
)
from supplyroute.contracts.joint.instance import GivenLoads, JointGroupInput, JointRoutingInput
from supplyroute.contracts.joint.result import JointEvaluation, JointRoutingResult
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.result import RoutingResult
from supplyroute.contracts.routing.reviews import (
    BeatPlanResult,
    FrontierInput,
    FrontierResult,
    GivenPlan,
    PlanEvaluation,
)
from supplyroute.contracts.service.jobs import Validation
from supplyroute.contracts.stock.service_parts import ServicePartsInput
from supplyroute.contracts.stock.service_parts_result import ServicePartsResult
from supplyroute.contracts.stock.stock_targets import StockTargetInput
from supplyroute.contracts.stock.stock_targets_result import StockTargetResult
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import AllocationResult
from supplyroute.contracts.warehouse.prioritization import (
    DraftInput,
    JointPlanInput,
    PrioritizationInput,
    RegionInput,
    RerunInput,
)
from supplyroute.contracts.warehouse.prioritization_result import (
    BriefResult,
    DraftResult,
    PrioritizationResult,
    RegionResult,
)
from supplyroute.contracts.warehouse.reviews import AllocationEvaluation, GivenShipments
from supplyroute.contracts.what_if.job import WhatIfInput, WhatIfResult


@dataclass(frozen=True)
class Kind:
    name: str
    summary: str
    input: type[JobInput]
    result: type[Output]
    model_version: int  # raise it when the same input should get another answer
    can_be_posted: bool = True  # if not, it is a step of another job
    command: str | None = None  # its name on the command line, if that is not `name`

    @property
    def command_name(self) -> str:
        return self.command or self.name

    @property
    def is_shown(self) -> bool:
        return self in SHOWN_KINDS

    def read(self, data: bytes) -> JobInput:
        return validate(self.input, *read_json(data))

    def read_stored(self, data: bytes) -> JobInput:
        """An input that the service accepted, perhaps in an earlier release."""
        return validate(self.input, *read_json(data), is_stored=True)

    def input_hash(self, instance: JobInput, memo: Memo | None = None) -> str:
        return digest(self.name, self.model_version, instance, memo=memo)

    def validation(self, instance: JobInput) -> Validation:
        return Validation(input_hash=self.input_hash(instance), warnings=instance.warnings())


ROUTING = Kind("routing", "Route one part", RoutingInstance, RoutingResult, model_version=2, command="route")
ALLOCATION = Kind(
    "allocation",
    "Allocate one part from the warehouse",
    AllocationInstance,
    AllocationResult,
    model_version=2,
    command="allocate",
)
PRIORITIZATION = Kind(
    "prioritization",
    "Prioritize shipments that share capacity",
    PrioritizationInput,
    PrioritizationResult,
    model_version=3,
    command="prioritize",
)
JOINT_ROUTING = Kind(
    "joint-routing",
    "Route parts together, sharing containers, trucks and floor space",
    JointRoutingInput,
    JointRoutingResult,
    model_version=1,
    command="route-together",
)
JOINT_GROUP = Kind(
    "joint-group",
    "Route a group of parts",
    JointGroupInput,
    JointRoutingResult,
    model_version=1,
    can_be_posted=False,
)
BEAT_PLAN = Kind(
    "beat-plan", "Beat a plan at its own shortage", GivenPlan, BeatPlanResult, model_version=2, command="beat"
)
FRONTIER = Kind(
    "frontier", "Trace transport cost against shortage", FrontierInput, FrontierResult, model_version=2
)
DRAFT = Kind(
    "draft", "Allocate a part briefly", DraftInput, DraftResult, model_version=1, can_be_posted=False
)
RERUN = Kind("rerun", "Value given shipments", RerunInput, BriefResult, model_version=2, can_be_posted=False)
REGION = Kind(
    "region", "Value a region's shipments", RegionInput, RegionResult, model_version=1, can_be_posted=False
)
JOINT_PLAN = Kind(
    "joint-plan", "Plan parts together", JointPlanInput, BriefResult, model_version=3, can_be_posted=False
)
STOCK_TARGET = Kind(
    "stock-target",
    "Set a part's stock target at a supplier hub",
    StockTargetInput,
    StockTargetResult,
    model_version=4,
)
SERVICE_PARTS = Kind(
    "service-parts",
    "Set stock levels for service parts",
    ServicePartsInput,
    ServicePartsResult,
    model_version=3,
)
FORECAST_FIT = Kind(
    "fit-forecast-error",
    "Fit the forecast error to history",
    ForecastFitInput,
    ForecastFitResult,
    model_version=3,
)
DELAY_FIT = Kind(
    "fit-delays",
    "Fit the delays of vessels and routes to history",
    DelayFitInput,
    DelayFitResult,
    model_version=1,
)
SHORTAGE_FIT = Kind(
    "fit-shortage-cost",
    "Fit one shortage cost to all the past spending given",
    ShortageFitInput,
    ShortageFitResult,
    model_version=2,
)
RATE_RANGE = Kind(
    "rate-range",
    "Match an analyst's spending",
    RateRangeInput,
    RateRange,
    model_version=2,
    can_be_posted=False,
)
BACKTEST = Kind(
    "backtest",
    "Replay a demand history, and compare policies",
    BacktestInput,
    BacktestResult,
    model_version=4,
)
REPLAY = Kind("replay", "Replay one policy", ReplayInput, Replay, model_version=4, can_be_posted=False)
WHAT_IF = Kind(
    "what-if", "Try changes to the data", WhatIfInput, WhatIfResult, model_version=1, can_be_posted=False
)
KINDS = {
    kind.name: kind
    for kind in (
        ROUTING,
        ALLOCATION,
        PRIORITIZATION,
        JOINT_ROUTING,
        JOINT_GROUP,
        BEAT_PLAN,
        FRONTIER,
        DRAFT,
        RERUN,
        REGION,
        JOINT_PLAN,
        STOCK_TARGET,
        SERVICE_PARTS,
        FORECAST_FIT,
        DELAY_FIT,
        SHORTAGE_FIT,
        RATE_RANGE,
        BACKTEST,
        REPLAY,
        WHAT_IF,
    )
}
POSTED_KINDS = [kind for kind in KINDS.values() if kind.can_be_posted]

# Pricing a plan is answered at once, so it is no job. But its result is shown and exported like a job's.
EVALUATION = Kind(
    "evaluation", "Price a plan", GivenPlan, PlanEvaluation, model_version=1, can_be_posted=False
)
JOINT_EVALUATION = Kind(
    "joint-evaluation", "Price loads", GivenLoads, JointEvaluation, model_version=1, can_be_posted=False
)
ALLOCATION_EVALUATION = Kind(
    "allocation-evaluation",
    "Price shipments",
    GivenShipments,
    AllocationEvaluation,
    model_version=1,
    can_be_posted=False,
)
SHOWN_KINDS = [*POSTED_KINDS, EVALUATION, JOINT_EVALUATION, ALLOCATION_EVALUATION]

_BY_INPUT = {kind.input: kind for kind in KINDS.values()}
_BY_RESULT = {kind.result: kind for kind in SHOWN_KINDS}


def kind_of_input(job: JobInput) -> Kind:
    return _BY_INPUT[type(job)]


def kind_of_result(result: Output) -> Kind:
    return _BY_RESULT[type(result)]
