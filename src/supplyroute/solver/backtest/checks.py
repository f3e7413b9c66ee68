"""The faults of a backtest that only its history as a whole can show."""

from supplyroute.contracts.base.problems import fault, invalid_input
from supplyroute.contracts.history.backtest import BacktestInput
from supplyroute.contracts.history.coming_periods import OPT_OUT


def check_demand(job: BacktestInput) -> None:
    if not job.dates():
        message = f"is all zeros from {job.instance.as_of}, which is taken as time still to come. {OPT_OUT}"
        raise invalid_input([fault(["actual_demand"], None, message)])
