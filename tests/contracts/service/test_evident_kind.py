import pytest

from supplyroute.contracts.kinds import POSTED_KINDS, ROUTING, SHORTAGE_FIT
from supplyroute.contracts.service.evident_kind import evident_kind
from supplyroute.examples import example


@pytest.mark.parametrize("kind", POSTED_KINDS, ids=lambda kind: kind.name)
def test_every_example_shows_its_kind_despite_a_mistyped_field(kind):
    assert evident_kind(example(kind.name)) is kind
    assert evident_kind(example(kind.name) | {"optoins": {}}) is kind


def test_histories_are_told_apart_by_their_rows():
    assert evident_kind({"history": [{"transport_cost": 1, "shortage_unit_days": 2}]}) is SHORTAGE_FIT


@pytest.mark.parametrize("document", [{}, {"nonsense": 1}, {"part": {"id": "P"}}])
def test_an_input_that_shows_no_kind_is_judged_as_routing(document):
    assert evident_kind(document) is ROUTING


def test_parts_with_no_lanes_and_no_warehouse_are_routed_together():
    shared = ("part", "as_of", "horizon_days", "shortage_cost", "sites")
    part = {key: value for key, value in example("routing").items() if key in shared}
    part["sites"] = [{"id": "A", "on_hand": 1, "forecast": {}, "forecast_error": {"cv": 0}}]
    assert evident_kind({"parts": [part]}).name == "joint-routing"
