"""A history of shipments from sheets, and its fit back into a planning workbook."""

import pytest

import supplyroute
from supplyroute.contracts.kinds import DELAY_FIT
from supplyroute.contracts.planning.delays import Delay
from supplyroute.examples import example, example_sheets
from tests.instances import read
from tests.sheets.small import csv_files, only_input


def test_a_tracking_export_with_its_own_headings_and_blanks():
    text = (
        "Container;Vessel name;Shipping line;POD;Plant;Mode;ETA port;Actual port arrival;Site ETA;ATA site\n"
        "C1;Aurora;Blue;Genoa;Lyon;rail;15.01.2027;18.01.2027;22.01.2027;In transit\n"
        "C2;TBN;#N/A;genoa;n/a;rail;20.01.2027;00.00.0000;;01.01.1900"
    )
    first = {
        "container": "C1",
        "vessel": "Aurora",
        "carrier": "Blue",
        "site": "Lyon",
        "port_eta": "2027-01-15",
    }
    first |= {"docked": "2027-01-18", "site_eta": "2027-01-22"}
    rows = [
        row | {"port": "Genoa", "mode": "rail"}
        for row in (first, {"container": "C2", "port_eta": "2027-01-20"})
    ]
    assert only_input(csv_files(export=text)) == read({"history": rows}, DELAY_FIT)


@pytest.mark.parametrize("form", ["geometric", "table"])
def test_the_exported_rows_are_the_sheet_of_a_planning_workbook(form, tmp_path):
    result = supplyroute.solve(example(DELAY_FIT.name) | {"form": form})
    fitted = {fit.name: Delay.model_validate(fit.delay.model_dump()) for fit in result.fits}
    result.save(tmp_path / "delays.csv")

    for name, data in example_sheets("routing"):
        if name == "containers.csv":
            headings, first, *others = data.splitlines()
            data = b"\n".join([headings + b",Carrier", first + b",Red Line", *others])
        (tmp_path / name).write_bytes(data)
    with pytest.warns(supplyroute.ReadingWarning):  # of the other carriers
        part = supplyroute.read(tmp_path)[0]

    [port] = part.ports
    assert port.delay == fitted["Oakland"]
    assert [box.delay for box in part.containers[:2]] == [fitted["Red Line at Oakland"], None]
    for route in port.routes:
        assert route.delay == fitted.get(f"Oakland to {route.site} by {route.mode}")
