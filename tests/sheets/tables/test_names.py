"""Names that are nearly the same, in a file that has no list to check them against."""

from tests.sheets.small import csv_files, only_input, said


def demand_at(second_store):
    headings = "store,part,unit_cost,lead_days,target,demand_per_day"
    return csv_files(demand=f"{headings}\nLeeds,belt,40,5,0.95,0.3\n{second_store},drum,95,5,0.95,1.5")


def test_a_name_in_full_width_letters_is_the_same_name():
    given = demand_at("\uff2c\uff45\uff45\uff44\uff53")
    assert [store.id for store in only_input(given).stores] == ["Leeds"]
    assert not said(given)


def test_a_stray_full_stop_makes_another_name_and_a_warning():
    given = demand_at("Leeds.")
    assert [store.id for store in only_input(given).stores] == ["Leeds", "Leeds."]
    assert "the store 'Leeds.', which is kept apart from 'Leeds'" in said(given)["names_alike"]


def test_names_that_differ_in_more_draw_no_warning():
    assert not said(demand_at("Leeds 2"))
