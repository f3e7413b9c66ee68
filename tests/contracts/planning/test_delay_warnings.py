"""Delays that can hardly be meant, and delays that have no effect."""

import pytest

from supplyroute.contracts.kinds import ALLOCATION
from supplyroute.examples import DELAYS, example
from tests.instances import container, part, port, read, shipping_route, site, warehouse_part

USUAL = {"late_share": 0.38, "mean_days_late": 5}


def warned(code, *boxes, of_port=None, of_route=None, ports=()):
    harbour = port(("A", "rail", 0, 5)) | {"delay": of_port}
    harbour["routes"][0]["delay"] = of_route
    job = read(part(site("A", on_hand=100, daily=10), ports=[harbour, *ports], containers=list(boxes)))
    return {each.path: each.message for each in job.warnings() if each.code == code}


def test_the_example_draws_no_warning_of_its_delays():
    assert read(example(DELAYS)).warnings() == read(example("routing")).warnings()


@pytest.mark.parametrize(
    ("delay", "field"),
    [
        (USUAL | {"late_share": 0.95}, "late_share"),
        (USUAL | {"mean_days_late": 35}, "mean_days_late"),
        ({"days": {"1": 0.5, "2": 0.5}}, "days"),
        ({"days": {"0": 0.5, "1": 0.49, "200": 0.01}}, "days.200"),
    ],
)
def test_an_implausible_delay_is_questioned_at_its_field(delay, field):
    found = warned("figure_implausible", of_port=delay, of_route=delay)
    assert list(found) == [f"ports[0].delay.{field}", f"ports[0].routes[0].delay.{field}"]

    route = shipping_route("sea", "A", 10, 5, 3, delay=delay)
    job = read(warehouse_part(site("A", on_hand=100, daily=10), shipping_routes=[route]), ALLOCATION)
    assert [each.path for each in job.warnings()] == [f"shipping_routes[0].delay.{field}"]


def test_one_container_may_be_sure_to_be_late():
    assert warned("figure_implausible", container("C", "A", 3, 8, delay=USUAL | {"late_share": 1})) == {}


def test_a_docked_vessel_is_not_delayed():
    docked = [container(name, "A", -1, 4, delay=USUAL) for name in "CD"]
    found = warned("delay_unused", *docked, of_port=USUAL)
    assert list(found) == ["containers[0].delay", "ports[0].delay"]
    assert "1 more" in found["containers[0].delay"]
    assert warned("delay_unused", container("C", "A", 0, 5, delay=USUAL), of_port=USUAL) == {}


def test_a_container_that_no_delay_reaches():
    second = port(("A", "rail", 0, 5), name="Other")
    of_no_port = container("C", "A", 3, 8) | {"port": None}
    assert list(warned("delay_unused", of_no_port, of_port=USUAL, ports=[second])) == ["containers[0].port"]

    by_barge = container("C", "A", 3, 8) | {"mode": "barge"}
    assert list(warned("delay_unused", by_barge, of_route=USUAL)) == ["containers[0].mode"]
    assert warned("delay_unused", by_barge, of_port=USUAL) == {}


def test_a_route_cannot_deliver_before_it_starts():
    assert list(warned("delay_unused", of_route={"days": {"-6": 0.1, "0": 0.9}})) == [
        "ports[0].routes[0].delay"
    ]
    assert warned("delay_unused", of_route={"days": {"-5": 0.1, "0": 0.9}}) == {}
