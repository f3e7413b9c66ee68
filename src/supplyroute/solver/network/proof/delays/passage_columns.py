"""The MIP's stock that arrives on an uncertain day."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.mip.model import Model
from supplyroute.solver.network.delays.passage import Passage
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.proof.balance import Flows, StockBalance

# HiGHS would drop much smaller coefficients unannounced.
MIN_CHANCE = 1e-7


class Inbound(NamedTuple):
    """The passages to one site, in order. Those that no plan can change are among them."""

    passages: list[Passage]
    idle_units: Floats  # [passage]: on it if nothing is done
    added: Ints  # [passage]: the column for the units that a plan adds to that
    flows: Flows  # that a plan can put on a passage, or take off it
    passage_of_flow: Ints


def passage_columns(model: Model, network: Network, stock: StockBalance) -> list[Inbound]:
    """By site. Call it once all flows are in. The balance gets what is expected to arrive on each day:

    added[p] = the flows on p
    moved[s, t + 1] = moved[s, t] + the certain flows + sum of P(p arrives on day t) * added[p]
    """
    flows, passage_by_flow = stock.uncertain_flows()
    most_units = flows.units * model.matrices().upper[flows.column]
    by_site = defaultdict(list)
    for site, passage in zip(flows.site.tolist(), passage_by_flow, strict=True):
        by_site[site].append(passage)

    inbound = []
    for site in range(len(network.sites)):
        idle = dict(network.underway.cargo.get(site, ()))
        passages = sorted({*idle, *by_site[site]})
        numbers = {passage: number for number, passage in enumerate(passages)}
        passage_of_flow = np.array([numbers[passage] for passage in by_site[site]], dtype=int)
        is_here = flows.site == site
        own = flows.only(is_here)

        idle_units = np.array([idle.get(passage, 0) for passage in passages], dtype=float)
        most_lost = np.bincount(passage_of_flow, (-most_units[is_here]).clip(min=0), len(passages))
        most_lost = np.minimum(most_lost, idle_units)
        most_gained = np.bincount(passage_of_flow, most_units[is_here].clip(min=0), len(passages))
        added = model.columns(len(passages), lower=-most_lost, upper=most_gained)

        sums = model.rows(len(passages), lower=0, upper=0)
        model.add(sums, added, -1)
        model.add(sums[passage_of_flow], own.column, own.units)
        _enter_in_balance(model, stock.balance[site], passages, added, np.maximum(most_lost, most_gained))
        inbound.append(Inbound(passages, idle_units, added, own, passage_of_flow))
    return inbound


def _enter_in_balance(model: Model, rows: Ints, passages: list[Passage], added: Ints, most: Floats) -> None:
    """A day's tiny chances give way to one column that can stand for them all, so no plan is cut off."""
    usable = np.array([passage.usable_by(len(rows)) for passage in passages]).reshape(-1, len(rows))
    chances = np.diff(usable, prepend=0)  # [passage, day]
    is_tiny = chances < MIN_CHANCE
    passage, day = np.nonzero(~is_tiny)
    model.add(rows[day], added[passage], chances[passage, day])

    left_out = most @ (np.abs(chances) * is_tiny)
    days = np.flatnonzero(left_out > 1e-10)
    model.add(rows[days], model.columns(len(days), lower=-left_out[days], upper=left_out[days]))
