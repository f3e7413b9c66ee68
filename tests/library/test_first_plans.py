"""Plans first and proofs after, from Python and from the command."""

import json
import re

import pytest

import supplyroute
from benchmarks.synthetic import routing
from tests.instances import endless, quick
from tests.processes import run, until


def test_parts_that_are_planned_first_get_the_results_that_each_gets_alone():
    parts = [quick(), routing(3), routing(5)]
    options = {"work_limit": 3, "time_limit_seconds": 60}
    told = []
    together = supplyroute.solve_many(parts, workers=1, on_planned=lambda *both: told.append(both), **options)
    assert told[-1] == (3, 3)
    for part, result in zip(parts, together, strict=True):
        alone = supplyroute.solve(part, **options)
        for field in ("stop_reason", "decisions", "cost", "lower_bound"):
            assert getattr(result, field) == getattr(alone, field)


def test_provisional_plans_are_marked_and_their_export_can_be_priced(tmp_path):
    results = supplyroute.solve_many([endless(), quick()], workers=1, provisional=True)
    assert results[0].stop_reason is None
    assert results[0].cost.total < results[0].do_nothing.total
    assert "Provisional after" in str(results[0])
    assert set(results[0].to_pandas()["provisional"]) == {"yes"}

    [path] = results[0].save(tmp_path / "plan.csv")
    assert supplyroute.evaluate(endless(), path).cost.total == pytest.approx(results[0].cost.total)


def test_a_services_provisional_plans_are_enacted_while_it_proves_them(store, tmp_path):
    (tmp_path / "parts.json").write_text(json.dumps({"instances": [endless("first"), endless("second")]}))
    with store.client() as api, store.worker(), supplyroute.Client(url := str(api.base_url)) as service:
        printed = run("route", tmp_path / "parts.json", "--url", url, "--provisional")
        named = re.findall(r"job (\w+), provisional plan (\w+)", " ".join(printed.stderr.split()))
        assert (printed.returncode, len(named)) == (0, 2)

        [batch] = api.get("/v1/batches").json()["batches"]
        batch = service.wait_for_batch(batch["id"], provisional=True)
        assert (batch.counts.planned, batch.finished_at, service.worklist().worklist) == (2, None, [])

        # The one worker is proving the other, so this plan stays as it is.
        running = until(lambda: list(service.jobs(state="running")))
        [(job_id, plan_id)] = [pair for pair in named if pair[0] != running[0].id]
        assert "--plan" in run("ledger", "enact", job_id, "--due", "--url", url).stderr
        entry = next(each for each in batch.worklist if each.job_id == job_id)
        assert (
            run("ledger", "enact", job_id, entry.decision.id, "--plan", plan_id, "--url", url).returncode == 0
        )
        statuses = [each.status for each in service.worklist(provisional=True).worklist]
        assert statuses.count("enacted") == 1


def test_parts_too_many_for_a_batch_are_posted_singly(store):
    with store.client(max_batch_size=1) as api, store.worker():
        results = supplyroute.solve_many(
            [quick("a"), quick("b")], service=str(api.base_url), time_limit_seconds=30
        )
    assert [(each.part, each.stop_reason) for each in results] == [("a", "gap_reached"), ("b", "gap_reached")]
