"""One mistyped name is one fault."""

import json

import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import KINDS
from supplyroute.examples import example
from tests.instances import read


def faults(document, name="routing"):
    with pytest.raises(ProblemError) as refused:
        read(document, KINDS[name])
    return json.loads(refused.value.problem.model_dump_json())["errors"]


@pytest.mark.parametrize(
    ("name", "location", "path"),
    [
        ("routing", ("sites", 0), "sites[0].id"),
        ("routing", ("ports", 0), "ports[0].id"),
        ("allocation", ("sites", 1), "sites[1].id"),
        ("frontier", ("instance", "sites", 2), "instance.sites[2].id"),
        ("backtest", ("instance", "sites", 0), "instance.sites[0].id"),
        ("prioritization", ("parts", 1, "sites", 0), "parts[1].sites[0].id"),
        ("service-parts", ("parts", 2), "parts[2].id"),
    ],
)
@pytest.mark.parametrize("slip", [lambda name: name[:-1] + "x", lambda name: "QQ7"], ids=["typo", "code"])
def test_a_mistyped_definition_is_named_as_the_cause(name, location, path, slip):
    document = row = example(name)
    for step in location:
        row = row[step]
    row["id"] = slip(row["id"])
    [fault] = faults(document, name)
    assert f"the slip is probably in {path}. The same goes for " in fault["message"]
    assert set(fault) == {"path", "value", "message"}


def test_a_name_mistyped_in_several_rows_lists_them():
    document = example("routing")
    for box in document["containers"][:3]:
        box["site"] = "Colombus"
    [fault] = faults(document)
    assert (fault["path"], fault["value"]) == ("containers[0].site", "Colombus")
    assert fault["message"] == (
        "unknown site; did you mean 'Columbus'? The same goes for containers[1].site, containers[2].site"
    )


def test_two_slips_are_two_faults():
    document = example("routing")
    document["containers"][0]["site"] = "Colombus"
    document["truck_lanes"][0]["to"] = "Nowhere"
    assert [each["path"] for each in faults(document)] == ["containers[0].site", "truck_lanes[0].to"]


@pytest.mark.parametrize("faulty", [None, 4711, "Columbus"])
def test_a_faulty_id_is_not_reported_again_where_it_is_used(faulty):
    document = example("routing")
    document["sites"][1]["id"] = faulty
    assert [each["path"] for each in faults(document)] == ["sites[1].id"]


def test_a_missing_list_is_one_fault():
    document = example("routing") | {"ports": []}
    document["containers"][0]["port"] = "Seattle"
    [fault] = faults(document)
    assert "none is defined" in fault["message"]


def test_demand_under_a_mistyped_site_is_one_fault():
    document = example("backtest")
    name = document["instance"]["sites"][0]["id"]
    document["actual_demand"][f"{name}x"] = document["actual_demand"].pop(name)
    [fault] = faults(document, "backtest")
    assert fault["message"] == f"unknown site; did you mean {name!r}?"
