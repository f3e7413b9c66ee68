"""When a solve stops, and with which solver."""

from typing import Annotated, Literal

from pydantic import Field

from supplyroute.contracts.base.fields import Amount, Count, Fraction, Input

SolverName = Literal["auto", "highs", "gurobi"]
LONGEST_SOLVE_SECONDS = 3600
Seconds = Annotated[float, Field(strict=True, gt=0, le=LONGEST_SOLVE_SECONDS)]


class SolveOptions(Input):
    """The solve stops at whichever limit or gap it meets first."""

    time_limit_seconds: Seconds = Field(
        30.0, description="Seconds of solving, not counting time in the queue."
    )
    solver: SolverName = Field("auto", description="`auto` is Gurobi given a full licence, and else HiGHS.")
    relative_gap: Fraction = Field(
        0.01, description="Stop when the plan is proved within this fraction of the best possible cost."
    )
    absolute_gap: Amount | None = Field(
        None, description="Stop when it is proved within this much money; `bol_fee` by default."
    )
    seed: Count = Field(0, description="Seeds the search.")
    work_limit: Count | None = Field(
        None,
        description="Stop after this many turns of the search and the proof, whatever the clock says.",
    )
