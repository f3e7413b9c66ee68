import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import ALLOCATION, PRIORITIZATION
from tests.instances import day, read, two_parts


@pytest.mark.parametrize(
    ("location", "value", "path", "words"),
    [
        (("capacities", 0, "pool"), "aire", "capacities[0].pool", "unknown pool; did you mean 'air'?"),
        (("capacities",), [{"pool": "air", "loads": 1}] * 2, "capacities[1].pool", "duplicate"),
        (
            ("capacities",),
            [{"pool": "air", "date": day(0), "loads": 1}] * 2,
            "capacities[1].date",
            "duplicate",
        ),
        (("parts", 1, "as_of"), day(1), "parts[1].as_of", "should be 2027-03-01, the `as_of` of parts[0]"),
        (("parts", 1, "part", "id"), "A", "parts[1].part.id", "duplicate id"),
        (
            ("parts", 0, "allocation_caps"),
            [{"region": "EMEA", "share": 0.4}],
            "parts[0].allocation_caps[0].region",
            "unknown region",
        ),
        (
            ("parts", 0, "allocation_caps"),
            [{"region": "EMEA", "share": 40}],
            "parts[0].allocation_caps[0].share",
            "less than or equal to 1",
        ),
        (
            ("parts", 0, "shipping_routes", 0, "site"),
            "Plnt",
            "parts[0].shipping_routes[0].site",
            "did you mean 'Plant'?",
        ),
        (("parts", 0, "shipping_routes", 1, "id"), "air", "parts[0].shipping_routes[1].id", "duplicate id"),
        (("parts", 0, "sites", 0, "regoin"), "x", "parts[0].sites[0].regoin", "did you mean 'region'?"),
        (
            ("parts", 0, "start"),
            [{"type": "shipment", "route": "air"}],
            "parts[0].start[0].loads",
            "required for a shipment",
        ),
    ],
)
def test_a_fault_is_named_by_its_path_and_cause(location, value, path, words):
    document = node = two_parts()
    for step in location[:-1]:
        node = node[step]
    node[location[-1]] = value
    with pytest.raises(ProblemError) as caught:
        read(document, PRIORITIZATION)
    assert any(fault.path == path and words in fault.message for fault in caught.value.problem.errors)


def test_a_pool_spelt_out_as_its_mode_does_not_change_the_hash():
    plain, spelt_out = (two_parts()["parts"][0] for _ in range(2))
    spelt_out["shipping_routes"][0]["pool"] = "air"
    spelt_out["shipping_routes"].reverse()
    assert ALLOCATION.input_hash(read(plain, ALLOCATION)) == ALLOCATION.input_hash(
        read(spelt_out, ALLOCATION)
    )
