"""Small families of parts, and the calls that the tests of joint jobs share."""

from tests.instances import EXACT, container, day, lane, milk_run, part, port, site

BOX = "MSKU1234565"


def packed(name):
    return {"id": name, "units_per_pallet": 10, "pallets_per_truck": 10}


def short_at_b(name, pallets=2, **fields):
    """It needs so many pallets at B, and the last day to send them is day 2."""
    need = [0] * 14
    need[4] = 10 * pallets
    terms = {"part": packed(name), "truck_lanes": [lane("A", "B", cost=50)], "shortage_cost": 5}
    return part(site("A", on_hand=10 * pallets), site("B", daily=need), **terms | fields)


def on_truck(name, pallets=2, **fields):
    """Its only truck leaves on day 2."""
    barred = [{"depart": day(offset)} for offset in (0, 1)]
    return short_at_b(name, pallets, barred=barred, **fields)


def on_run(name, pallets=2):
    return short_at_b(name, pallets, truck_lanes=[], milk_runs=[milk_run("A", "B", ["wed"], max_pallets=3)])


def in_box(name, *, needs_it=True):
    """The box is on its way to A. A part that needs it does so at B."""
    return part(
        site("A"),
        site("B", daily=[0] * 8 + [10 if needs_it else 0] * 6),
        part=packed(name),
        ports=[port(("A", "rail", 0, 3), ("B", "rail", 20, 3), ("B", "air", 90, 1))],
        containers=[container(BOX, "A", 4, 7)],
    )


def family(*parts, **fields):
    return {"parts": list(parts), "options": EXACT | {"work_limit": 3}} | fields


def plan(api, *parts, **fields):
    job = api.finish(api.submit(family(*parts, **fields), "joint-routing"))
    assert job["state"] == "succeeded", job["error"]
    return job


def only_load(job):
    [load] = job["result"]["loads"]
    return load


def enact(api, job, *ids, **fields):
    return api.post("/v1/ledger", json={"job_id": job["id"], "decision_ids": ids} | fields)


def entries(api):
    return sorted(api.get("/v1/ledger/export").json()["entries"], key=lambda entry: entry["part"])


def standing(api, job):
    answer = api.get(f"/v1/jobs/{job['id']}/worklist")
    assert answer.status_code == 200, answer.text
    return answer.json()
