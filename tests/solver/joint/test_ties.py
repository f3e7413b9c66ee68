"""Among plans of equal cost, the one that asks least."""

import pytest

from tests.solver.joint.jobs import solved
from tests.solver.joint.small import two_parts


@pytest.mark.parametrize("seed", range(4))
def test_a_shared_truck_carries_only_what_is_needed_and_leaves_late(seed):
    document = two_parts()
    for part in document["parts"]:
        part |= {"containers": [], "milk_runs": []}
        part["sites"][0]["on_hand"] = 500
        part["sites"][1]["on_hand"] = 75  # enough for the first week, and 25 short by the end

    [load] = solved(document, seed=seed)["loads"]
    assert [content["quantity"] for content in load["contents"]] == [25, 25]
    assert load["depart"] == "2027-03-05"
