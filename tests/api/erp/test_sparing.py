"""Cancelling a batch whose jobs others share."""

import supplyroute
from supplyroute.contracts.service.jobs import ChildJob
from supplyroute.contracts.service.settings import Settings
from supplyroute.store.connection import Connection
from supplyroute.store.leases import Leases
from tests.api.erp.callers import ERP
from tests.instances import quick
from tests.processes import environment, problem_in, run


def cancel(api, batch, **query):
    return api.delete(f"/v1/batches/{batch['id']}", params=query).json()


def states(batch):
    return [item["job"]["state"] for item in batch["items"]]


def test_jobs_that_others_want_are_spared_until_no_one_does(api):
    names = ["own", "shared", "shared", "single before", "single after"]
    api.submit(quick("single before"))
    other = api.submit_batch([quick("shared")])
    batch = api.submit_batch(list(map(quick, names)))
    api.submit(quick("single after"))

    for _ in range(2):
        spared = cancel(api, batch, spare_shared=True)
        assert (states(spared), spared["finished_at"]) == (["cancelled", *["queued"] * 4], None)
    ids = [item["job"]["id"] for item in batch["items"]]
    [record] = [each for each in api.get("/v1/audit").json()["records"] if each["batch_id"] == batch["id"]]
    assert record["details"] == {"cancelled": ids[:1], "spared": ids[2:]}

    # A batch that has been cancelled wants nothing.
    assert states(cancel(api, other, spare_shared=True)) == ["cancelled"]
    ended = cancel(api, batch)
    assert (set(states(ended)), ended["finished_at"] is None) == ({"cancelled"}, False)
    problem_in(api.delete("/v1/batches/none?spare_shared=true"), 404)


def test_a_misspelt_parameter_removes_nothing(api):
    batch = api.submit_batch([quick("misspelt")])
    path = f"/v1/batches/{batch['id']}"
    for address, meant in (
        (f"{path}?spare-shared=true", "spare_shared"),
        (f"{path}?spareShared=true", "spare_shared"),
        ("/v1/ledger/load?jobId=1", "job_id"),
    ):
        [fault] = problem_in(api.delete(address), 422)["errors"]
        assert meant in fault["message"]
    assert states(api.poll_batch(batch, wait=0)) == ["queued"]
    assert states(cancel(api, batch, trace="1")) == ["cancelled"]


def test_a_step_of_another_job_is_spared(api, server):
    parent = api.submit_batch([quick("parent")])["items"][0]["job"]
    batch = api.submit_batch([quick("step")])
    step = ChildJob(
        kind="routing", label="step", input_hash=batch["items"][0]["job"]["input_hash"], input="{}"
    )

    connection = Connection(Settings(redis_url=server.url))
    leases = Leases(connection)
    claim = next(each for each in iter(leases.claim, None) if each.id == parent["id"])
    leases.await_children(claim, [step])
    connection.redis.close()

    assert states(cancel(api, batch, spare_shared=True)) == ["queued"]


def test_the_client_and_the_command_spare_only_when_asked(api):
    first, second, third = (api.submit_batch([quick("thrice")]) for _ in range(3))
    command = ("cancel-batch", first["id"], "--spare-shared", "--url", api.base_url)
    assert "Still queued or running: 1" in run(*command, env=environment(api_key=ERP)).stdout

    with supplyroute.Client(str(api.base_url), api_key=ERP) as service:
        assert service.cancel_batch(second["id"], spare_shared=True).counts.queued == 1
        assert service.cancel_batch(second["id"]).counts.cancelled == 1
    assert states(api.poll_batch(third)) == ["cancelled"]
