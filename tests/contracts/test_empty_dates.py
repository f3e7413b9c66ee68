from datetime import date

import pytest

from supplyroute.contracts.empty_dates import is_empty_date

SENTINELS = [
    *("0001-01-01", "1753-01-01", "1899-12-30", "1900-01-01", "1901-12-13", "1904-01-01"),
    *("1969-12-31", "1970-01-01", "2049-12-31", "2099-12-31", "2999-12-31", "4712-12-31", "9999-12-31"),
]


@pytest.mark.parametrize("text", SENTINELS)
def test_a_sentinel_is_an_empty_date(text):
    assert is_empty_date(date.fromisoformat(text))


@pytest.mark.parametrize("text", ["1970-01-02", "1999-12-31", "2000-01-01", "2027-12-31", "2049-12-30"])
def test_other_days_are_real(text):
    assert not is_empty_date(date.fromisoformat(text))
