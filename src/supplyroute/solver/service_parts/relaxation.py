"""A price on each class's fill rate, and the bound that those prices prove."""

from dataclasses import dataclass

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.service_parts.group import Group

FILL_RATE_ERROR = 1e-11  # more than rounding and the levels left off the end can hide


@dataclass(frozen=True)
class LagrangianBound:
    bound: float
    reduced_cost: Floats  # by choice: any valid stock costs at least the bound plus those of its choices
    best: Ints  # each part's level of reduced cost 0


def relax(group: Group, targets: Floats, prices: Floats) -> LagrangianBound:
    """The Lagrangian bound, for a price p_k >= 0 on each class k. In the symbols of `Group`,

        v_i(s) = c_i s - (sum_k p_k w_ki) f_i(s)
        bound  = sum_i min_s v_i(s) + sum_k p_k t_k

    Any stock costs sum_i v_i(s_i) + sum_k p_k * (class k's fill rate). If it is valid, each fill rate is at
    least t_k, so it costs at least the bound, plus v_i(s_i) - min_s v_i(s) for each part: the reduced costs.
    That holds for any such prices, so the bound trusts no solver.
    """
    part_prices = group.weights.T @ prices
    value = group.unit_cost[group.part] * group.level - part_prices[group.part] * group.fill
    least = np.minimum.reduceat(value, group.first[:-1])
    reduced_cost = value - least[group.part]
    bound = least.sum() + prices @ targets - FILL_RATE_ERROR * prices.sum()
    return LagrangianBound(float(bound), reduced_cost, group.first_level(reduced_cost == 0))
