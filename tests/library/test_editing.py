"""An edit of a model reaches the fields that inherit from the one edited."""

import json

import pytest

import supplyroute
from supplyroute.contracts.kinds import ROUTING

CHANGE = {"shortage_cost": 50, "bol_fee": 7}


@pytest.mark.parametrize(
    "edit",
    [
        lambda model: model.model_dump() | CHANGE,
        lambda model: json.loads(model.model_dump_json()) | CHANGE,
        lambda model: model.model_copy(update=CHANGE),
        lambda model: supplyroute.RoutingInstance(**dict(model) | CHANGE),
        lambda model: model.model_dump() | CHANGE | {"sites": [site.model_dump() for site in model.sites]},
        lambda model: supplyroute.read(model.model_dump())[0].model_dump() | CHANGE,
    ],
)
def test_only_what_was_inherited_follows_an_edit(edit):
    document = supplyroute.example()
    document["sites"][0]["shortage_cost"] = document["shortage_cost"]
    [model] = supplyroute.read(document)

    [edited] = supplyroute.read(edit(model))

    assert [site.shortage_cost for site in edited.sites] == [5, 50, 3]  # the last has its own too
    assert edited.options.absolute_gap == 7
    assert supplyroute.evaluate(edit(model), []).cost == supplyroute.evaluate(document | CHANGE, []).cost


def test_a_part_inside_another_input_follows_an_edit():
    document = supplyroute.read(supplyroute.example("frontier"))[0].model_dump()
    document["instance"] |= CHANGE
    assert supplyroute.read(document)[0].instance.sites[0].shortage_cost == 50


def test_a_routes_pool_follows_its_mode():
    document = supplyroute.example("allocation")
    document["shipping_routes"][0].pop("pool", None)
    document = supplyroute.read(document)[0].model_dump()
    document["shipping_routes"][0]["mode"] = "barge"
    assert supplyroute.read(document)[0].shipping_routes[0].pool == "barge"


def test_what_is_stored_and_hashed_spells_out_what_was_inherited():
    [model] = supplyroute.read(supplyroute.example())
    stored = json.loads(model.json_text())
    assert (stored["sites"][0]["shortage_cost"], stored["options"]["absolute_gap"]) == (5, 200)
    assert ROUTING.input_hash(supplyroute.read(stored)[0]) == ROUTING.input_hash(model)
