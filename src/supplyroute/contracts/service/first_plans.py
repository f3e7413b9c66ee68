"""Plans first, proofs after: each part of a batch gets a brief solve before any gets its full one."""

from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.kinds import ALLOCATION, ROUTING, kind_of_input
from supplyroute.contracts.service.headline import Headline

MAX_BRIEF_TIME_LIMIT_SECONDS = 1


def gets_first_plan(job: JobInput) -> bool:
    """Not if its full solve is itself brief."""
    is_long = job.time_limit_seconds > MAX_BRIEF_TIME_LIMIT_SECONDS
    return is_long and kind_of_input(job) in (ROUTING, ALLOCATION)


def money_in_doubt(headline: Headline) -> float:
    """The most that a proof could yet save. Without a bound, that is the whole cost."""
    if headline.cost is None:
        return 0.0
    if headline.gap is None:
        return headline.cost.total
    return headline.gap * (
        headline.cost.transport if headline.objective == "transport" else headline.cost.total
    )
