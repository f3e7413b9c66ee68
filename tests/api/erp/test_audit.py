import json
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import supplyroute
from supplyroute.contracts.service.audit import Actor, Deed
from supplyroute.contracts.service.settings import Settings
from supplyroute.store.audit import AUDIT, MAX_SCANNED, Audit, record
from supplyroute.store.connection import Connection
from tests.api.erp.callers import PROXY, VIEWER, bearer, signed_on, trucks
from tests.instances import quick
from tests.processes import environment, problem_in, run


def trail(api, **filters):
    """Oldest first."""
    return api.get("/v1/audit", params=filters, headers=bearer(VIEWER)).json()["records"][::-1]


def last_number(api):
    return max((each["number"] for each in trail(api, limit=1)), default=0)


def test_an_entry_is_followed_from_its_enactment_to_its_return(api, server):
    [entry] = api.post("/v1/ledger", json=trucks("life"), headers=signed_on("büro".encode())).json()[
        "entries"
    ]
    export = api.get("/v1/ledger/export?part=life").json()
    api.delete(f"/v1/ledger/{entry['id']}")
    api.post("/v1/ledger/import", json=export, headers=signed_on("clerk"))

    records = trail(api, entry_id=entry["id"])
    assert [(each["action"], each["by"], each["key_name"], each["user"]) for each in records] == [
        ("enact", "büro", "sign-on", "büro"),
        ("take_back", "erp", "erp", None),
        ("import", "clerk", "sign-on", "clerk"),
    ]
    assert [each["entry"] for each in records] == [entry] * 3
    assert api.get("/v1/ledger?part=life").json()["entries"][0]["enacted_by"] == "büro"
    times = [
        datetime.fromisoformat(text) for text in (entry["enacted_at"], *(each["at"] for each in records))
    ]
    assert times == sorted(times)
    assert server.redis.ttl(AUDIT) == -1


def test_only_the_trusted_key_names_the_user(api):
    def enacted_by(part, headers):
        return api.post("/v1/ledger", json=trucks(part), headers=headers).json()["entries"][0]["enacted_by"]

    assert enacted_by("claimed", {"X-Forwarded-User": "director"}) == "erp"
    assert enacted_by("unnamed", bearer(PROXY)) == "sign-on"
    assert enacted_by("latin", signed_on("büro".encode("latin-1"))) == "büro"
    for user in ("営業\u3000一課", "service\u00a0achats", "برنامه\u200cریزی"):
        assert enacted_by("spelt " + user.encode().hex(), signed_on(user.encode())) == user

    twice = [*signed_on("director").items(), ("X-Forwarded-User", "clerk")]
    for headers in (twice, signed_on("x" * 201), signed_on("a\tb"), signed_on("a\u202eb".encode())):
        assert "X-Forwarded-User" in problem_in(api.get("/v1/jobs", headers=headers), 400)["detail"]
    from_elsewhere = signed_on("clerk") | {"Sec-Fetch-Site": "cross-site"}
    problem_in(api.post("/v1/ledger", json=trucks("forged"), headers=from_elsewhere), 403)


def test_what_changes_nothing_leaves_no_record(api):
    before = last_number(api)
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: api.post("/v1/ledger", json=trucks("raced", 2)), range(4)))
    assert sorted(answer.status_code for answer in answers) == [200, 200, 200, 201]

    problem_in(api.post("/v1/ledger", json=trucks("raced", 3, quantity=20)), 409)
    api.post("/v1/ledger/import", json=api.get("/v1/ledger/export").json())
    for collection in ("ledger", "jobs", "batches"):
        problem_in(api.delete(f"/v1/{collection}/none"), 404)
    assert [each["number"] - before for each in trail(api, after=before)] == [1, 2]


def test_cancels_are_recorded_once(api):
    before = last_number(api)
    job = api.submit(quick('a "part"/é'))
    batch = api.submit_batch([quick("first"), quick("second")])
    api.delete("/v1/worklist?part=first")
    for _ in range(2):
        api.delete(f"/v1/jobs/{job['id']}")
        api.delete(f"/v1/batches/{batch['id']}", headers=signed_on("clerk"))

    taken_off, of_job, of_batch = trail(api, after=before)
    assert (taken_off["action"], taken_off["part"]) == ("take_off", "first")
    assert (of_job["action"], of_job["by"], of_job["job_id"]) == ("cancel_job", "erp", job["id"])
    assert of_job["details"] == {"kind": "routing", "label": 'a "part"/é'}
    assert (of_batch["action"], of_batch["by"], of_batch["batch_id"]) == (
        "cancel_batch",
        "clerk",
        batch["id"],
    )
    assert of_batch["details"]["cancelled"] == [item["job"]["id"] for item in batch["items"]]


def test_the_client_and_the_command_read_every_page(api):
    api.post("/v1/ledger", json=trucks("many", 120), headers=signed_on("busy"))
    with supplyroute.Client(str(api.base_url), api_key=VIEWER) as service:
        numbers = [each.number for each in service.audit()]
        assert numbers == list(range(last_number(api), 0, -1))
        assert len(list(service.audit(by="busy", action="enact"))) == 120

    command = ("audit", "--part", "many", "--url", api.base_url)
    lines = run(*command, "--json", "--limit", 0, env=environment(api_key=VIEWER)).stdout.splitlines()
    assert [json.loads(line)["number"] for line in lines] == numbers[:120]
    assert run(*command, env=environment(api_key=VIEWER)).stdout.count("busy") == 50


def test_a_search_goes_on_past_what_one_request_looks_at(store):
    rare = {1, 2, MAX_SCANNED, MAX_SCANNED + 1, 2 * MAX_SCANNED + 1}
    deeds = [
        Deed(action="take_off", part="rare" if n in rare else "P") for n in range(1, 2 * MAX_SCANNED + 2)
    ]
    record(store.redis, Actor(), *deeds)
    connection = Connection(Settings(redis_url=store.url))

    for limit, after in ((1, 0), (2, 1), (500, 0)):
        pages = [Audit(connection).page({"part": "rare"}, limit, None, after)]
        while cursor := pages[-1].next_cursor:
            pages.append(Audit(connection).page({"part": "rare"}, limit, int(cursor), after))
        found = [each.number for page in pages for each in page.records]
        assert found == sorted((number for number in rare if number > after), reverse=True)
    connection.redis.close()
