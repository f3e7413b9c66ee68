import csv
import json

import pytest

import supplyroute
from tests.processes import run
from tests.solver.joint.small import truck, two_parts


@pytest.fixture
def saved(tmp_path):
    def save(document, name="parts.json"):
        (tmp_path / name).write_text(json.dumps(document))
        return tmp_path / name

    return save


def result_of(*arguments):
    done = run(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_the_example_leads_with_today_and_shows_who_loses_and_what_overflows(saved):
    done = run("route-together", saved(supplyroute.example("joint-routing")), "--compare")
    order = [
        "5 parts together",
        "Do today",
        "from Memphis to Columbus, leaving Mon 1 Mar",
        "of 26 places",
        "Planning together saves",
        "Solved",
        "Coming up",
        "Divert BOX-201",
        "CABLE-HDMI LOSES",
        "Storage at Memphis",
        "Overflow",
        "Why these loads",
    ]
    places = [done.stdout.index(words) for words in order]
    assert places == sorted(places)
    assert (done.returncode, done.stderr) == (0, "")


def test_from_the_template_to_an_edited_export_and_back(tmp_path):
    book, export = tmp_path / "book.xlsx", tmp_path / "loads.csv"
    run("template", book, "--kind", "joint-routing")
    best = result_of("route-together", book, "--out", export)
    assert result_of("evaluate", book, export)["cost"] == pytest.approx(best["cost"])

    rows = list(csv.DictReader(export.read_text(encoding="utf-8-sig").splitlines()))
    kept = [row for row in rows if row["type"] == "truck"]
    kept[0] |= {"quantity": "60", "part": kept[0]["part"].lower()}
    with export.open("w") as file:
        writer = csv.DictWriter(file, rows[0].keys())
        writer.writeheader()
        writer.writerows(kept[:2])

    [load] = result_of("evaluate", book, export)["loads"]
    assert [each["quantity"] for each in load["contents"]] == [60, int(kept[1]["quantity"])]
    steered = result_of("route-together", book, "--pin", export, "--start", export, "--bar", "type=reroute")
    assert [each["id"] for each in steered["loads"] if each["is_pinned"]] == [load["id"]]
    assert "reroute" not in {each["type"] for each in steered["loads"]}


def test_a_fault_in_an_edited_export_is_at_its_cell(saved, tmp_path):
    (tmp_path / "loads.csv").write_text(
        "part,type,from,to,mode,depart,quantity\nBLOT,truck,Lyon,Graz,van,2027-03-01,5"
    )
    done = run("evaluate", saved(two_parts()), tmp_path / "loads.csv")
    assert done.returncode == 2
    assert "row 2, column A (part): unknown part" in done.stderr


def test_loads_that_break_a_rule_are_priced_and_exit_1(saved):
    done = run("evaluate", saved(two_parts()), saved([truck(NUT=61)], "plan.json"))
    assert done.returncode == 1
    assert "loads[0], NUT:" in done.stdout


def test_files_of_single_parts_are_one_job_and_route_points_to_that(saved):
    files = [saved(part, f"{number}.json") for number, part in enumerate(two_parts()["parts"])]
    assert [plan["part"] for plan in result_of("route-together", *files)["plans"]] == ["BOLT", "NUT"]
    assert "route-together" in run("route", *files).stderr


def test_a_faulty_part_is_told_and_the_rest_are_planned(saved, tmp_path):
    document = two_parts()
    document["parts"][0]["shortage_cost"] = -1
    done = run("route-together", saved(document), "--out", tmp_path / "loads.csv")
    assert done.returncode == 2
    assert "BOLT" in done.stderr
    assert "BOLT: shortage_cost" in done.stdout
    assert "Send 1 x van" in done.stdout
    assert ",left out," in (tmp_path / "loads.csv").read_text()


def test_a_part_that_is_not_chosen_keeps_its_box_where_it_is(saved):
    result = result_of("route-together", saved(two_parts()), "--part", "NUT")
    assert [plan and plan["part"] for plan in result["plans"]] == [None, "NUT"]
    assert {load["type"] for load in result["loads"]} == {"truck"}


def test_a_ledger_applies_unless_it_is_turned_off(saved):
    entry = {key: value for key, value in truck().items() if key != "contents"} | {"quantity": 20}
    entry |= {"id": "T1", "part": "BOLT", "arrive": "2027-03-02", "enacted_at": "2027-03-01T08:00:00Z"}
    given = [
        saved(two_parts()),
        saved([truck(NUT=20)], "plan.json"),
        "--ledger",
        saved({"entries": [entry]}, "l.json"),
    ]
    assert result_of("evaluate", *given)["cost"]["transport"] == 0
    assert result_of("evaluate", *given, "--no-ledger")["cost"]["transport"] == 300
