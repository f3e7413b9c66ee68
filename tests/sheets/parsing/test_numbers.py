"""Numbers as text, read and written."""

import pytest

from supplyroute.sheets.formats.saving import number_text
from supplyroute.sheets.parsing.numbers import number_readings


@pytest.mark.parametrize("value", [1.234e-05, -9.876e-12, 1.234, -123.456, 1234.567, 0.125, 1250])
def test_a_written_number_can_be_read_only_as_itself(value):
    assert set(number_readings(number_text(value)).values()) == {value}


@pytest.mark.parametrize(("text", "mark"), [("1.040E+03", "."), ("1,040E+03", ",")])
def test_the_mark_before_an_exponent_is_the_decimal_mark(text, mark):
    assert number_readings(text) == {mark: 1040}


def test_full_width_digits_and_signs_are_read():
    assert number_readings("\uff0d\uff14\uff10\uff0e\uff15") == {".": -40.5}
