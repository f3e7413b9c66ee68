"""The MIP's cost of shortage under delays: a column C for each cell, which cuts hold up."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import csr_array

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.mip.cut_pool import CostCuts
from supplyroute.solver.network.evaluator import Evaluation
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.proof.delays.cuts import Rows, SiteCuts
from supplyroute.solver.network.proof.formulation import SLACK_CREDIT, Formulation

# The first cuts are tangents at the best plan's supply plus so many standard deviations.
FIRST_OFFSETS = (0.0, -0.6, 0.6, -1.5, 1.5, -4.0)
# A term is left out if it can never be more than this share of what the cut may miss.
NEGLIGIBLE_SHARE = 1e-2
# HiGHS would drop much smaller ones unannounced.
MIN_COEFFICIENT = 1e-8

WORK_PER_TALLY = 18
ARITHMETIC_PER_WORK = 2000


class ShortageColumns:
    """Completes a formulation that has no tangents."""

    def __init__(self, network: Network, formulation: Formulation, should_stop: Callable[[], bool]) -> None:
        """Once `should_stop`, the sites that are left get no cuts."""
        self._network = network
        self._stock = formulation.stock
        self._should_stop = should_stop
        self._inbound = formulation.inbound
        self._cell_sites = np.nonzero(network.demand.rate > 0)[0]

        model = formulation.model
        allowance = network.allowance
        weight = 1 if allowance is None else SLACK_CREDIT / (allowance + 1)
        self.costs: Ints = model.columns(len(self._cell_sites), cost=weight)
        if allowance is not None:
            model.offset -= weight * allowance
            model.add(model.rows(1, upper=allowance), self.costs)
        self.model = model.matrices()
        self._sites: dict[int, SiteCuts] = {}

    @property
    def work(self) -> int:
        sites = self._sites.values()
        return sum(
            WORK_PER_TALLY * each.tally_count + each.arithmetic // ARITHMETIC_PER_WORK for each in sites
        )

    def cuts_around(self, plan: Evaluation) -> CostCuts:
        values = np.zeros(self.model.column_count)
        for site, inbound in enumerate(self._inbound):
            cargo = dict(plan.underway.cargo.get(site, ()))
            values[inbound.added] = [
                cargo.get(passage, 0) for passage in inbound.passages
            ] - inbound.idle_units
        sigma = np.maximum(plan.underway.sigma(), 1)
        values[self.costs] = -np.inf  # so that every cut is broken

        found = []
        for offset in FIRST_OFFSETS:
            values[self._stock.moved] = plan.moved + offset * sigma
            found += [
                self._broken(site, cuts.tangents(values), values, 0) for site, cuts in self._each_site()
            ]
        return CostCuts.joined(found, self.model.column_count)

    def cuts_against(self, values: Floats, min_violation: float) -> CostCuts:
        """One at most for each cell."""
        found = [
            self._broken(site, cuts.strongest(values), values, min_violation)
            for site, cuts in self._each_site()
        ]
        return CostCuts.joined(found, self.model.column_count)

    def _each_site(self) -> Iterator[tuple[int, SiteCuts]]:
        for site in np.unique(self._cell_sites).tolist():
            if self._should_stop():
                return
            if site not in self._sites:
                self._sites[site] = SiteCuts(
                    self._network, self.model, self._stock, self._inbound[site], site
                )
            yield site, self._sites[site]

    def _broken(self, site: int, rows: Rows, values: Floats, min_violation: float) -> CostCuts:
        """Those of a site's rows that a solution breaks by more than that."""
        cuts = self._sites[site]
        cells = np.flatnonzero(self._cell_sites == site)
        is_broken = cuts.claim(rows, values) - values[self.costs[cells]] > min_violation

        columns = np.r_[self.costs[cells], cuts.moved, cuts.added, cuts.flow_columns]
        terms = np.hstack([np.eye(len(cells)), np.diag(rows.on_moved), rows.on_added, rows.on_flows])[
            is_broken
        ]
        is_used = terms.any(axis=0)
        columns = columns[is_used]
        terms = terms[:, is_used]

        # A term that is left out is taken at its largest, so the cut stays true.
        low = self.model.lower[columns]
        high = np.where(np.isfinite(self.model.upper[columns]), self.model.upper[columns], 1e30)
        is_small = np.abs(terms) < np.maximum(
            NEGLIGIBLE_SHARE * min_violation / np.maximum(high - low, 1e-30), MIN_COEFFICIENT
        )
        lower = rows.lower[is_broken] - (np.maximum(terms * low, terms * high) * is_small).sum(axis=1)

        row, term = np.nonzero(~is_small)
        matrix = csr_array((terms[row, term], (row, columns[term])), shape=(len(lower), len(values)))
        return CostCuts(matrix, lower, cells[is_broken])
