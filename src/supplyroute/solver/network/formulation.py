"""The MIP. Its optimum is never above the exact cost of any valid plan."""

from supplyroute.solver.arrays import Floats
from supplyroute.solver.mip.model import Model
from supplyroute.solver.network.balance import StockBalance
from supplyroute.solver.network.hints import RunningTotals
from supplyroute.solver.network.load_columns import LoadColumns
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.reroute_columns import RerouteColumns
from supplyroute.solver.tangents import Tangents


class Formulation:
    def __init__(
        self, network: Network, tangents: Tangents, *, whole_units: bool, hints: bool = True
    ) -> None:
        """Loads may split a unit unless `whole_units`: that is much faster and almost as tight."""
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
        self.stock.shortage_costs_money(tangents)

    def plan(self, values: Floats) -> Plan:
        """The plan nearest to a solution. Rounding may leave it breaking a rule."""
        return Plan(self._reroutes.chosen(values), self._loads.chosen(values))

    def supply(self, values: Floats) -> Floats:
        return self.stock.supply(values)
