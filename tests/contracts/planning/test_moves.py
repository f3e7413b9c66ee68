"""Moves that are copied from a result."""

import pytest

from supplyroute.contracts.planning.moves import RESULT_FIELDS
from supplyroute.contracts.routing.result import MilkRunTransfer, Reroute, TruckTransfer
from supplyroute.contracts.warehouse.allocation_result import Shipment


@pytest.mark.parametrize("decision", [Reroute, TruckTransfer, MilkRunTransfer, Shipment])
def test_no_field_of_a_decision_keeps_it_from_being_pinned_or_enacted(decision):
    fields = {field.alias or name for name, field in decision.model_fields.items()}
    assert fields - RESULT_FIELDS == {"type"}
