"""The MIP. Its optimum is never above the exact cost of any valid plan."""

from supplyroute.solver.arrays import Floats
from supplyroute.solver.mip.model import Model
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.proof.balance import StockBalance
from supplyroute.solver.network.proof.hints import RunningTotals
from supplyroute.solver.network.proof.load_columns import LoadColumns
from supplyroute.solver.network.proof.reroute_columns import RerouteColumns
from supplyroute.solver.tangents import Tangents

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
        self.model = model = Model()
        model.offset = network.sunk_cost
        self.stock = StockBalance(model, network)
        self._reroutes = RerouteColumns(model, network, self.stock)
        self._loads = LoadColumns(model, network, self.stock, whole_units=whole_units)
        if hints:
            totals = RunningTotals()
            self._reroutes.count_in(totals)
            self._loads.count_in(totals)
            totals.add_to(model)
        if tangents is None:
            return
        if network.allowance is None:
            self.stock.shortage_costs_money(tangents, weight=1)
        else:
            weight = SLACK_CREDIT / (network.allowance + 1)
            model.offset -= weight * network.allowance
            self.stock.shortage_costs_money(tangents, weight)
            self.stock.shortage_stays_within(network.allowance)

    def plan(self, values: Floats) -> Plan:
        """The plan nearest to a solution. Rounding may leave it breaking a rule."""
        return Plan(self._reroutes.chosen(values), self._loads.chosen(values))

    def supply(self, values: Floats) -> Floats:
        return self.stock.supply(values)
