import json
import socket
import subprocess

import pytest

from benchmarks.synthetic import routing
from tests.instances import endless, example, quick, two_parts
from tests.processes import COMMAND, Process, environment, is_gone, run, until


@pytest.fixture
def saved(tmp_path):
    def save(document, name="part.json"):
        (tmp_path / name).write_text(json.dumps(document))
        return tmp_path / name

    return save


def test_the_plan_leads_with_today_then_cost_then_what_comes_later(saved):
    printed = run("route", saved(example(work_limit=3))).stdout
    order = [
        "Part PANEL-24",
        "read the end before acting",
        "Do today",
        "from Memphis to Columbus, leaving Mon 1 Mar",
        "Do nothing",
        "Coming up",
        "BOX-108 has no site_eta",
    ]
    places = [printed.index(words) for words in order]
    assert places == sorted(places)


def test_json_prints_each_result_alone_in_the_order_given(saved):
    done = run("route", saved(endless("slow"), "a"), saved(quick("fast"), "b"), "--json", "--time-limit", 0.5)
    results = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(result["part"], result["stop_reason"]) for result in results] == [
        ("slow", "time_limit"),
        ("fast", "gap_reached"),
    ]
    assert (done.returncode, done.stderr) == (0, "")


def test_the_shipped_example_can_be_piped_in():
    done = run("route", "-", "--json", "--time-limit", 0.2, input=run("example").stdout)
    assert json.loads(done.stdout)["part"] == "PANEL-24"


def test_names_are_printed_as_text_not_as_markup_or_control_codes(saved):
    assert "Part [red]x[/b] :fire: \\x1b[2J" in run("route", saved(quick("[red]x[/b] :fire: \x1b[2J"))).stdout


def test_bad_files_exit_2_naming_every_fault_and_nothing_is_solved(saved, tmp_path):
    bad = saved(quick() | {"shortage_cost": -1, "sitez": []}, "bad.json")
    done = run("route", saved(quick()), bad, tmp_path / "absent.json", tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    for words in (
        "bad.json",
        "shortage_cost:",
        "(found -1)",
        "did you mean 'sites'?",
        "No such file",
        "is missing or has no rows",  # a folder is read as sheets
    ):
        assert words in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--time-limit", "-1"], "time_limit_seconds"),
        (["--solver", "cplex"], "highs"),
        (["--url", "localhost"], "http://"),
    ],
)
def test_bad_flags_exit_2(saved, flags, words):
    done = run("route", saved(quick()), *flags)
    assert done.returncode == 2
    assert words in done.stderr


def test_a_service_that_is_down_is_named(saved):
    with socket.socket() as closed_port:
        closed_port.bind(("127.0.0.1", 0))
        done = run("route", saved(quick()), "--url", f"http://127.0.0.1:{closed_port.getsockname()[1]}")
    assert done.returncode == 1
    assert "Cannot reach http://127.0.0.1" in done.stderr


@pytest.mark.parametrize(
    ("settings", "words"),
    [({}, "Set SUPPLYROUTE_REDIS_URL"), ({"lease_seconds": "soon"}, "SUPPLYROUTE_LEASE_SECONDS")],
)
def test_missing_or_bad_settings_are_named(settings, words):
    done = run("worker", env=environment(**settings))
    assert done.returncode == 2
    assert words in done.stderr


def test_ctrl_c_prints_the_best_plans_and_leaves_no_process(saved):
    files = [saved(endless(name), name) for name in "abc"]
    with Process(COMMAND, "route", *files, "--json", "--workers", 2, stderr=subprocess.STDOUT) as command:
        until(lambda: sum(solver.cpu_times().user > 2.5 for solver in command.descendants()) == 2)
        family = command.descendants()
        command.press_ctrl_c()
        lines = command.popen.stdout.readlines()
        assert command.popen.wait(60) == 130
        assert [json.loads(line)["stop_reason"] for line in lines] == ["cancelled"] * 3
        assert all(map(is_gone, family))


def test_a_part_with_hundreds_of_moves_keeps_its_plan_at_a_short_time_limit(saved):
    result = json.loads(run("route", saved(routing(1, 12, 120, 3)), "--json", "--time-limit", 2).stdout)
    assert len(result["decisions"]) > 50
    assert result["cost"]["total"] < result["do_nothing"]["total"]


def test_an_allocation_leads_with_what_to_book_today():
    printed = run("allocate", "-", "--time-limit", 1, input=run("example", "allocation").stdout).stdout
    assert printed.index("Do today") < printed.index("Book ") < printed.index("Expected cost")


def test_a_prioritization_shows_the_saving_and_who_lost_their_place(saved):
    lines = [line.split() for line in run("prioritize", saved(two_parts())).stdout.splitlines()]
    assert ["Plans", "45.00", "100.00", "145.00"] in lines
    assert ["air", "Mon", "1", "Mar", "2", "B", "Plant", "0", "of", "1", "480.00"] in lines
