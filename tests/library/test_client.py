"""The client, against a real service."""

import threading
from contextlib import closing

import pytest

import supplyroute
from tests.instances import endless, quick
from tests.processes import SERVER, Server, until


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    with (
        closing(Server(SERVER, tmp_path_factory.mktemp("store"))) as server,
        server.worker(),
        server.client() as api,
    ):
        yield api


@pytest.fixture
def service(farm):
    with supplyroute.Client(str(farm.base_url)) as client:
        yield client


def test_a_job_is_solved_enacted_and_taken_back(service):
    job = service.wait(service.submit(quick("round trip")))
    assert job.result.cost == supplyroute.solve(quick("round trip")).cost
    assert [each.id for each in service.jobs(label="round trip")] == [job.id]

    [entry] = service.enact(job, job.result.decisions[:1], note="Booked").entries
    assert service.ledger("round trip") == [entry]
    assert "enacted" in [each.status for each in service.worklist().worklist if each.part == "round trip"]
    assert supplyroute.evaluate(quick("round trip"), [], service=service).ledger_entries[0].id == entry.id

    service.take_back(entry)
    assert service.ledger("round trip") == []
    assert service.import_ledger([entry]).added == 1


def test_the_faults_are_those_that_the_api_gives(farm):
    document = quick() | {"horizon_days": "long", "sights": []}
    with pytest.raises(supplyroute.InvalidInput) as refused:
        supplyroute.solve(document)
    assert refused.value.problem.model_dump(mode="json") == farm.post("/v1/routing", json=document).json()


def test_a_wait_times_out_and_a_cancel_keeps_the_best_plan(service):
    job = service.submit(endless())
    with pytest.raises(TimeoutError):
        service.wait(job, timeout=0.1)
    until(lambda: service.job(job.id).result)

    service.cancel(job)
    ended = service.wait(job)
    assert (ended.state, ended.result.stop_reason) == ("cancelled", "cancelled")


def test_a_batch_refuses_a_faulty_part_alone(service):
    posted = service.submit_batch([quick("a"), quick("b") | {"horizon_days": -1}], name="Monday", seed=3)
    batch = service.wait_for_batch(posted)
    assert (batch.name, batch.counts.succeeded, batch.counts.refused) == ("Monday", 1, 1)
    assert {entry.part for entry in batch.worklist} == {"a"}


def test_a_job_that_is_not_there(service):
    with pytest.raises(supplyroute.ProblemError) as failure:
        service.job("no/such")
    assert failure.value.problem.status == 404


def test_a_full_queue_is_tried_again_until_there_is_room(store):
    with store.client(max_queue_depth=1) as api:
        blocker = api.submit(quick("first"))
        hasty = supplyroute.Client(str(api.base_url), patience_seconds=0)
        with hasty, pytest.raises(supplyroute.ProblemError) as refused:
            hasty.submit(quick("second"))
        assert refused.value.problem.status == 429

        with supplyroute.Client(str(api.base_url)) as patient:
            making_room = threading.Timer(0.5, api.cancel, [blocker])
            making_room.start()
            assert patient.submit(quick("second")).state == "queued"
            making_room.join()


def test_what_is_due_keeps_swaps_whole(service):
    part = supplyroute.example()
    part["part"]["id"] = "swaps"
    job = service.wait(service.submit(part, work_limit=1))
    swap = next(move.reason.swap for move in job.result.decisions if move.reason.swap)
    today = swap.decision_ids[0]
    moves = [move.model_copy(update={"days_to_act": int(move.id != today)}) for move in job.result.decisions]

    due = job.result.model_copy(update={"decisions": moves}).due()

    assert [move.id for move in due] == swap.decision_ids
    change = service.enact(job, due)
    assert (change.added, change.warnings) == (len(due), [])


@pytest.mark.parametrize("form", ["table", "indexed", "column", "one"])
def test_decisions_are_enacted_however_they_are_given(service, form):
    job = service.wait(service.submit(quick(form)))
    table = job.result.to_pandas()
    forms = {
        "table": table,
        "indexed": table.set_index("id"),
        "column": table["id"],
        "one": job.result.decisions[0],
    }

    assert service.enact(job, table[:0]).added == 0
    with pytest.raises(supplyroute.InvalidInput, match="column id"):
        service.enact(job, table.drop(columns="id"))
    assert service.enact(job, forms[form]).added == 1


def test_a_service_may_be_given_as_its_url(farm):
    url = str(farm.base_url)
    result = supplyroute.solve(quick("by url"), service=url)
    assert supplyroute.solve_many([quick("by url")], service=url).job_ids
    assert supplyroute.evaluate(quick("by url"), result.decisions, service=url).cost == result.cost
    with pytest.raises(supplyroute.ProblemError, match="http"):
        supplyroute.solve(quick(), service="no scheme")
