"""The faults of a shortage-cost fit that only its models can find."""

from supplyroute.contracts.history.shortage_fit import ShortageFitInput
from supplyroute.solver.calibration.regression import Regression
from supplyroute.solver.routing.checks import check_pins


def check_cases(job: ShortageFitInput) -> None:
    for index, case in enumerate(job.cases):
        check_pins(case.instance, ["cases", index, "instance"])
    Regression(job)
