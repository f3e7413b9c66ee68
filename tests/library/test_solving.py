"""The Python interface, as a data scientist would use it."""

import copy
import json
import pickle
import subprocess
import sys
from datetime import date

import numpy as np
import pandas as pd
import pytest

import supplyroute
from tests.instances import endless, quick, sharing_a_box, solve
from tests.processes import Process, is_gone, until
from tests.sheets.small import CLEAN, files


def test_importing_it_loads_nothing_heavy():
    program = "import supplyroute, sys; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", program], text=True).split())
    assert not loaded & {"numpy", "scipy", "pydantic", "pandas", "matplotlib", "highspy", "httpx", "rich"}


def test_every_name_of_the_interface_loads_and_has_a_docstring():
    assert all(getattr(supplyroute, name).__doc__ for name in supplyroute.__all__)


def test_a_dict_a_model_and_a_path_give_the_same_plan(tmp_path):
    document = quick()
    untouched = copy.deepcopy(document)
    (tmp_path / "part.json").write_text(json.dumps(document))
    sources = [
        document,
        supplyroute.RoutingInstance(**document),
        tmp_path / "part.json",
        f"{tmp_path}/part.json",
    ]

    results = [supplyroute.solve(source, work_limit=1) for source in sources]

    expected = solve(document | {"options": document["options"] | {"work_limit": 1}})
    assert [result.model_dump(mode="json")["decisions"] for result in results] == [expected["decisions"]] * 4
    assert document == untouched


def test_a_plan_is_priced_alike_however_it_is_given(tmp_path):
    part = supplyroute.example()
    result = supplyroute.solve(part, work_limit=1)
    result.save(tmp_path / "plan.xlsx")
    moves = result.model_dump(mode="json")["decisions"]
    assert moves

    for plan in (result.decisions, moves, result, result.to_pandas(), tmp_path / "plan.xlsx"):
        assert supplyroute.evaluate(part, plan).cost.total == pytest.approx(result.cost.total)
    assert supplyroute.evaluate(part, []).cost == result.do_nothing


def test_dates_and_the_values_of_numpy_and_pandas_are_taken():
    plain = supplyroute.example()
    typed = copy.deepcopy(plain)
    typed["as_of"] = date.fromisoformat(plain["as_of"])
    typed["horizon_days"] = np.int64(plain["horizon_days"])
    site = typed["sites"][0]
    key = next(key for key in ("forecast", "weekly_forecast") if key in site)
    site[key] = pd.Series(site[key].values(), pd.to_datetime(list(site[key])))

    assert supplyroute.read(typed) == supplyroute.read(plain)


def test_sheets_are_read_from_a_folder_or_from_pandas_tables(tmp_path):
    for name, content in files():
        (tmp_path / name).write_bytes(content)
    tables = {path.stem: pd.read_csv(path) for path in tmp_path.iterdir()}
    assert supplyroute.read(tmp_path) == supplyroute.read(tables) == [CLEAN]

    (tmp_path / "notes.pdf").touch()
    with pytest.warns(supplyroute.ReadingWarning, match="notes.pdf") as caught:
        supplyroute.read(tmp_path)
    assert caught[0].filename == __file__


def test_a_faulty_part_is_raised_by_name_or_skipped_with_a_warning():
    batch = {"instances": [quick("good"), quick("bad") | {"horizon_days": -1}]}
    with pytest.raises(supplyroute.InvalidInput, match=r"(?s)bad: .*horizon_days"):
        supplyroute.read(batch)
    with pytest.warns(supplyroute.ReadingWarning, match="bad is left out"):
        assert [part.label for part in supplyroute.read(batch, skip_faulty=True)] == ["good"]


def test_a_model_made_by_hand_gets_the_checks_between_its_fields():
    document = quick()
    document["truck_lanes"][0]["to"] = "Nowhere"
    with pytest.raises(supplyroute.InvalidInput) as refused:
        supplyroute.solve(supplyroute.RoutingInstance(**document))
    assert [fault.path for fault in refused.value.faults] == ["truck_lanes[0].to"]
    assert pickle.loads(pickle.dumps(refused.value)).faults == refused.value.faults


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: supplyroute.solve(quick(), time_limit=1), "did you mean 'time_limit_seconds'"),
        (lambda: supplyroute.solve(quick(), kind="routng"), "did you mean 'routing'"),
        (lambda: supplyroute.solve("nowhere.xlsx"), "nowhere.xlsx: Cannot be read"),
        (lambda: supplyroute.solve({"instances": [quick("a"), quick("b")]}), "give it to solve_many"),
        (lambda: supplyroute.solve(supplyroute.example("stock-target"), colour=1), "not an option"),
        (lambda: supplyroute.solve(5), "should be an object"),
        (lambda: supplyroute.evaluate(quick(), [{"type": "truck"}]), r"decisions\[0\]"),
    ],
)
def test_a_mistake_is_named(call, words):
    with pytest.raises(supplyroute.InvalidInput, match=words):
        call()


def test_a_failed_solve_raises_or_is_kept_beside_the_others():
    impossible = quick("pinned") | {
        "pinned": [{"type": "reroute", "container": "X", "to": "A", "mode": "rail"}]
    }
    with pytest.raises(supplyroute.InvalidInput):
        supplyroute.solve_many([impossible, quick("good")])

    results = supplyroute.solve_many([impossible, quick("good")], keep_going=True)
    assert ([result.part for result in results], list(results.failures)) == (["good"], [0])


def test_parts_solved_in_one_go_are_told_of_their_clashes():
    results = supplyroute.solve_many([sharing_a_box("P1", diverts=True), sharing_a_box("P2", diverts=False)])
    assert [conflict.code for conflict in results.conflicts] == ["container_shared"]
    assert all("container_shared" in [each.code for each in result.warnings] for result in results)
    assert set(results.tables()["summary"]["part"]) == {"P1", "P2"}


def test_ctrl_c_stops_a_solve_and_keeps_its_best_plan(tmp_path):
    (tmp_path / "slow.json").write_text(json.dumps(endless()))
    program = f"""
import signal
import supplyroute
signal.signal(signal.SIGINT, signal.default_int_handler)  # a run in the background would ignore it
try:
    supplyroute.solve({str(tmp_path / "slow.json")!r})
except KeyboardInterrupt as interrupt:
    print(interrupt.result.stop_reason)
"""
    with Process(sys.executable, "-c", program) as python:
        [solver] = until(lambda: python.descendants("solve_main"))
        until(lambda: "annealer" in "".join(each.path for each in solver.memory_maps()))
        started = solver.cpu_times().user
        until(lambda: solver.cpu_times().user > started + 3)
        python.press_ctrl_c()
        assert python.popen.stdout.read() == "cancelled\n"
    until(lambda: is_gone(solver))
