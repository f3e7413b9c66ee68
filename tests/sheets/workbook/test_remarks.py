"""A description or a carrier changes no plan, so nothing in such a cell is a reason to refuse one."""

import pytest

from supplyroute.contracts.kinds import ROUTING
from tests.sheets.small import CLEAN, FILES, ROUTE_HEADINGS, part


@pytest.mark.parametrize(
    ("cell", "description"),
    [
        ("Hinge 1/2", "Hinge 1/2"),
        ("Total", "Total"),
        ("1.2E+10", "1.2E+10"),
        ("", None),
        ("x" * 300, "x" * 200),
    ],
    ids=["words", "total", "number", "blank", "long"],
)
def test_a_description_is_taken_as_it_stands(cell, description):
    headings, row = FILES["parts"].split("\n")
    described = part(parts=f"{headings},Material description\n{row},{cell}")
    assert described.part.description == description
    assert ROUTING.input_hash(described) == ROUTING.input_hash(CLEAN)


def test_a_route_may_name_its_carrier():
    rows = "Genoa,2,Lyon,rail,0,7,Ferrovia\nGenoa,2,Lyon,truck,900,2,\nGenoa,2,Graz,rail,0,7,Bahn"
    named = part(routes=f"{ROUTE_HEADINGS},carrier\n{rows}")
    assert [route.carrier for route in named.ports[0].routes] == ["Ferrovia", None, "Bahn"]
    assert ROUTING.input_hash(named) == ROUTING.input_hash(CLEAN)
