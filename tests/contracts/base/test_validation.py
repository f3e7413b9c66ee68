import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import POSTED_KINDS, ROUTING
from tests.instances import example, read


def faults(document):
    with pytest.raises(ProblemError) as caught:
        ROUTING.read(document) if isinstance(document, bytes) else read(document)
    json.loads(caught.value.problem.model_dump_json())
    return {fault.path: fault.message for fault in caught.value.problem.errors}


def changed(*changes):
    """The example with each (*location, value) applied."""
    document = example()
    for *location, key, value in changes:
        node = document
        for step in location:
            node = node[step]
        node[key] = value
    return document


@pytest.mark.parametrize(
    ("change", "path", "words"),
    [
        (("sites", 0, "on_hand", -1), "sites[0].on_hand", "greater than or equal to 0"),
        (("sites", 0, "on_hand", float("nan")), "sites[0].on_hand", "finite"),
        (("sites", 0, "on_hand", "12"), "sites[0].on_hand", "without quotes"),
        (("sites", 0, "on_hand", True), "sites[0].on_hand", "a number"),
        (("sites", 0, "onhand", 1), "sites[0].onhand", "did you mean 'on_hand'?"),
        (("sites", 0, "forecast", {}), "sites[0].weekly_forecast", "not both"),
        (("sites", 0, "weekly_forecast", None), "sites[0].forecast", "is required"),
        (("sites", 0, "weekly_forecast", "2027-03-03", 5), "sites[0].weekly_forecast.2027-03-03", "overlaps"),
        (("sites", 0, "weekly_forecast", "1/3/27", 5), 'sites[0].weekly_forecast["1/3/27"]', "YYYY-MM-DD"),
        (("sites", 2, "forecast_error", "cv", -0.1), "sites[2].forecast_error.cv", "greater than"),
        (("sites", 0, "forecast_error", "cv", 3, float("inf")), "sites[0].forecast_error.cv[3]", "finite"),
        (("sites", 1, "id", "Columbus"), "sites[1].id", "duplicate id: sites[0]"),
        (("as_of", "2027-02-30"), "as_of", "exists"),
        (("as_of", 1803859200), "as_of", "YYYY-MM-DD"),
        (("horizon_days", 2.5), "horizon_days", "whole number"),
        (("part", "id", 112233), "part.id", "in quotes"),
        (("part", "id", "\ud800"), "part.id", "Unicode"),
        (("part", "units_per_pallet", None), "part.units_per_pallet", "required when"),
        (("containers", 0, "site", "columbus "), "containers[0].site", "did you mean 'Columbus'?"),
        (
            ("containers", 0, "port", "Rotterdam"),
            "containers[0].port",
            "unknown port; expected one of 'Oakland'",
        ),
        (("containers", 1, "id", "BOX-101"), "containers[1].id", "different details"),
        (("ports", 0, "routes", 1, "mode", "rail"), "ports[0].routes[1].mode", "duplicate site, mode"),
        (("truck_lanes", 1, "mode", "truck"), "truck_lanes[1].mode", "duplicate from, to, mode"),
        (("truck_lanes", 0, "to", "Memphis"), "truck_lanes[0].to", "another site"),
        (("truck_lanes", 0, "origin", "Memphis"), "truck_lanes[0].origin", "unknown field"),
        (("milk_runs", 0, "days", ["monday"]), "milk_runs[0].days[0]", "'mon'"),
        (("transfers", 0, "arrive", "2027-02-25"), "transfers[0].arrive", "before it departs"),
        (("options", "time_limit", 5), "options.time_limit", "did you mean 'time_limit_seconds'?"),
    ],
)
def test_a_fault_is_named_by_its_path_and_cause(change, path, words):
    assert words in faults(changed(change))[path]


def test_two_milk_runs_may_share_a_leg_but_not_a_weekday():
    document = example()
    document["milk_runs"] += [
        document["milk_runs"][0] | {"days": ["tue"]},
        document["milk_runs"][0] | {"days": ["thu"]},
    ]
    assert list(faults(document)) == ["milk_runs[2].days"]


def test_faults_of_every_sort_are_reported_together():
    document = changed(("sites", 0, "backlog", -1), ("truck_lanes", 0, "to", "Nowhere"), ("colour", "red"))
    del document["as_of"]
    text = json.dumps(document).replace('"bol_fee": 200', '"bol_fee": 200, "bol_fee": 0')
    assert set(faults(text.encode())) == {
        "sites[0].backlog",
        "truck_lanes[0].to",
        "colour",
        "as_of",
        "bol_fee",
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_other_encodings_read_like_clean_json(encoding):
    document = changed(("part", "id", "Łódź 面板"))
    assert ROUTING.read(json.dumps(document, ensure_ascii=False).encode(encoding)) == read(document)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (b'{"part":\n  oops}', "line 2, column 3"),
        ('{"part": "é"}'.encode("cp1252"), "save the file as UTF-8"),
        (b"[" * 40 + b"]" * 40, "nested"),
        (b"[" * 100_000, "nested"),
        (b"9" * 5000, "digits"),
    ],
    ids=["empty", "syntax", "code page", "deep", "very deep", "long number"],
)
def test_unreadable_json_says_why(data, words):
    with pytest.raises(ProblemError, match=words):
        ROUTING.read(data)


def locations(node, location=()):
    for step, child in (
        node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ()
    ):
        yield (*location, step)
        yield from locations(child, (*location, step))


JUNK = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(st.characters(exclude_categories=()), max_size=5),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=3,
)


@settings(derandomize=True, deadline=None, database=None, max_examples=400)
@given(st.sampled_from(list(locations(example()))), JUNK)
def test_junk_anywhere_is_either_a_named_fault_or_survives_storage(location, junk):
    document = changed((*location, junk))
    try:
        instance = read(document)
    except ProblemError:
        assert faults(document)
    else:
        stored = ROUTING.read(instance.model_dump_json(exclude_none=True).encode())
        assert (stored, stored.warnings()) == (instance, instance.warnings())


@pytest.mark.parametrize("model", [model for kind in POSTED_KINDS for model in (kind.input, kind.result)])
def test_every_field_is_described(model):
    schema = model.model_json_schema()
    objects = [schema, *schema["$defs"].values()]
    assert not [
        name
        for each in objects
        for name, field in each.get("properties", {}).items()
        if not field.get("description")
    ]
