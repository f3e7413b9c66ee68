import json
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from benchmarks.synthetic import routing
from tests.instances import container, day, endless, example, port, quick
from tests.processes import problem_in, run

pytestmark = pytest.mark.usefixtures("worker")
LAG = 3


def manual(quantity=30, depart=0, **fields):
    leg = {"type": "truck", "from": "A", "to": "B", "mode": "truck"}
    return leg | {"quantity": quantity, "depart": day(depart), "arrive": day(depart + 1)} | fields


def enact(api, job, moves=None):
    ids = [move["id"] for move in job["result"]["decisions"] if moves is None or move in moves]
    return api.post("/v1/ledger", json={"job_id": job["id"], "decision_ids": ids})


def entries(api, part):
    return api.get("/v1/ledger", params={"part": part, "limit": 500}).json()["entries"]


class World:
    """What really happens, and an ERP that learns of the analyst's moves three days late."""

    def __init__(self, document, draw):
        self.document, self.start, self._draw = document, date.fromisoformat(document["as_of"]), draw
        self.stock = {site["id"]: site["on_hand"] - site["backlog"] for site in document["sites"]}
        self.boxes = [box for box in document["containers"] if box["site_eta"] >= document["as_of"]]
        self.reroutes, self.transfers = {}, []

    def instance(self, t):
        today, known_by = day(t, self.start), day(t - LAG, self.start)
        boxes = []
        for box in self.boxes:
            move = self.reroutes.get(box["id"])
            if move and move["on"] <= known_by:
                box = box | {"site": move["to"], "mode": move["mode"], "site_eta": move["arrive"]}
            if move["arrive"] >= known_by if move else box["site_eta"] >= today:
                boxes.append(box)
        sites = [
            site | {"on_hand": max(self.stock[site["id"]], 0), "backlog": max(-self.stock[site["id"]], 0)}
            for site in self.document["sites"]
        ]
        transfers = [
            {key: move[key] for key in ("from", "to", "quantity", "depart", "arrive")}
            for move in self.transfers
            if move["on"] <= known_by <= move["arrive"]
        ]
        data = {"as_of": today, "sites": sites, "containers": boxes, "transfers": transfers}
        return self.document | data | {"horizon_days": 35, "options": {"work_limit": 1}}

    def flows(self):
        """Units by (site, date, direction)."""
        flows = Counter()
        for box in self.boxes:
            move = self.reroutes.get(box["id"], {"to": box["site"], "arrive": box["site_eta"]})
            flows[move["to"], move["arrive"], "arrivals"] += box["quantity"]
        for move in self.transfers:
            flows[move["to"], move["arrive"], "arrivals"] += move["quantity"]
            flows[move["from"], move["depart"], "departures"] += move["quantity"]
        return flows

    def live(self, today, moves):
        for move in moves:
            if move["type"] == "reroute":
                self.reroutes[move["container"]] = move | {"on": today}
            else:
                self.transfers.append(move | {"on": today})
        flows = self.flows()
        for site in self.document["sites"]:
            used = round(site["forecast"].get(today, 0) * self._draw.uniform(0.4, 1.8))
            self.stock[site["id"]] += (
                flows[site["id"], today, "arrivals"] - flows[site["id"], today, "departures"] - used
            )


def test_ten_days_in_a_row_repeat_no_move_and_keep_every_unit(api):
    done, effects = {}, Counter()
    for seed in (1, 3):
        world = World(routing(seed, days=45, boxes_per_week=2), random.Random(seed))
        for t in range(10):
            job = api.finish(api.submit(world.instance(t)))
            result, flows = job["result"], world.flows()
            for row in result["projection"]:
                for direction in ("arrivals", "departures"):
                    assert row["do_nothing"][direction] == flows[row["site"], row["date"], direction], (
                        t,
                        row,
                    )
            assert not done.keys() & {move["id"] for move in result["decisions"]}
            effects.update(entry["effect"] for entry in result["ledger_entries"])

            if due := [move for move in result["decisions"] if move["days_to_act"] == 0]:
                assert enact(api, job, due).json()["added"] == len(due)
            done |= {move["id"]: move["type"] for move in due}
            world.live(result["as_of"], due)
    assert set(done.values()) == {"reroute", "truck", "milk_run"}
    assert set(effects) == {"rerouted", "committed", "arrived"}


def test_enacting_twice_is_harmless_and_taking_back_restores_the_first_answer(api):
    document = quick("2500/1222 <b>")
    job = api.finish(api.submit(document))
    first, again = enact(api, job), enact(api, job)
    assert (first.status_code, again.status_code) == (201, 200)
    [entry] = entries(api, "2500/1222 <b>")
    assert again.json() == {"entries": [entry], "added": 0}

    pinned = document | {"pinned": job["result"]["decisions"]}
    [item] = api.poll_batch(api.submit_batch([document]))["items"]
    for later in (api.finish(api.submit(pinned)), api.poll(item["job"])):
        assert (later["result"]["decisions"], later["result"]["cost"]["total"]) == ([], 0)
        assert [each["id"] for each in later["result"]["ledger_entries"]] == [entry["id"]]
    priced = api.post("/v1/routing/evaluate", json={"instance": document, "decisions": []}).json()
    assert priced["cost"]["total"] == 0
    opted_out = api.finish(api.submit(document | {"options": {"use_ledger": False}}))
    assert opted_out["result"]["decisions"] == job["result"]["decisions"]

    assert api.delete(f"/v1/ledger/{entry['id']}").json() == entry
    problem_in(api.delete(f"/v1/ledger/{entry['id']}"), 404)
    assert (api.submit(document)["cached"], entries(api, "2500/1222 <b>")) == (True, [])


def test_a_further_truck_is_entered_only_by_one_who_knew_of_the_first(api):
    unaware = api.finish(api.submit(quick("further")))
    api.post("/v1/ledger", json={"part": "further", "decisions": [manual()]}).raise_for_status()
    assert "already sends 30 units" in problem_in(enact(api, unaware), 409)["detail"]

    aware = api.finish(api.submit(quick("further")))
    assert [enact(api, aware).status_code for _ in range(2)] == [201, 200]
    assert sorted(entry["quantity"] for entry in entries(api, "further")) == [30, 70]
    assert api.finish(api.submit(quick("further")))["result"]["decisions"] == []


def test_enacting_twice_is_still_harmless_after_a_take_back(api):
    def log(*moves):
        return api.post("/v1/ledger", json={"part": "gaps", "decisions": list(moves)})

    (first,) = log(manual()).json()["entries"]
    aware = api.finish(api.submit(quick("gaps")))
    api.delete(f"/v1/ledger/{first['id']}")
    assert [enact(api, aware).status_code for _ in range(2)] == [201, 200]

    one, other = manual(5, depart=3, reference="X1"), manual(7, depart=3, reference="X2")
    api.delete(f"/v1/ledger/{log(one, other).json()['entries'][0]['id']}")
    assert log(other).status_code == 200
    log(manual(depart=4))
    assert "`reference`" in problem_in(log(manual(depart=4, reference="same or not?")), 409)["detail"]
    assert sorted(entry["quantity"] for entry in entries(api, "gaps")) == [7, 30, 70]


def test_an_import_cannot_reroute_a_container_twice(api):
    move = {"type": "reroute", "container": "C1", "to": "B", "mode": "rail", "arrive": day(5)}
    (entry,) = api.post("/v1/ledger", json={"part": "twice", "decisions": [move]}).json()["entries"]
    problem_in(api.post("/v1/ledger/import", json={"entries": [entry | {"id": "other", "to": "C"}]}), 409)


def test_two_analysts_enacting_at_once_lose_nothing_and_double_nothing(server, api):
    shared = [manual(depart=offset) for offset in range(10)]
    with server.client() as other:

        def work(client, first):
            moves = [move for offset in range(10) for move in (shared[offset], manual(depart=first + offset))]
            return [
                client.post("/v1/ledger", json={"part": "race", "decisions": [move]}).json() for move in moves
            ]

        with ThreadPoolExecutor(4) as pool:
            answers = list(pool.map(work, [api, other] * 2, [100, 200, 300, 400]))
    assert sum(answer["added"] for each in answers for answer in each) == 50
    assert len({entry["depart"] for entry in entries(api, "race")}) == len(entries(api, "race")) == 50


def test_an_export_imports_whole_elsewhere_and_never_expires(api, store):
    moves = [manual(depart=offset) for offset in range(5)]
    api.post("/v1/ledger", json={"part": "moved", "decisions": moves, "note": "=1+1 é"})
    exported = api.get("/v1/ledger/export", params={"part": "moved"}).json()
    with store.client(job_ttl_seconds=1, cache_ttl_seconds=1) as other:
        assert [other.post("/v1/ledger/import", json=exported).json()["added"] for _ in range(2)] == [5, 0]
        first = other.get("/v1/ledger", params={"limit": 3}).json()
        rest = other.get("/v1/ledger", params={"cursor": first["next_cursor"]}).json()
        assert (first["entries"] + rest["entries"], rest["next_cursor"]) == (exported["entries"], None)
        assert {store.redis.ttl(key) for key in store.redis.keys("*ledger*")} == {-1}

        exported["entries"][0]["id"], exported["entries"][1]["quantity"] = "new", 31
        problem_in(other.post("/v1/ledger/import", json=exported), 409)
        assert len(entries(other, "moved")) == 5
        assert problem_in(other.post("/v1/ledger/import", json={"format": 2, "entries": []}), 422)["errors"]


def test_a_bad_request_names_its_faults_and_enters_nothing(api):
    job, running = api.finish(api.submit(quick("bad"))), api.submit(endless("bad"))
    for request, paths in (
        (
            {"job_id": job["id"], "decision_ids": ["x"], "decisions": [manual(to="b")]},
            {"decision_ids[0]", "decisions[0].to"},
        ),
        ({"job_id": job["id"], "decisions": [manual(mode="air", arrive=None)]}, {"decisions[0].arrive"}),
        (
            {"part": "bad", "decisions": [manual(), manual(arrive=None, quantity=None)]},
            {"decisions[1].arrive", "decisions[1].quantity"},
        ),
        ({"job_id": job["id"], "decisions": [manual(depart=1, arrive=day(1))]}, {"decisions[0].arrive"}),
        (
            {"job_id": job["id"], "decisions": [manual(type="reroute", container="C9")]},
            {"decisions[0].container"},
        ),
        ({}, {"job_id", "decisions"}),
    ):
        assert {
            fault["path"] for fault in problem_in(api.post("/v1/ledger", json=request), 422)["errors"]
        } == paths
    problem_in(api.post("/v1/ledger", json={"job_id": running["id"], "decision_ids": ["x"]}), 409)
    api.cancel(running)
    assert entries(api, "bad") == []


def test_pins_and_plans_that_break_a_rule_are_refused_before_any_job(api):
    bad = [manual(quantity=101)]
    assert (
        problem_in(api.post("/v1/routing", json=quick() | {"pinned": bad}), 422)["errors"][0]["path"]
        == "pinned[0]"
    )
    assert (
        "invalid-plan"
        in api.post("/v1/beat-plan", json={"instance": quick(), "decisions": bad}).json()["type"]
    )
    assert api.submit_batch([quick() | {"pinned": bad}])["counts"]["refused"] == 1


def test_an_analysts_day_by_command(api, tmp_path):
    def command(*arguments, url=("--url", api.base_url)):
        done = run(*arguments, *url, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return done

    (tmp_path / "part").write_text(json.dumps(example(work_limit=1)))
    (tmp_path / "plan").write_text(command("example", "plan", url=()).stdout)
    assert "keeps every rule" in command("evaluate", "part", "plan").stdout
    assert "It saves" in command("beat", "part", "plan").stdout
    assert (
        len(json.loads(command("frontier", "part", "--rate", 1, "--rate", 9, "--json").stdout)["points"]) == 2
    )
    job = command("route", "part", "--bar", "type=truck, from=Tucson").stderr.split()[-1]
    due = json.loads(command("ledger", "enact", job, "--due", "--json").stdout)["entries"]
    assert due[0]["id"] in command("route", "part").stdout.partition("Already enacted")[2]

    (tmp_path / "export").write_text(command("ledger", "export", "--part", "PANEL-24").stdout)
    offline = json.loads(command("route", "part", "--ledger", "export", "--json", url=()).stdout)
    assert len(offline["ledger_entries"]) == len(due)
    command("ledger", "take-back", due[0]["id"])
    assert due[0]["id"] not in command("ledger", "list", "--part", "PANEL-24").stdout
    assert command("ledger", "import", "export").stdout.startswith("1 new")
    (tmp_path / "own").write_text(
        json.dumps([manual(depart=9, to="Tucson", arrive=None) | {"from": "Memphis", "to": "Columbus"}])
    )
    assert "2027-03-12" in command("ledger", "log", "own", "--job", job).stdout


def test_a_container_is_entered_once_however_it_is_spelt(api):
    def log(*moves):
        return api.post("/v1/ledger", json={"part": "spelt", "decisions": list(moves)})

    move = {"type": "reroute", "container": "CSQU 305438-3", "to": "B", "mode": "rail", "arrive": day(5)}
    respelt = move | {"container": "CSQU3054383"}
    problem_in(log(move, respelt), 409)
    [entry] = log(move).json()["entries"]
    assert log(respelt).json() == {"entries": [entry], "added": 0}
    problem_in(log(respelt | {"to": "C"}), 409)

    copy = entry | respelt | {"id": "respelt"}
    problem_in(api.post("/v1/ledger/import", json={"entries": [copy | {"to": "C"}]}), 409)
    assert api.post("/v1/ledger/import", json={"entries": [copy]}).json()["added"] == 1


@pytest.mark.parametrize("by", ["part", "job_id"])
def test_a_reroute_logged_without_its_origin_is_overruled_by_a_third_site(api, by):
    def solved(tracked_to):
        routes = port(*((name, "rail", 0, 5) for name in "ABC"))
        box = container("C1", tracked_to, 1, 6)  # past its cutoff, so the job cannot price the move
        document = quick(f"no origin by {by}") | {"ports": [routes], "containers": [box]}
        document["sites"].append(document["sites"][0] | {"id": "C"})
        return api.finish(api.submit(document))

    job = solved("A")
    move = {"type": "reroute", "container": "C1", "to": "B", "mode": "rail", "arrive": day(6)}
    owner = job["id"] if by == "job_id" else job["result"]["part"]
    [entry] = api.post("/v1/ledger", json={by: owner, "decisions": [move]}).json()["entries"]
    assert entry["from"] == "A"
    assert [warning["code"] for warning in solved("C")["result"]["warnings"]] == ["enacted_overruled"]
