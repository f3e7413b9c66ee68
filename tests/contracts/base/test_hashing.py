import dataclasses

import pytest

from supplyroute.contracts.kinds import ROUTING
from tests.contracts.base.test_validation import changed, locations
from tests.instances import example, read


def hash_of(document):
    return ROUTING.input_hash(read(document))


def restyled(node, key=None):
    """The same meaning, with keys and lists reversed and whole numbers as decimals."""
    if isinstance(node, dict):
        return {name: restyled(node[name], name) for name in reversed(node)}
    if isinstance(node, list):
        return [restyled(item) for item in (node if key == "cv" else reversed(node))]
    return float(node) if isinstance(node, int) else node


def test_order_and_number_style_do_not_change_the_hash():
    assert hash_of(restyled(example())) == hash_of(example())


@pytest.mark.parametrize(
    "change",
    [
        ("options", "absolute_gap", 200),
        ("options", "solver", "auto"),
        ("planner", {"working_days": ["fri", "mon", "tue", "wed", "thu"]}),
        ("sites", 1, "backlog", -0.0),
        ("sites", 0, "shortage_cost", 5),
        ("sites", 0, "forecast_error", "bias", [0, 0]),
        ("sites", 2, "forecast_error", "cv", [0.25, 0.25, 0.25]),
        ("containers", 7, "site_eta", ""),
    ],
)
def test_a_default_spelt_out_does_not_change_the_hash(change):
    assert hash_of(changed(change)) == hash_of(example())


def test_every_number_changes_the_hash():
    hashes = [hash_of(example())]
    for location in locations(document := example()):
        value = document
        for step in location:
            value = value[step]
        if isinstance(value, int | float):
            hashes.append(hash_of(changed((*location, value + 1))))
    assert len(set(hashes)) == len(hashes) > 70


def test_the_order_of_errors_by_day_and_the_model_version_change_the_hash():
    reordered = changed(("sites", 1, "forecast_error", "cv", [0.3, 0.35, 0.25, 0.22, 0.2]))
    next_version = dataclasses.replace(ROUTING, model_version=ROUTING.model_version + 1)
    assert len({hash_of(example()), hash_of(reordered), next_version.input_hash(read(example()))}) == 3
