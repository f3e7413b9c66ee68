"""The bound from prices, by itself. In a solve it is capped at the best plan, which hides a false one."""

import json

import pytest

from benchmarks.families import family
from supplyroute.contracts.base.options import SolveOptions
from supplyroute.contracts.kinds import JOINT_ROUTING
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.joint.controls import controlled_family
from supplyroute.solver.network.proof.price_bound import PriceBound
from tests.solver.joint.brute_force import optimum, tiny_family
from tests.solver.joint.jobs import solved


def uncapped_bound(document):
    job = JOINT_ROUTING.read(json.dumps(document).encode())
    network = controlled_family(job, job.boxes()).network
    incumbent = Incumbent(
        network.pinned, lambda _: 1e12, None, SolveOptions(time_limit_seconds=600), Control()
    )
    proof = PriceBound(network, incumbent)
    while proof.can_go_on:
        proof.advance(1000)
    return incumbent.bound


@pytest.mark.parametrize("has_storage", [False, True])
def test_it_is_never_above_the_optimum_and_mostly_near_it(has_storage):
    shares = []
    for seed in range(100, 112):
        document = tiny_family(seed, has_storage=has_storage, is_uneven=seed % 2)
        shares.append(uncapped_bound(document) / optimum(document))
    assert max(shares) <= 1 + 1e-9
    assert sorted(shares)[len(shares) // 2] > 0.85


@pytest.mark.parametrize("seed", range(3))
def test_it_holds_with_pins_and_on_floors_at_real_sizes(seed):
    document = family(seed, parts=5, sites=3, days=21)
    document["storage"] = [{"site": "S00", "max_pallets": 15, "overflow_cost_per_pallet_day": 8}]
    best = solved(document, work_limit=2)
    assert 0.7 * best["cost"]["total"] < uncapped_bound(document) <= best["cost"]["total"] + 1e-6

    # With the whole plan pinned there is next to nothing left to gain, so a false bound would show.
    assert best["loads"]
    pinned = uncapped_bound(document | {"pinned": best["loads"]})
    assert 0.9 * best["cost"]["total"] < pinned <= best["cost"]["total"] + 1e-6
