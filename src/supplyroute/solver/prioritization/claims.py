"""A shipment's claim on capacity: the two solves that value it, and what is known of their optima."""

from dataclasses import dataclass
from datetime import date

from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import Shipment
from supplyroute.contracts.warehouse.prioritization_result import BriefResult, RankedShipment, RerunCost
from supplyroute.solver.incumbent import MIN_GAP, MIN_RELATIVE_GAP


@dataclass(eq=False)
class Region:
    """Sites that can affect each other. The part's other sites would cancel out of every value."""

    instance: AllocationInstance
    baseline: RerunCost


@dataclass
class Claim:
    shipment: Shipment
    region: Region
    rerun: RerunCost

    @property
    def key(self) -> tuple[str, str, date]:
        """The part, the route and the date."""
        return self.region.instance.label, self.shipment.route, self.shipment.depart

    def valued(self) -> RankedShipment:
        """The shipment with its worth, before it is ranked (Foreman 2008, section 4.2.2).

        With n loads, the baseline planned with no shipment, and the rerun with this one alone:

            shortage reduction per load = (baseline's shortage cost - rerun's shortage cost) / n
            net saving per load         = (baseline's total cost - rerun's total cost) / n

        Each total lies above its optimum by between zero and its gap. One is subtracted from the other, so
        the net saving is off by no more than the larger gap, over n.
        """
        shipment = self.shipment
        part = self.region.instance
        baseline = self.region.baseline
        rerun = self.rerun
        [route] = (route for route in part.shipping_routes if route.id == shipment.route)

        baseline_low, baseline_high = _optimal_shortage(baseline)
        rerun_low, rerun_high = _optimal_shortage(rerun)
        return RankedShipment(
            part=part.part.id,
            **shipment.model_dump(include={"route", "site", "pool", "depart", "loads"}),
            capacity_per_load=route.capacity_per_load,
            shortage_reduction_per_load=(baseline.cost.shortage - rerun.cost.shortage) / shipment.loads,
            shortage_reduction_low=(baseline_low - rerun_high) / shipment.loads,
            shortage_reduction_high=(baseline_high - rerun_low) / shipment.loads,
            net_saving_per_load=(baseline.cost.total - rerun.cost.total) / shipment.loads,
            net_saving_error=max(_gap(baseline), _gap(rerun)) / shipment.loads,
            rank=0,
            loads_granted=0,
        )


def with_proof(known: RerunCost, proof: BriefResult) -> RerunCost:
    """The better plan and the better bound of two solves of one problem."""
    cost = min(known.cost, proof.cost, key=lambda cost: cost.total)
    bound = max(known.lower_bound, proof.lower_bound or 0.0)
    return known.model_copy(update={"cost": cost, "lower_bound": bound})


def of_any_size(fixed: RerunCost) -> RerunCost:
    """What is still known of a rerun once its shipment's size is left free: the plan, but no bound."""
    return RerunCost(cost=fixed.cost, freight=0, lower_bound=0, min_shortage=0)


def _gap(solved: RerunCost) -> float:
    return max(solved.cost.total - solved.lower_bound, 0.0)


def _optimal_shortage(solved: RerunCost) -> tuple[float, float]:
    """The least and the most money of shortage that a cheapest plan can have.

    A small gap does not narrow this: a plan that is a hair cheaper may trade much transport for shortage.
    """
    cost = solved.cost
    if _gap(solved) <= max(MIN_GAP, MIN_RELATIVE_GAP * cost.total):  # this plan is a cheapest one
        return cost.shortage, cost.shortage
    return min(solved.min_shortage, cost.shortage), max(cost.total - solved.freight, cost.shortage)
