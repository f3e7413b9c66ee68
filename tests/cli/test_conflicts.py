"""The command marks where the plans of a workbook's parts clash."""

import csv
import json
from contextlib import closing

import pytest

from tests.instances import quick, sharing_a_box, sharing_a_run
from tests.processes import SERVER, Server, run


def saved(path, *parts):
    path.write_text(json.dumps({"instances": parts}))
    return path


@pytest.fixture
def workbook(tmp_path):
    parts = saved(tmp_path / "parts.json", *(sharing_a_run(f"P{number}") for number in range(6)))
    assert run("convert", parts, tmp_path / "parts.xlsx").returncode == 0
    return tmp_path / "parts.xlsx"


def test_an_overfilled_run_is_marked_in_print_and_in_an_export_that_reads_back(workbook, tmp_path):
    words = "takes 10 pallets, but 6 parts put 42 on it"
    done = run("route", workbook, "--out", tmp_path / "plan.csv")
    assert (done.returncode, done.stdout.count("CONFLICT"), done.stderr.count(words)) == (0, 6, 1)
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        assert [words in row["conflicts"] for row in csv.DictReader(file)] == [True] * 6

    priced = run("evaluate", workbook, tmp_path / "plan.csv")
    assert (priced.returncode, priced.stdout.count("CONFLICT")) == (0, 6)
    assert "warning" not in priced.stderr


def test_a_shared_box_is_among_the_warnings_of_each_part_aboard(tmp_path):
    aboard = sharing_a_box("diverts", diverts=True), sharing_a_box("waits", "MSKU 123456", diverts=False)
    printed = run("route", saved(tmp_path / "parts.json", *aboard, quick("apart")), "--json").stdout
    assert [
        [(warning["code"], warning["path"]) for warning in json.loads(line)["warnings"]]
        for line in printed.splitlines()
    ] == [[("container_shared", "decisions[0]")], [("container_shared", "containers")], []]


def test_a_diversion_in_the_services_ledger_takes_the_box_from_other_parts(tmp_path):
    aboard = sharing_a_box("diverts", diverts=True), sharing_a_box("waits", diverts=False)
    with closing(Server(SERVER, tmp_path)) as store, store.client() as api, store.worker():
        job = api.finish(api.submit(aboard[0]))
        api.post(
            "/v1/ledger", json={"job_id": job["id"], "decision_ids": [job["result"]["decisions"][0]["id"]]}
        )
        done = run("route", saved(tmp_path / "parts.json", *aboard), "--url", api.base_url)
    assert "It was rerouted for part diverts." in " ".join(done.stdout.split())
    assert "conflict" not in done.stderr
