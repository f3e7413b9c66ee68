"""What the worklist says of each part, and of the network as a whole."""

from tests.api.daily.mornings import on_day, plan, read, rows_by_part, shipped, trucked
from tests.api.joint import families
from tests.instances import day


def test_rows_have_the_description_and_the_day_that_the_part_runs_out(api):
    document = trucked("described")
    [first] = plan(api, document)["items"]
    document["part"]["description"] = "Hinge, left"
    document["truck_lanes"][0]["carrier"] = "Roadways"
    [second] = plan(api, document)["items"]
    assert (second["job"]["input_hash"], second["job"]["cached"]) == (first["job"]["input_hash"], True)

    listing = read(api, "worklist")
    [row], [standing] = listing["worklist"], listing["parts"]
    assert (row["description"], row["carrier"]) == ("Hinge, left", "Roadways")
    assert row["runs_out"] == standing["runs_out"] == {"date": day(6), "site": "B"}
    assert standing["runs_out_with_plan"] is None


def test_a_job_that_was_stored_without_its_extracts_is_listed_the_same(api, server):
    [item] = plan(api, shipped("old"))["items"]
    expected = read(api, "worklist"), read(api, "worklist/network")
    assert server.redis.hdel(f"supplyroute:job:{item['job']['id']}", "profiles", "outlook") == 2
    assert (read(api, "worklist"), read(api, "worklist/network")) == expected


def test_parts_planned_together_each_have_their_own_day(api):
    early = families.on_truck("early")
    early["part"]["description"] = "Bolt"
    families.plan(api, early, families.in_box("late"))
    found = {part: (row["description"], row["runs_out"]["date"]) for part, row in rows_by_part(api).items()}
    assert found == {"early": ("Bolt", day(4)), "late": (None, day(8))}


def test_the_site_and_the_vessel_in_trouble_come_first(api):
    assert read(api, "worklist/network") == {"as_of": None, "weeks": [], "sites": [], "vessels": []}
    plan(api, shipped("waits", needed_at="A"))
    # The Aurora slips six days, so A is short from day 8 to day 11 whatever is done. B can be helped.
    other_vessel = shipped("diverted")
    other_vessel["containers"][0]["vessel"] = None
    plan(api, *(on_day(1, each) for each in (shipped("waits", lands=10, needed_at="A"), other_vessel)))

    network = read(api, "worklist/network")
    assert network["weeks"] == [day(0), day(7), day(14), day(21)]
    counts = {
        site["site"]: [(week["short"], week["short_with_plan"]) for week in site["weeks"]]
        for site in network["sites"]
    }
    assert list(counts.items()) == [
        ("A", [(0, 0), (1, 1), (0, 0), (0, 0)]),
        ("B", [(0, 0), (1, 0), (1, 0), (1, 0)]),
        ("C", [(0, 0)] * 4),
    ]
    late, unnamed = network["vessels"]
    assert (late["vessel"], late["days_slipped"], late["parts_waiting"]) == ("Aurora", 6, 1)
    assert [(each["part"], each["with_plan"]) for each in late["worst"]] == [("waits", True)]
    assert (unnamed["vessel"], unnamed["days_slipped"], unnamed["parts_waiting"]) == (None, None, 0)
