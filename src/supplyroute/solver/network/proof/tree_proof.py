"""What the proofs that branch on the MIP have in common."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.mip.cutting_tree import CuttingTree
from supplyroute.solver.mip.tree import Tree
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.proof.formulation import MAX_CHOICES, Formulation
from supplyroute.solver.network.search.rounds import PlanSearch

AnyTree = TypeVar("AnyTree", Tree, CuttingTree)


class TreeProof(ABC, Generic[AnyTree]):
    _formulation: Formulation  # of the tree

    def __init__(self, network: Network, incumbent: Incumbent[Plan], search: PlanSearch) -> None:
        self._network = network
        self._incumbent = incumbent
        self._search = search
        self._whole_units = False
        self._tree: AnyTree | None = None  # None until it is planted, and again once its model is outdated
        self.can_go_on = network.choices <= MAX_CHOICES

    @property
    def is_at_root(self) -> bool:
        return self.can_go_on and (self._tree is None or self._tree.root is None)

    def relaxed_plan(self) -> Plan | None:
        """The last relaxed solution, rounded."""
        if self._tree is None or self._tree.latest is None:
            return None
        return self._formulation.plan(self._tree.latest)

    def advance(self, work: int) -> int:
        spent = 0
        while spent < work and self.can_go_on and not self._incumbent.interruption:
            spent += self._step(work - spent)
        return spent

    @abstractmethod
    def _step(self, work: int) -> int:
        """Gives the work it took."""
