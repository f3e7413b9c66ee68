"""A blank period of a service part's history is a gap, unless the sheet is a pivot table."""

import pytest

from supplyroute.contracts.kinds import SERVICE_PARTS
from tests.sheets.small import csv_files, only_input, said

TERMS = {"target": "0.95", "lead_days": "30", "unit_cost": "4"}


def sales(*rows, months=(1, 2, 3, 4, 5, 6)):
    headings = ",".join(f"2026-{month:02}" for month in months)
    return csv_files(sales="\n".join([f"part,{headings}", *rows]))


def histories(given, **settings):
    return only_input(given, SERVICE_PARTS, **TERMS, **settings).stores[0].classes[0].history


def test_a_pivot_tables_blanks_and_missing_months_are_zeros():
    given = sales("belt,4,,5,,", "fuse,,2,,3,1", months=(1, 2, 3, 5, 6))
    assert histories(given) == {"belt": [4, 0, 5, 0, 0, 0], "fuse": [0, 2, 0, 0, 3, 1]}
    assert "blanks_are_zeros" in said(given, SERVICE_PARTS, **TERMS)


def test_where_zeros_are_written_a_blank_is_a_gap():
    given = sales("belt,4,,5,0,,1")
    assert histories(given) == {"belt": [4, None, 5, 0, None, 1]}
    assert not said(given, SERVICE_PARTS, **TERMS)


def test_a_new_part_among_steady_ones_is_not_diluted():
    given = sales("belt,4,3,5,6,4,5", "new,,,,7,8,6")
    assert histories(given)["new"] == [None, None, None, 7, 8, 6]
    assert "blanks_are_gaps" in said(given, SERVICE_PARTS, **TERMS)


@pytest.mark.parametrize(("meaning", "read"), [("gap", None), ("zero", 0)])
def test_a_setting_settles_it(meaning, read):
    given = sales("belt,4,,5,,3,1")
    assert histories(given, blanks=meaning) == {"belt": [4, read, 5, read, 3, 1]}
    assert not said(given, SERVICE_PARTS, **TERMS, blanks=meaning)


def test_a_missing_column_is_a_gap_that_is_named():
    given = sales("belt,4,0,5,3,1", months=(1, 2, 3, 5, 6))
    assert histories(given) == {"belt": [4, 0, 5, None, 3, 1]}
    assert "no column for 1 of its periods" in said(given, SERVICE_PARTS, **TERMS)["periods_missing"]


def test_one_zero_among_many_blanks_is_still_a_pivot_table():
    given = sales("belt,4,0,,,,1", "fuse,2,,,3,,1")
    assert histories(given) == {"belt": [4, 0, 0, 0, 0, 1], "fuse": [2, 0, 0, 3, 0, 1]}
    assert "blanks_are_zeros" in said(given, SERVICE_PARTS, **TERMS)
    assert "blanks_are_gaps" in said(sales("belt,4,0,,,,1"), SERVICE_PARTS, **TERMS)
