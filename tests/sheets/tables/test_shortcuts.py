"""What makes a large table quick to read changes nothing that is read."""

import pytest

from supplyroute.sheets.recognising import EVERY_TABLE
from tests.sheets.clean import as_xlsx, faults, with_cell
from tests.sheets.small import part

HEADINGS = ("{}", " *{}:", "{} (EUR)", "[kg] {}", "{} in weeks", "{}_%", "{}, pallets", "\uff08pcs\uff09{}")


def test_the_quick_test_passes_every_heading():
    headings = [
        (layout, form.format(name.upper()))
        for layout in EVERY_TABLE
        for spelling in (*layout.by_name, *layout.by_heading)
        for name in {spelling, spelling.removesuffix("days")}
        for form in HEADINGS
    ]
    refused = [(layout, heading) for layout, heading in headings if not layout.may_be_heading(heading)]
    assert [heading for layout, heading in refused if layout.column_headed(heading)] == []


def test_true_is_not_taken_for_the_1_above_it():
    book = with_cell("inventory", 3, "on_hand", True, with_cell("inventory", 2, "on_hand", 1))
    [fault] = faults(as_xlsx(book))
    assert "row 3, column C (on_hand): should be a number" in fault


def test_a_bad_value_that_repeats_is_a_fault_in_each_row():
    book = with_cell("inventory", 3, "on_hand", "lots", with_cell("inventory", 2, "on_hand", "lots"))
    first, second = faults(as_xlsx(book))
    assert "row 2, column C" in first
    assert "row 3, column C" in second


@pytest.mark.parametrize(("first", "second", "stocks"), [("EA", "DZ", [30, 360]), ("DZ", "EA", [360, 30])])
def test_a_figure_that_repeats_takes_the_unit_of_its_own_row(first, second, stocks):
    inventory = f"part,site,on_hand,uom,cv\nP1,Lyon,30,{first},0.2\nP1,Graz,30,{second},0.2"
    assert [site.on_hand for site in part(inventory=inventory).sites] == stocks
