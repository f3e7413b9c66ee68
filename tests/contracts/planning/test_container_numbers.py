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


@pytest.mark.parametrize(
    "name",
    ["MSKU1234565 (40HC)", "MSKU1234565/45G1", "msku 123456-5 20' DV", "MSKU123456 40'", "40HC MSKU1234565"],
)
def test_a_size_and_type_is_no_part_of_the_number(name):
    assert container_key(name) == "MSKU1234565"


@pytest.mark.parametrize("name", ["MSKU1234565-2", "MSKU1234565 (20)", "BOX1 (40HC)"])
def test_other_additions_make_another_name(name):
    assert container_key(name) == name
