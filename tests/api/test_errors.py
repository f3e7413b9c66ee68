import re

import pytest

from tests.instances import quick
from tests.processes import problem_in


def test_bad_input_names_every_fault_and_queues_nothing(server, api):
    document = quick() | {"shortage_cost": -4, "horizon": 3}
    document["truck_lanes"][0]["to"] = "C"
    errors = problem_in(api.post("/v1/routing", json=document), 422)["errors"]
    assert {(error["path"], error["value"]) for error in errors} == {
        ("shortage_cost", -4),
        ("horizon", 3),
        ("truck_lanes[0].to", "C"),
    }
    assert server.redis.keys("supplyroute:*") == []


@pytest.mark.parametrize(
    ("body", "status"), [(b"", 400), (b"\xff\xfe\x00", 400), (b"[]", 422), (b'{"bol_fee": NaN}', 422)]
)
def test_a_body_that_is_no_instance_is_refused(api, body, status):
    assert problem_in(api.post("/v1/routing", content=body), status)["detail"]


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [
        ("GET", "/v1/jobs/unknown?wait=5", 404),
        ("GET", "/v1/jobs/unknown/input", 404),
        ("DELETE", "/v1/jobs/unknown", 404),
        ("GET", "/v1/jobs/x?wait=nan", 422),
        ("GET", "/v1/jobs?state=lost&cursor=x", 422),
        ("GET", "/v1/routing", 405),
        ("GET", "/nothing", 404),
    ],
)
def test_every_error_is_a_problem(api, method, path, status):
    assert problem_in(api.request(method, path), status)["type"].startswith("urn:supplyroute:problem:")


def test_validating_gives_the_warnings_and_queues_nothing(server, api):
    answer = api.post("/v1/routing/validate", json=quick() | {"horizon_days": 15}).json()
    assert {warning["code"] for warning in answer["warnings"]} == {"forecast_missing"}
    assert server.redis.keys("supplyroute:*") == []


def test_the_openapi_document_defines_all_it_refers_to(api):
    response = api.get("/openapi.json")
    referred = set(re.findall(r"#/components/schemas/([\w-]+)", response.text))
    assert (
        {"RoutingInstance", "RoutingResult", "Problem"}
        <= referred
        <= set(response.json()["components"]["schemas"])
    )
