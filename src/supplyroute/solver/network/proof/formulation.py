"""The MIP. Its optimum is never above the exact cost of any valid plan.

docs/internals/mip.md writes it out in full.
"""

from supplyroute.solver.arrays import Floats
from supplyroute.solver.mip.model import Model
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.proof.balance import StockBalance
from supplyroute.solver.network.proof.delays.passage_columns import passage_columns
from supplyroute.solver.network.proof.floor_rows import overflow_costs_money
from supplyroute.solver.network.proof.hints import RunningTotals
from supplyroute.solver.network.proof.load_columns import LoadColumns
from supplyroute.solver.network.proof.reroute_columns import RerouteColumns
from supplyroute.solver.tangents import Tangents

# Past this many departures and routes the LP takes gigabytes and hours, and only the plain bound is given.
MAX_CHOICES = 200_000
# The most money that a plan is credited for leaving its allowance unused. That keeps the bound true, and
# makes the LP size its loads for the least shortage, where it would otherwise not care.
SLACK_CREDIT = 0.002


class Formulation:
    def __init__(
        self, network: Network, tangents: Tangents | None, *, whole_units: bool, hints: bool = True
    ) -> None:
        """Loads may split a unit unless `whole_units`: that is much faster and almost as tight.

        Without `tangents`, the cost of shortage is for the caller to add.
        """
        self.model = Model()
        self.model.offset = network.sunk_cost
        self.stock = StockBalance(self.model, network)
        self._reroutes = RerouteColumns(self.model, network, self.stock)
        self.loads = LoadColumns(self.model, network, self.stock, whole_units=whole_units)
        self.inbound = passage_columns(self.model, network, self.stock) if network.has_delays else []
        if network.floors:
            overflow_costs_money(self.model, network, network.floors, self.stock)

        if hints:
            self._add_hints()
        if tangents is not None:
            self._add_shortage(tangents, network.allowance)

    def _add_hints(self) -> None:
        totals = RunningTotals()
        self._reroutes.count_in(totals)
        self.loads.count_in(totals)
        totals.add_to(self.model)

    def _add_shortage(self, tangents: Tangents, allowance: float | None) -> None:
        """As a cost; or as a row, with weight * (shortage - allowance) <= 0 added to the cost."""
        if allowance is None:
            self.stock.shortage_costs_money(tangents, weight=1)
            return

        weight = SLACK_CREDIT / (allowance + 1)
        self.model.offset -= weight * allowance
        self.stock.shortage_costs_money(tangents, weight)
        self.stock.shortage_stays_within(allowance)

    def plan(self, values: Floats) -> Plan:
        """The plan nearest to a solution. Rounding may leave it breaking a rule."""
        return Plan(self._reroutes.chosen(values), self.loads.chosen(values))

    def supply(self, values: Floats) -> Floats:
        return self.stock.supply(values)
