"""What parts that are planned one by one have in common, and so would gain by being planned together."""

from collections import Counter
from collections.abc import Hashable, Iterable

from pydantic import Field

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.joint.booked import Carriage, carriages_of
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.routing.conflicts import PLAN_TOGETHER
from supplyroute.contracts.routing.instance import RoutingInstance


class Sharing(Output):
    """How many of each thing two or more parts have."""

    containers: int = Field(description="Containers that hold several of the parts.")
    lanes: int = Field(description="Truck lanes, by leg and mode.")
    milk_runs: int = Field(description="Milk runs, by leg.")

    def warnings(self) -> list[InputWarning]:
        """A lane is shared at a price, but a box cannot go two ways."""
        if not self.containers:
            return []
        subject = "1 container holds" if self.containers == 1 else f"{self.containers} containers hold"
        message = f"{subject} several of these parts, and each part is planned alone. {PLAN_TOGETHER}"
        return [InputWarning(code="parts_share_containers", path="containers", message=message)]


def sharing_of(inputs: Iterable[object]) -> Sharing | None:
    """Among those that are parts to route. None if they share nothing. A part shares nothing with itself."""
    parts = {each.label: each for each in inputs if isinstance(each, RoutingInstance)}
    containers: Counter[Hashable] = Counter()
    carriages: Counter[Carriage] = Counter()
    for part in parts.values():
        containers.update({container_key(row.id) for row in part.containers if row.id})
        carriages.update(carriages_of([part]))

    shared = [carriage for carriage, users in carriages.items() if users > 1]
    lanes = sum(carriage.mode is not None for carriage in shared)
    boxes = sum(users > 1 for users in containers.values())
    return Sharing(containers=boxes, lanes=lanes, milk_runs=len(shared) - lanes) if boxes or shared else None
