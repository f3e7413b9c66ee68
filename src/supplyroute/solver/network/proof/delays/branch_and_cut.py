"""Raises the bound of a network with delays until it meets the best plan, and passes on the plans it finds.

The MIP is that of `formulation` on expected flows, with one column for each cell's cost of shortage. Only
`cuts` hold those columns up, and the tree makes them as it goes. Each is true of every valid plan, so the
tree's bound is too, whichever have been made.
"""

from supplyroute.solver.mip.cutting_tree import CuttingTree
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.proof.delays.shortage_columns import ShortageColumns
from supplyroute.solver.network.proof.formulation import Formulation
from supplyroute.solver.network.proof.tree_proof import TreeProof

# What the cuts may understate at a plan: as a share of the tolerance, and of an allowance.
ERROR_AT_A_PLAN = 0.1
ERROR_IN_ALLOWANCE = 1e-7


class BranchAndCut(TreeProof[CuttingTree]):
    def _step(self, work: int) -> int:
        self._tree = self._tree or self._planted()
        return self._grow(self._tree)

    def _planted(self) -> CuttingTree:
        network = self._network
        incumbent = self._incumbent
        self._formulation = Formulation(network, None, whole_units=self._whole_units)
        shortage = ShortageColumns(network, self._formulation, lambda: incumbent.interruption is not None)
        return CuttingTree(
            shortage.model,
            shortage,
            shortage.cuts_around(evaluate(network, incumbent.plan)),
            minor=self._formulation.loads.columns,
            cutoff=lambda: incumbent.cutoff,
            seconds_left=lambda: incumbent.seconds_left,
            allowed_error=self._allowed_error,
        )

    def _allowed_error(self, money: float) -> float:
        """The cost of shortage that may go uncharged, if that much money is to spare."""
        incumbent = self._incumbent
        allowance = self._network.allowance
        if allowance is None:
            return max(money, ERROR_AT_A_PLAN * incumbent.tolerance)
        return (allowance + 1) * max(money / max(incumbent.total, 1), ERROR_IN_ALLOWANCE)

    def _grow(self, tree: CuttingTree) -> int:
        """Works on one node. Gives the work it took."""
        incumbent = self._incumbent
        work_before = tree.work
        solution = tree.advance()
        incumbent.raise_bound(tree.bound)
        incumbent.publish()
        self.can_go_on = tree.is_open

        if solution is not None:
            self._search.adopt(self._formulation.plan(solution))
            is_too_cheap = tree.model.offset + tree.model.cost @ solution < incumbent.cutoff
            if is_too_cheap and not self._whole_units:  # its cost is exact, so split units are to blame
                self._whole_units = self.can_go_on = True
                self._tree = None
        return tree.work - work_before
