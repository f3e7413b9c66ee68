"""What the service does for every kind, it does for a joint job."""

import supplyroute
from benchmarks import families
from tests.api.joint.families import entries, family, in_box, on_truck, plan, standing
from tests.instances import container, day, lane, milk_run, part, site
from tests.processes import problem_in, run
from tests.solver.routing.test_swaps import EARLY, LATE, crossing

KIND = "joint-routing"


def test_the_headline_and_the_metrics_cover_it(api):
    before = api.metric("solve_seconds_count", kind=KIND)
    storage = [{"site": "B", "max_pallets": 0, "overflow_cost_per_pallet_day": 0.01}]
    job = plan(api, on_truck("counted"), in_box("Q"), storage=storage)
    headline, result = job["headline"], job["result"]
    assert (job["label"], headline["load_count"], headline["cost"]) == ("2 parts", 2, result["cost"])
    assert headline["cost"]["storage"] > 0
    assert api.metric("solve_seconds_count", kind=KIND) == before + 1


def test_the_cache_ignores_the_order_of_rows_and_points_warnings_at_them(api):
    def document(step):
        flawed = in_box("Q")
        flawed["containers"].append(container("lost", "A", 4, 7, port_eta=None, site_eta=None))
        flawed |= {key: flawed[key][::step] for key in ("containers", "sites")}
        return family(on_truck("cached"), flawed)

    first = api.finish(api.submit(document(1), KIND))
    second = api.submit(document(-1), KIND)
    assert (second["cached"], second["input_hash"]) == (True, first["input_hash"])
    for job, row in ((first, 1), (second, 0)):
        result = job["result"]
        for holder, path in ((result, "parts[1].containers"), (result["plans"][1], "containers")):
            [warning] = [each for each in holder["warnings"] if "lost" in each["message"]]
            assert warning["path"].startswith(f"{path}[{row}]")
    assert len(standing(api, second)["loads"]) == 2


def test_a_cancelled_job_keeps_its_loads_to_enact(api):
    options = {"time_limit_seconds": 120, "relative_gap": 0, "absolute_gap": 0, "solver": "highs"}
    job = api.submit(families.family(1, parts=8) | {"options": options}, KIND)
    api.first_plan(job)
    assert standing(api, job)["loads"] == []
    problem_in(api.post("/v1/ledger", json={"job_id": job["id"], "decision_ids": ["any"]}), 409)

    ended = api.cancel(job)
    assert (ended["state"], ended["result"]["stop_reason"]) == ("cancelled", "cancelled")
    assert [entry["load"] for entry in standing(api, job)["loads"]] == ended["result"]["loads"]


def test_two_large_groups_run_as_child_jobs(api):
    def member(group, number):
        origin, to = f"{group} source", f"{group} plant"
        sites = site(origin, on_hand=10, days=4), site(to, daily=[0, 0, 0, 10])
        terms = {"horizon_days": 4, "shortage_cost": 5, "truck_lanes": [lane(origin, to, cost=60)]}
        document = part(*sites, **terms)
        document["part"]["id"] = f"{group} {number}"
        return document

    parts = [member(group, number) for group in ("east", "west") for number in range(100)]
    job = plan(api, *parts, options={"work_limit": 1, "solver": "highs", "time_limit_seconds": 600})
    assert job["progress"] == {"done": 2, "total": 2}
    assert [each["part"] for each in job["result"]["plans"]] == [each["part"]["id"] for each in parts]
    assert api.metric("jobs_ended_total", kind="joint-group", state="succeeded") == 2

    latest = api.get("/v1/worklist").json()
    assert ([each["id"] for each in latest["jobs"]], len(latest["parts"])) == ([job["id"]], 200)


def test_the_client_enacts_edits_and_takes_back_loads(api):
    with supplyroute.Client(str(api.base_url)) as service:
        job = service.wait(service.submit(family(on_truck("P"), on_truck("Q")), kind=KIND))
        [load] = job.result.loads
        assert service.enact(job, load).added == 2
        assert [entry.status for entry in service.worklist().loads] == ["enacted"]
        assert len(service.take_back(load).entries) == 2

        [entry] = service.log_loads(job, [load.model_copy(update={"contents": load.contents[:1]})]).entries
        assert service.take_back(entry) == entry


def test_the_command_enacts_what_is_due_and_takes_it_back(api):
    today = on_truck("P") | {"truck_lanes": [], "barred": [], "milk_runs": [milk_run("A", "B", ["mon"])]}
    job = plan(api, today, on_truck("Q"))
    run("ledger", "enact", job["id"], "--due", "--url", api.base_url)
    [entry] = entries(api)
    assert (entry["part"], entry["depart"]) == ("P", day(0))

    assert "Taken back" in run("ledger", "take-back", entry["load_id"], "--url", api.base_url).stdout
    assert entries(api) == []


def test_a_swap_of_loads_is_due_and_enacted_whole(api):
    job = plan(api, crossing(EARLY, LATE))
    first, second = job["result"]["loads"]
    assert [entry["days_left"] for entry in standing(api, job)["loads"]] == [0, 0]

    def enact(name):
        return api.post("/v1/ledger", json={"job_id": job["id"], "decision_ids": [name]}).json()

    [warning] = enact(first["id"])["warnings"]
    assert second["id"] in warning["message"]
    whole = enact(first["reason"]["swap"]["id"])
    assert (whole["added"], "warnings" in whole) == (1, False)
