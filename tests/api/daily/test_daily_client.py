"""The Python client's calls for the daily round."""

import re
from pathlib import Path

import pytest

import supplyroute
from tests.api.daily.mornings import on_day, plan, shipped, trucked
from tests.instances import MONDAY, day

GUIDE = Path(__file__).parents[3] / "docs/guides/next-morning.md"


def test_the_guides_sample_runs(api, tmp_path, monkeypatch):
    [sample] = re.findall(r"```python\n(.*?)```", GUIDE.read_text(), re.DOTALL)
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(sample.replace("http://127.0.0.1:8000", str(api.base_url)), names)
    assert (names["barred"].hold.note, (tmp_path / "carrier.xlsx").exists()) == ("Strike", True)


def test_a_second_morning_from_python(api, tmp_path):
    plan(api, shipped("box"), trucked("truck"))
    with supplyroute.Client(str(api.base_url)) as service:
        [job] = service.correct({"type": "vessel_late", "vessel": "Aurora", "days": 1}).jobs
        service.wait(job)
        assert service.network().vessels[0].port_eta.isoformat() == day(5)
        assert service.what_if(
            {"type": "demand", "percent": 10}, parts=["truck"]
        ).totals.kept == pytest.approx(90)

        box, truck = service.worklist().worklist
        snooze = service.snooze("box", box.decision, until=MONDAY).hold
        bar = service.bar("truck", truck.decision, until=day(1), replan=False).hold
        assert service.holds() == [snooze, bar]
        assert service.lift(snooze).hold == snooze

        plan(api, on_day(1, shipped("box", lands=5)), on_day(1, trucked("truck")))
        [changed] = service.changes().parts
        assert (changed.part, changed.causes[0].code) == ("truck", "bars_changed")

        rows = service.worklist().worklist
        assert service.enact_many(rows, booking_reference="BK-3").added == 2
        assert [each.state for each in service.tracking().values()] == ["waiting"] * 2
        service.export_worklist(tmp_path / "sheet.csv", rows[:1], view="carrier")
        assert (tmp_path / "sheet.csv").read_text().count("BK-3") == 1
        with pytest.raises(supplyroute.InvalidInput):
            service.export_worklist(tmp_path / "nothing.csv", [], view="carrier")
