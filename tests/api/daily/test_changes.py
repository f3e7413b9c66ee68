"""The second morning opens with what has changed since the first."""

from tests.api.daily.mornings import enact, on_day, plan, read, rows_by_part, shipped, trucked
from tests.api.joint import families
from tests.instances import day


def changes(api):
    return read(api, "worklist/changes")


def told(part):
    return [each["message"] for each in (*part["moves"], *part["causes"])]


def test_two_mornings(api):
    plan(api, *map(shipped, ("turned", "slipped", "absent")), *map(trucked, ("same", "done", "short")))
    assert (changes(api)["since"], changes(api)["parts"]) == (None, [])
    enact(api, rows_by_part(api)["done"])

    short = trucked("short")
    short["sites"][0]["on_hand"] = 60
    tuesday = [shipped("turned", needed_at="C"), shipped("slipped", lands=5), short]
    plan(api, *(on_day(1, each) for each in (*tuesday, *map(trucked, ("same", "done", "added")))))

    found = changes(api)
    assert (found["as_of"], found["since"]) == (day(1), day(0))
    assert found["counts"] == {"new": 1, "changed": 3, "gone": 0, "redirected": 1, "unchanged": 1}
    parts = {part["part"]: part for part in found["parts"]}
    assert [(name, part["state"]) for name, part in parts.items()] == [
        ("turned", "changed"),
        ("slipped", "changed"),
        ("added", "new"),
        ("short", "changed"),
        ("absent", "missing"),
    ]
    assert told(parts["turned"]) == [
        "The reroute of box of turned to B by rail now goes to C.",
        f"The forecast at B through {day(20)} fell by 100 units (100%).",
        f"The forecast at C through {day(20)} rose by 100 units.",
    ]
    assert told(parts["short"]) == [
        f"The transfer of 100 units from A to B on {day(4)} now takes 60 units.",
        "Stock at A came in 40 units short of what was expected.",
    ]
    slip = f"Aurora slipped 1 day, and docks at Port on {day(5)}."
    assert found["causes"] == [{"code": "vessel_slipped", "message": slip, "parts": ["slipped"]}]
    assert changes(api) == found  # now from the causes that were kept

    # Neither acting on today's advice nor posting the morning again moves the point of comparison.
    enact(api, rows_by_part(api)["same"])
    plan(api, on_day(1, tuesday[0]))
    assert changes(api)["counts"] == found["counts"]


def test_a_move_whose_deadline_passed_has_lapsed(api):
    plan(api, shipped("missed"))
    plan(api, on_day(3, shipped("missed")))
    [part] = changes(api)["parts"]
    assert ([(move["change"], move["lapsed"]) for move in part["moves"]], part["causes"]) == (
        [("gone", True)],
        [],
    )


def test_a_missed_deadline_is_not_taken_for_a_near_tie(api):
    plan(api, trucked("missed"))
    plan(api, on_day(5, trucked("missed")))
    [part] = changes(api)["parts"]
    assert [move["change"] for move in part["moves"]] == ["changed"]
    assert told(part)[1:] == [f"A move that was due on {day(4)} was not enacted."]


def test_a_transfer_that_was_enacted_for_a_later_day_is_not_gone(api):
    plan(api, trucked("late"))
    plan(api, on_day(5, trucked("late")))
    enact(api, rows_by_part(api)["late"])
    assert changes(api)["counts"]["changed"] == 1

    plan(api, on_day(5, trucked("late")))
    assert changes(api)["parts"] == []


def test_parts_planned_together_are_compared_one_by_one(api):
    families.plan(api, families.on_run("one", 1), families.on_run("two", 1))
    families.plan(api, on_day(1, families.on_run("one", 1)), on_day(1, families.on_run("two", 2)))
    [part] = changes(api)["parts"]
    assert (part["part"], part["moves"][0]["decision"]["quantity"]) == ("two", 20)
    assert {cause["code"] for cause in part["causes"]} == {"stock_over", "forecast_rose"}
