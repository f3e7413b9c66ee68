import copy
import json
from datetime import date

import pytest

from supplyroute.contracts.base.empty_dates import is_empty_date
from supplyroute.contracts.base.problems import ProblemError, json_path
from supplyroute.contracts.base.validation import validate
from supplyroute.contracts.kinds import KINDS, ROUTING
from supplyroute.contracts.routing.ledger import LedgerFile
from supplyroute.examples import example
from tests.instances import read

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


FILLERS = [
    *("0000-00-00", "0000-00-00 00:00:00", "00.00.0000", "00000000", 0, 99991231, "", " ", "-", "?"),
    *("TBD", "t.b.a.", "N/A", "#N/A", "NULL", "NaT", "Date Not Captured", "to be confirmed"),
    *("1900-01-01T00:00:00Z", "0001-01-01T00:00:00", "12/31/9999", "31.12.2099", "1/1/1900 12:00:00 AM"),
]


def changed(name, location, value):
    document = node = example(name)
    for step in location[:-1]:
        node = node[step]
    node[location[-1]] = value
    return document


def faults(document, name="routing"):
    with pytest.raises(ProblemError) as refused:
        read(document, KINDS[name])
    return refused.value.problem.errors


@pytest.mark.parametrize("field", ["port_eta", "site_eta"])
@pytest.mark.parametrize("empty", SENTINELS + FILLERS)
def test_an_empty_tracking_date_is_a_missing_one(field, empty):
    instance = read(changed("routing", ("containers", 0, field), empty))
    assert instance == read(changed("routing", ("containers", 0, field), None))
    assert f"{field}_missing" in [each.code for each in instance.warnings()]


@pytest.mark.parametrize(
    "slip", ["0227-03-01", "3027-03-01", "2027-02-30", "03/01/2027", "tomorrow", False, 7]
)
def test_a_mistyped_date_is_not_a_missing_one(slip):
    [fault] = faults(changed("routing", ("containers", 0, "port_eta"), slip))
    assert fault.path == "containers[0].port_eta"


@pytest.mark.parametrize("empty", ["1900-01-01", "2099-12-31", "9999-12-31", "0000-00-00", "TBD", 0])
@pytest.mark.parametrize(
    ("name", "location"),
    [
        ("routing", ("as_of",)),
        ("routing", ("transfers", 0, "depart")),
        ("routing", ("transfers", 0, "arrive")),
        ("allocation", ("warehouse", "receipts", 0, "date")),
        ("prioritization", ("parts", 1, "as_of")),
        ("frontier", ("instance", "transfers", 0, "arrive")),
    ],
)
def test_an_empty_date_that_is_required_is_refused_once(name, location, empty):
    [fault] = faults(changed(name, location, empty), name)
    assert (fault.path, fault.value) == (json_path(location), empty)
    assert "stands for no date" in fault.message


def test_a_forecast_for_an_empty_date_is_refused():
    [fault] = faults(changed("routing", ("sites", 0, "weekly_forecast", "1900-01-01"), 500))
    assert fault.path == "sites[0].weekly_forecast.1900-01-01"


def test_a_list_of_dates_leaves_empty_ones_out():
    instance = read(changed("routing", ("sites", 0, "holidays"), ["0000-00-00", "2027-03-26", "9999-12-31"]))
    assert instance.sites[0].holidays == [date(2027, 3, 26)]


def test_checks_between_fields_see_an_empty_date_as_missing():
    [fault] = faults(example("routing") | {"barred": [{"depart": "TBD"}]})
    assert "give at least one" in fault.message


def test_the_document_that_was_given_is_left_as_it_is():
    document = changed("routing", ("containers", 0, "port_eta"), "TBD")
    given = copy.deepcopy(document)
    validate(ROUTING.input, document)
    assert document == given


def test_stored_data_opens_whatever_its_dates():
    text = json.dumps(changed("routing", ("transfers", 0, "arrive"), "2099-12-31"))
    assert ROUTING.read_stored(text.encode()).transfers[0].arrive == date(2099, 12, 31)
    entry = {"id": "1", "part": "P", "type": "reroute", "container": "C", "to": "A", "mode": "rail"}
    entry |= {"arrive": "2099-12-31", "enacted_at": "2027-03-01T08:00:00Z"}
    assert validate(LedgerFile, {"entries": [entry]}).entries[0].arrive == date(2099, 12, 31)
