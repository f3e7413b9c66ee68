"""Classes that are linked by shared parts, and so must be stocked together."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, diags_array
from scipy.sparse.csgraph import connected_components

from supplyroute.solver.arrays import Flags, Floats, Ints
from supplyroute.solver.service_parts.demand import StoreDemand
from supplyroute.solver.service_parts.fill_rates import fill_rates, fill_rates_behind


@dataclass(frozen=True)
class Group:
    """The problem for one group is to choose a stock level s_i for each part i:

        minimise    sum_i c_i s_i
        such that   sum_i w_ki f_i(s_i) >= t_k   for each class k

    where c is `unit_cost`, w is `weights`, f is a part's fill rate and t a class's target.

    Every level of every part is one *choice*; those of a part lie together, from level 0.
    """

    parts: Ints  # their places in the store
    classes: Ints
    unit_cost: Floats
    mean: Floats  # demand over a lead time
    weights: csc_array  # [class, part]: the part's share of the class's demand
    first: Ints  # each part's first choice, and then the number of choices
    fill: Floats  # by choice

    @cached_property
    def part(self) -> Ints:
        """By choice."""
        return np.repeat(np.arange(len(self.parts)), np.diff(self.first))

    @cached_property
    def level(self) -> Ints:
        """By choice."""
        return np.arange(len(self.fill)) - self.first[self.part]

    @cached_property
    def top(self) -> Ints:
        """Each part's highest level."""
        return np.diff(self.first) - 1

    @cached_property
    def shares(self) -> list[list[tuple[int, float]]]:
        """For each part, its classes and its weights in them."""
        pairs = list(zip(self.weights.indices.tolist(), self.weights.data.tolist(), strict=True))
        ends = self.weights.indptr.tolist()
        return [pairs[ends[part] : ends[part + 1]] for part in range(len(self.parts))]

    def first_level(self, is_wanted: Flags) -> Ints:
        """For each part, the lowest of its choices that are wanted."""
        return np.minimum.reduceat(np.where(is_wanted, self.level, len(self.fill)), self.first[:-1])

    def part_fill(self, stock: Ints) -> Floats:
        return self.fill.take(self.first[:-1] + stock)

    def class_fill(self, stock: Ints) -> Floats:
        return np.asarray(self.weights @ self.part_fill(stock))

    def investment(self, stock: Ints) -> float:
        return float(self.unit_cost @ stock)


def groups_of(demand: StoreDemand, unit_cost: Floats, variance_to_mean: Floats) -> Iterator[Group]:
    """Parts and classes without demand are in none."""
    if not demand.per_day.nnz:
        return
    class_per_day = demand.per_day.sum(axis=1).clip(min=1e-300)
    weights = csc_array(diags_array(1 / class_per_day) @ demand.per_day)
    mean = demand.part_per_day * demand.lead_days
    ahead, ahead_variance = demand.ahead()

    def table(part: int) -> Floats:
        if demand.is_learned[part]:
            return fill_rates_behind(ahead[part], ahead_variance[part])
        return fill_rates(mean[part], variance_to_mean[part])

    for classes, parts in _linked(weights):
        tables = list(map(table, parts))
        yield Group(
            parts=parts,
            classes=classes,
            unit_cost=unit_cost[parts],
            mean=mean[parts],
            weights=csc_array(weights[:, parts][classes]),
            first=np.cumsum([0, *map(len, tables)]),
            fill=np.concatenate(tables),
        )


def _linked(weights: csc_array) -> Iterator[tuple[Ints, Ints]]:
    """The classes and the parts of each component of the graph that joins a class to its parts."""
    class_count, part_count = weights.shape
    nodes = class_count + part_count  # the classes, and then the parts
    rows, columns = weights.nonzero()
    links = csc_array((np.ones(len(rows)), (rows, class_count + columns)), shape=(nodes, nodes))
    _, labels = connected_components(links, directed=False)

    class_labels, part_labels = np.split(labels, [class_count])
    for label in np.intersect1d(class_labels, part_labels):
        yield np.flatnonzero(class_labels == label), np.flatnonzero(part_labels == label)
