"""Raises the bound by site: by cooling its auction, by halving its step, and then by branching on levels.

docs/internals/site-bound.md proves the bound. A node is the plans that keep some cells' levels on one side
of a split. Every plan lies under an open node or under one that has reached the cutoff, so the least of
their bounds holds for all plans, at any moment.
"""

import heapq
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from itertools import count

from supplyroute.solver.arrays import Floats
from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.network.evaluator import transport_cost
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.proof.by_site.lattice import Lattice
from supplyroute.solver.network.proof.by_site.lots import Lots
from supplyroute.solver.network.proof.by_site.splits import Side, Splitter
from supplyroute.solver.network.proof.by_site.steps import Steps
from supplyroute.solver.network.search.rounds import SETTLING_MOVES_PER_CELL, PlanSearch

EFFORT_PER_WORK = 40_000
ROUNDS = 18  # in a batch, after which the exact bound is taken
MAX_EFFORT_BETWEEN_CHECKS = 1e8  # of the clock and the cancel

FIRST_TEMPERATURE = 0.01  # as a share of what a typical move costs
COOLING = 0.7
REHEATING = 2  # from a node to its children
# The blur is the exact bound less the smooth one, which is about what further cooling could gain.
ROOT_SETTLED = 0.03  # a batch that gains this share of the blur is the last at its temperature
NODE_SETTLED = 0.1
MAX_BATCHES = 25  # at one temperature
# Cooling ends when the blur is this share of what is left to prove, or of the tolerance.
ROOT_BLUR = 0.03
NODE_BLUR = 0.2
MIN_BLUR = 0.02

# Where sites pass single units among themselves, prices creep on long after they seem to have settled.
# If the gap is still so many times the tolerance, the root is cooled again, patiently.
WIDE_GAP = 2
PATIENT_ROUNDS = 54
PATIENT_SETTLED = 0.003  # of the tolerance
MAX_CELLS_FOR_PATIENCE = 2000

# A step is too long if counting in it understates shortage by this share of the tolerance.
MAX_ROUNDING_LOSS = 0.5
# Of the bound, against rounding in its many sums.
SAFETY = 1e-9
# Of the largest vehicle: what the carriers must put on a move for the search to be told of it.
MIN_SHARE_SHORTLISTED = 0.002
# The tree has stalled if, after so many nodes, the later half of them closed under this share of the gap.
MIN_NODES = 30
MIN_SHARE_CLOSED = 0.03
# With more site-days nothing is left to the MIP for being quicker there, since it would never catch up.
MAX_CELLS_TO_GIVE_UP = 300
# Demand that varies by less than this share has a kink for a cost, which the MIP's tangents fit exactly.
MIN_VARIATION = 0.02
# Prices settle too slowly for a gap of less than this share of the cost.
MIN_GAP_TO_BRANCH = 1e-3
# Of the prices that the waiting nodes keep. The tree ends there.
MAX_BYTES = 200e6


@dataclass(order=True)
class _Node:
    bound: float
    number: int  # breaks ties, the oldest first
    temperature: float = field(compare=False)
    sides: tuple[Side, ...] = field(compare=False, default=())
    prices: Floats | None = field(compare=False, default=None)  # its parent's


class SiteBound:
    """The proof for one part, or for parts that share only pools. Its stages yield to end a turn."""

    def __init__(
        self, network: Network, incumbent: Incumbent[Plan], search: PlanSearch, *, may_branch: bool = True
    ) -> None:
        self._network = network
        self._incumbent = incumbent
        self._search = search
        self._may_branch = may_branch
        self._is_small = network.supply.size <= MAX_CELLS_TO_GIVE_UP
        passes_units = any(lane.type == "transfer" for lane in network.lanes)
        self._settles_slowly = (
            passes_units and not self._is_small and network.supply.size <= MAX_CELLS_FOR_PATIENCE
        )
        self._has_cooled = False
        self.can_go_on = self.models(network)
        self._turns = 0
        self._has_news = False  # a turn lasts until the bound has risen, or the prices have settled

        self._pinned_cost = transport_cost(network, network.pinned)
        self._lattice: Lattice | None = None
        self._effort = 0.0
        self._waiting: list[_Node] = []  # a heap
        self._least_set_aside = math.inf
        self._numbers = count()
        self._stages = self._prove()

    @staticmethod
    def models(network: Network) -> bool:
        """Whether a plan costs its transport, and for each site and day a convex cost of its supply."""
        return (
            not (network.demand.late or network.has_delays or network.is_shared) and network.allowance is None
        )

    @staticmethod
    def is_slower_than_the_mip(network: Network) -> bool:
        demand = network.demand
        is_sure = (demand.sigma <= MIN_VARIATION * demand.mean)[demand.rate > 0]
        return network.supply.size <= MAX_CELLS_TO_GIVE_UP and bool(2 * is_sure.sum() > is_sure.size)

    @property
    def is_at_root(self) -> bool:
        """Only the first turn is a leap. After it, cooling takes its chance beside the search.

        But prices that settle slowly come first, since the search gains little until they give its shortlist.
        """
        return self.can_go_on and (self._turns <= 1 or (self._settles_slowly and not self._has_cooled))

    def advance(self, work: int) -> int:
        self._turns += 1
        self._has_news = False
        effort_before = self._effort
        enough = effort_before + work * EFFORT_PER_WORK
        while self.can_go_on and not self._incumbent.interruption:
            if self._effort >= enough and self._has_news:
                break
            try:
                next(self._stages)
            except StopIteration:
                self.can_go_on = False
            self._incumbent.publish()

        if self._lattice and not self._incumbent.interruption:
            self._search.shortlist = self._lattice.shortlist(MIN_SHARE_SHORTLISTED)
        return int(self._effort - effort_before) // EFFORT_PER_WORK

    def relaxed_plan(self) -> Plan | None:
        return self._lattice.relaxed_plan() if self._lattice else None

    def _prove(self) -> Iterator[None]:
        network = self._network
        incumbent = self._incumbent
        steps = Steps(network, incumbent.plan)
        if not steps.has_any:
            return

        lots = Lots(network)
        first_temperature = FIRST_TEMPERATURE * self._search.typical_cost
        root = _Node(-math.inf, next(self._numbers), first_temperature)
        lattice = self._lattice = Lattice(network, lots, incumbent.plan, steps.first(), steps.largest)
        lattice.open_at(root.temperature)
        yield from self._cool(lattice, root, ROOT_BLUR)
        if self._is_small and incumbent.tolerance < MIN_GAP_TO_BRANCH * incumbent.total:
            return

        while lattice.levels.loss > MAX_ROUNDING_LOSS * incumbent.tolerance and steps.can_halve(lattice.step):
            coarser = lattice
            lattice = self._lattice = Lattice(network, lots, incumbent.plan, coarser.step / 2, steps.largest)
            lattice.open_from(coarser)
            root.temperature *= REHEATING
            yield from self._cool(lattice, root, ROOT_BLUR)

        if self._settles_slowly and incumbent.gap > WIDE_GAP * incumbent.tolerance:
            root.temperature = first_temperature
            yield from self._cool(lattice, root, ROOT_BLUR, is_patient=True)
        self._has_cooled = True

        if self._may_branch and math.isfinite(root.bound):
            yield from self._branch(lattice, root)

    def _branch(self, lattice: Lattice, node: _Node) -> Iterator[None]:
        """Always from the node of least bound. If that cannot be split, the bound can rise no more."""
        auction = lattice.auction
        splitter = Splitter(lattice.levels, auction)
        bounds = [node.bound]  # the tree's, after each node
        while self._is_worth_branching(lattice, bounds):
            sides = yield from self._sides_of(lattice, node, splitter)
            if not sides:
                self._least_set_aside = min(self._least_set_aside, node.bound)
            prices = auction.prices.copy()
            for side in sides:
                temperature = REHEATING * node.temperature
                child = _Node(node.bound, next(self._numbers), temperature, (*node.sides, side), prices)
                heapq.heappush(self._waiting, child)

            if not self._waiting or self._waiting[0].bound >= self._least_set_aside:
                return
            node = heapq.heappop(self._waiting)
            splitter.allow(node.sides)
            auction.prices[:] = node.prices
            auction.restart()

            parents_bound = node.bound
            bounds.append(parents_bound)
            yield from self._cool(lattice, node, NODE_BLUR)
            splitter.learn(node.sides[-1], max(min(node.bound, self._incumbent.cutoff) - parents_bound, 0))

    def _is_worth_branching(self, lattice: Lattice, bounds: list[float]) -> bool:
        """If it is not, the MIP may do better."""
        incumbent = self._incumbent
        gap = incumbent.total - bounds[-1]
        # No split wins back what rounding loses.
        is_too_fine = (
            lattice.levels.loss > max(incumbent.tolerance, gap / 2)
            or gap < MIN_GAP_TO_BRANCH * incumbent.total
        )
        closed = bounds[-1] - bounds[len(bounds) // 2]
        has_stalled = len(bounds) > MIN_NODES and closed < MIN_SHARE_CLOSED * (incumbent.cutoff - bounds[-1])
        has_memory = len(self._waiting) * lattice.auction.prices.nbytes < MAX_BYTES
        gives_up = has_stalled and self._is_small
        return has_memory and not is_too_fine and not gives_up

    def _sides_of(
        self, lattice: Lattice, node: _Node, splitter: Splitter
    ) -> Generator[None, None, tuple[Side, ...]]:
        """There are none if the node has reached the cutoff, or cannot be split."""
        if node.bound >= self._incumbent.cutoff:
            return ()

        self._search.adopt(lattice.relaxed_plan())
        sides = splitter.split()
        if not sides:  # its paths agree on one plan, so only the blur can be in the way
            self._search.settle(lattice.relaxed_plan(), SETTLING_MOVES_PER_CELL * self._network.supply.size)
            yield from self._cool(lattice, node, 0)
            sides = splitter.split()
        return sides if node.bound < self._incumbent.cutoff else ()

    def _cool(
        self, lattice: Lattice, node: _Node, max_blur: float, *, is_patient: bool = False
    ) -> Iterator[None]:
        """Raises the node's bound to the cutoff, or until more cooling would gain little."""
        incumbent = self._incumbent
        cell_count = self._network.supply.size
        settled = NODE_SETTLED if node.sides else ROOT_SETTLED
        rounds = PATIENT_ROUNDS if is_patient else ROUNDS
        max_last_gain = PATIENT_SETTLED * incumbent.tolerance if is_patient else math.inf
        while True:
            smooth = yield from self._run(lattice, 1, node.temperature)
            for _ in range(MAX_BATCHES):
                before = smooth
                smooth = yield from self._run(lattice, rounds, node.temperature)
                exact = self._raise_bound(lattice, node)
                if node.bound >= incumbent.cutoff or not math.isfinite(exact - smooth):
                    return

                # Kept in step with the temperature, so that cooling is sure to end.
                blur = min(max(abs(exact - smooth), node.temperature), cell_count * node.temperature)
                if abs(smooth - before) <= min(settled * blur, max_last_gain):
                    break

            self._has_news = True
            if blur < max(max_blur * (incumbent.cutoff - node.bound), MIN_BLUR * incumbent.tolerance):
                return
            node.temperature *= COOLING

    def _run(self, lattice: Lattice, rounds: int, temperature: float) -> Generator[None, None, float]:
        """Gives the last round's smooth bound."""
        auction = lattice.auction
        counted = auction.effort
        for rounds_left in reversed(range(rounds)):
            smooth = lattice.run(temperature)
            if not rounds_left or auction.effort - counted > MAX_EFFORT_BETWEEN_CHECKS:
                self._effort += auction.effort - counted
                counted = auction.effort
                yield
        return self._pinned_cost + smooth

    def _raise_bound(self, lattice: Lattice, node: _Node) -> float:
        """Gives the bound at the present prices."""
        exact = self._pinned_cost + lattice.auction.bound()
        node.bound = max(node.bound, exact * (1 - SAFETY))
        others = [self._least_set_aside, *(other.bound for other in self._waiting[:1])]
        self._has_news |= node.bound > (self._incumbent.bound or 0.0)
        self._incumbent.raise_bound(min(node.bound, *others))
        return exact
