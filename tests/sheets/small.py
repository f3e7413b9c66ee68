"""One part at two plants, as CSV text. A test replaces a file with the same facts in an ERP's form."""

from supplyroute.sheets.uploads import accepted, checked, read_upload
from tests.sheets.clean import LIMIT

CONTAINER_HEADINGS = "part,container,bol,quantity,port,port_eta,site,mode,site_eta"
ROUTE_HEADINGS = "port,cutoff_days,site,mode,cost,lead_days"
FILES = {
    "settings": "setting,value\nas_of,2027-03-01\nhorizon_days,21",
    "parts": "part,units_per_pallet,pallets_per_truck,shortage_cost\nP1,10,20,5",
    "inventory": "part,site,on_hand,cv\nP1,Lyon,300,0.2\nP1,Graz,2500,0.2",
    "forecasts": "part,site,period,2027-03-01,2027-03-08,2027-03-15\n"
    "P1,Lyon,week,500,500,500\nP1,Graz,week,250,250,250",
    "routes": f"{ROUTE_HEADINGS}\nGenoa,2,Lyon,rail,0,7\nGenoa,2,Lyon,truck,900,2\nGenoa,2,Graz,rail,0,7",
    "containers": f"{CONTAINER_HEADINGS}\nP1,BOX1,BL1,600,Genoa,2027-03-04,Lyon,rail,2027-03-11",
}


def files(**replaced):
    return csv_files(**{name: text for name, text in (FILES | replaced).items() if text is not None})


def csv_files(**texts):
    return [(f"{name}.csv", text.encode()) for name, text in texts.items()]


def only_input(given, kind=None, **settings):
    batch = read_upload(given, LIMIT, kind, settings)
    [draft] = batch.drafts
    return accepted(checked(batch.kind, draft))


def part(**replaced):
    return only_input(files(**replaced))


def said(given, kind=None, **settings):
    """The messages of the reader's warnings, by code."""
    return {each.code: each.message for each in read_upload(given, LIMIT, kind, settings).warnings}


CLEAN = part()
