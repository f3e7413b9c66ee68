import json

from tests.instances import day, quick
from tests.processes import run
from tests.solver.routing.test_thresholds import truck


def test_flags_set_the_least_saving_and_the_plan_to_keep(tmp_path):
    (tmp_path / "part.json").write_text(json.dumps(quick()))
    (tmp_path / "yesterday.json").write_text(json.dumps({"decisions": [truck(1)]}))

    def route(*flags):
        return run("route", "part.json", *flags, cwd=tmp_path).stdout

    assert "would save 1,190.00 in all" in route("--min-saving", 2000)
    kept = json.loads(route("--start", "yesterday.json", "--min-change-saving", 150, "--json"))
    assert ([move["depart"] for move in kept["decisions"]], kept["saving_forgone"]) == ([day(1)], 100)


def test_the_settings_sheet_sets_them_too(tmp_path):
    (tmp_path / "part.json").write_text(json.dumps(quick() | {"start": [truck(1)]}))
    run("convert", "part.json", "part.xlsx", cwd=tmp_path)
    for setting, forgone in (("min_saving=2000", 1190), ("min_change_saving=150", 100)):
        result = json.loads(run("route", "part.xlsx", "--set", setting, "--json", cwd=tmp_path).stdout)
        assert result["saving_forgone"] == forgone
