"""What a site has in routing, beyond what it has in every model."""

from typing import Annotated

from pydantic import AfterValidator, Field

from supplyroute.contracts.base.fields import Amount, Date, UnsignedZero
from supplyroute.contracts.planning.sites import Site

# With costs a thousand times higher, the MIP's bound is no longer to be trusted.
OrderCost = Annotated[float, Field(strict=True, ge=0, le=1_000_000), UnsignedZero]


def _never_falling(costs: list[float]) -> list[float]:
    if costs != sorted(costs):
        raise ValueError("should never fall: each is the whole cost of an order that is so many days late")
    return costs[: costs.index(costs[-1]) + 1]


class RoutingSite(Site):
    """A plant that holds and consumes the part."""

    quote_cost: OrderCost | None = Field(
        None, description="For `late_orders`: margin lost per order and day of quoted lead time."
    )
    late_costs: (
        Annotated[list[OrderCost], Field(min_length=1, max_length=60), AfterValidator(_never_falling)] | None
    ) = Field(
        None,
        description="For `late_orders`: money per order 1, 2, ... days past its quote; the last repeats.",
    )
    consumption: dict[Date, Amount] | None = Field(
        None,
        description="Units used by date before `as_of`, firm orders apart. The last ten check the forecast.",
    )
