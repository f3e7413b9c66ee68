"""Past shipments, with their promised and actual dates."""

from dataclasses import replace

from supplyroute.contracts.history.delay_fit import DelayFitInput, PastShipment
from supplyroute.contracts.kinds import DELAY_FIT
from supplyroute.contracts.service.batches import Draft, DraftBatch
from supplyroute.sheets.forms.form import Form, optional_columns, table
from supplyroute.sheets.parsing.placeholders import is_placeholder
from supplyroute.sheets.tables.columns import columns_of
from supplyroute.sheets.tables.table import Place
from supplyroute.sheets.workbook.book import refuse
from supplyroute.sheets.workbook.book_reader import BookReader
from supplyroute.sheets.workbook.delays.columns import CARRIER, VESSEL
from supplyroute.sheets.workbook.delays.vessels import tidy_names


def _dates_at(*places: str, words: tuple[str, ...]) -> tuple[str, ...]:
    """Such as `ETA port`, `Actual port arrival` and `Promised at site`."""
    forms = (
        "{place} {word}",
        "{word} {place}",
        "{word} at {place}",
        "{word} {place} date",
        "{word} {place} arrival",
    )
    return tuple(form.format(place=place, word=word) for form in forms for place in places for word in words)


PROMISED = ("eta", "promised", "planned", "estimated")
ACTUAL = ("ata", "actual", "arrived")
SYNONYMS = {
    "port": ("port_of_discharge", "discharge_port", "pod"),
    "route": ("shipping_route",),
    "depart": ("departed", "departure", "departure_date", "atd"),
    "port_eta": _dates_at("port", "pod", "vessel", words=PROMISED),
    "docked": _dates_at("port", "pod", "vessel", words=ACTUAL),
    "site_eta": (*_dates_at("site", "plant", words=PROMISED), "promised_delivery"),
    "arrived": (*_dates_at("site", "plant", words=ACTUAL), "actual_delivery", "delivered_on"),
    "vessel": VESSEL.synonyms,
    "carrier": CARRIER.synonyms,
}
COLUMNS = tuple(replace(each, synonyms=SYNONYMS.get(each.name, ())) for each in columns_of(PastShipment))
HISTORY = table("history", "A row for each container or load, whether it has arrived or not.", COLUMNS, "")
SETTINGS = optional_columns(DelayFitInput)


def _read(reader: BookReader) -> DraftBatch:
    reader.require((HISTORY,))
    rows = reader.records(HISTORY)
    for row in rows:
        tidy_names(row)
        for name in [name for name, value in row.items() if is_placeholder(value)]:
            del row[name]
    refuse([fault for row in rows for fault in row.faults])

    document = reader.settings.nested(SETTINGS)
    document.put("history", [row.nested(COLUMNS) for row in rows], Place(reader.book.tables[HISTORY.name]))
    return reader.batch(DELAY_FIT, [Draft(document, [])])


FORM = Form(
    kind=DELAY_FIT,
    tables=(HISTORY,),
    settings=SETTINGS,
    marks=dict.fromkeys(("docked", "arrived", *SYNONYMS["docked"], *SYNONYMS["arrived"]), HISTORY),
    lone=HISTORY,
    read=_read,
)
