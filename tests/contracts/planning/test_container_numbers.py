import pytest

from supplyroute.contracts.planning.container_numbers import container_key


# CSQU 305438 3 is the standard's own example.
@pytest.mark.parametrize(
    "spelling",
    ["CSQU3054383", "CSQU 305438-3", "csqu 305438 3", "CSQU-305438/3", "CSQU 305438 (3)", "CSQU305438"],
)
def test_every_spelling_of_a_number_has_one_key(spelling):
    assert container_key(spelling) == "CSQU3054383"


@pytest.mark.parametrize(("one", "other"), [("MSCU1000001", "MSCU1000002"), ("BOX-1", "BOX1"), ("c1", "C1")])
def test_other_names_stay_apart(one, other):
    assert container_key(one) != container_key(other)
