"""The sheets of a planning workbook, and where each goes in an instance."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from pydantic import BaseModel

from supplyroute.contracts.joint.instance import JointOptions, Storage
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.planning.sites import DatedQuantity
from supplyroute.contracts.planning.transport import Container, MilkRun, Port, PortRoute, Transfer, TruckLane
from supplyroute.contracts.routing.controls import Bar
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.ledger import EnactedMove
from supplyroute.contracts.routing.sites import RoutingSite
from supplyroute.contracts.service.batches import BatchInput
from supplyroute.contracts.warehouse.allocation import (
    AllocationCap,
    AllocationInstance,
    RegionalSite,
    ShippingRoute,
    TransferLane,
)
from supplyroute.contracts.warehouse.prioritization import Capacity, PrioritizationOptions
from supplyroute.sheets.formats.file_names import without_ending
from supplyroute.sheets.tables.columns import Column, Layout, columns_of, folded_heading
from supplyroute.sheets.workbook.delays.columns import (
    CARRIER,
    CHANCE,
    DAYS_LATE,
    DELAY_COLUMNS,
    OF_PORT,
    OF_ROUTE,
    VESSEL,
    delay_columns_of,
)

PART = Column("part", (), "text", description="The part number, or one of its aliases.")
SITE = Column("site", (), "text", is_required=True, description="The site.")
SHARED = replace(PART, description="Blank for a row that every part shares; a part's own row replaces it.")

_PART_NAMES = {
    "part.id": "part",
    "planner.working_days": "planner_working_days",
    "planner.holidays": "planner_holidays",
    "warehouse.on_hand": "warehouse_on_hand",
}
PART_COLUMNS = {
    "routing": tuple(columns_of(RoutingInstance, _PART_NAMES)),
    "allocation": tuple(columns_of(AllocationInstance, _PART_NAMES)),
}


def _layout(
    name: str,
    description: str,
    columns: Iterable[Column],
    *,
    synonyms: tuple[str, ...] = (),
    needed: tuple[str, ...] = (),
    adds_up: bool = False,
) -> Layout:
    """By default, the headings that it needs are those of its required columns."""
    unique = _without_repeats(columns)
    needed = needed or tuple(column.name for column in unique if column.is_required)
    return Layout(name, description, unique, synonyms, needed, adds_up=adds_up)


def _without_repeats(columns: Iterable[Column]) -> tuple[Column, ...]:
    """Of two columns with one name, the later takes the earlier's place."""
    by_name = {column.name: column for column in columns}
    return tuple(by_name.values())


PARTS = _layout(
    "parts",
    "A row for each part.",
    (*PART_COLUMNS["allocation"], *PART_COLUMNS["routing"]),
    synonyms=("items",),
    needed=("part",),
)

_SITE_NAMES = {"id": "site"}
_SITE_COLUMNS = sorted(
    _without_repeats([*columns_of(RegionalSite, _SITE_NAMES), *columns_of(RoutingSite, _SITE_NAMES)]),
    key=lambda column: column.is_list,
)
SITE_COLUMNS_NOT_IN = {"routing": ("region",), "allocation": ("quote_cost", "late_costs")}
SITES = _layout(
    "sites",
    "What holds at a site for every part.",
    [column for column in _SITE_COLUMNS if column.name not in ("on_hand", "backlog")],
    synonyms=("plants",),
    needed=("site",),
)
INVENTORY = _layout(
    "inventory",
    "A row for each site that uses a part.",
    (PART, *_SITE_COLUMNS),
    synonyms=("stock",),
    needed=("site", "on_hand"),
    adds_up=True,
)


_SERIES_COLUMNS = (
    PART,
    replace(SITE, is_required=False),
    Column(
        "period", (), "period", description="`day`, `week`, `month` or `quarter`: what one figure covers."
    ),
    Column(
        "date",
        (),
        "period",
        description="With dates down: the day, or the period's first. Or put dates across as headings.",
        synonyms=("start_date", "period_start", "bucket_start"),
    ),
    Column(
        "week",
        (),
        "period",
        description="Or the week: its first day, or a label such as W9 2027.",
        synonyms=(
            *("week_start", "week_starting", "week_beginning", "week_commencing", "week_of", "w/c"),
            *("calendar_week", "iso_week", "cw", "kw"),
        ),
    ),
    Column("week_ending", (), "period", description="Or the week's last day.", synonyms=("week_end", "w/e")),
    Column("month", (), "period", description="Or the month, such as 2027-03.", synonyms=("calendar_month",)),
    Column("year", (), "any", description="The year, where `week` or `month` is only a number."),
    Column(
        "end_date", (), "date", description="The period's last day.", synonyms=("period_end", "bucket_end")
    ),
    Column(
        "quantity",
        (),
        "number",
        description="With dates down: units.",
        synonyms=("forecast", "demand", "consumption"),
    ),
)
FORECASTS = Layout(
    "forecasts", "Units of demand.", _SERIES_COLUMNS, ("demand",), takes_dates_across=True, adds_up=True
)
WEEKLY_FORECASTS = replace(FORECASTS, name="weekly_forecasts", synonyms=())
DAILY_FORECASTS = replace(FORECASTS, name="daily_forecasts", synonyms=())
CONSUMPTION = replace(FORECASTS, name="consumption", description="Units used on recent days.", synonyms=())
ACTUAL_DEMAND = replace(
    FORECASTS,
    name="actual_demand",
    description="Units demanded on each day.",
    synonyms=("actuals", "history"),
)
PAST_DEMAND = (CONSUMPTION.name, ACTUAL_DEMAND.name)
FIRM_ORDERS = _layout(
    "firm_orders",
    "Certain demand, on top of the forecast.",
    (PART, SITE, *columns_of(DatedQuantity)),
    adds_up=True,
)

# A row of routes holds one route and, beside it, what is true of its port.
PORT_COLUMNS = tuple(columns_of(Port, {"id": "port", "delay": None}))
ROUTE_COLUMNS = tuple(columns_of(PortRoute, {"delay": None}))
ROUTE_IDENTITY = ("port", "site", "mode")
ROUTES = _layout(
    "routes",
    "Ways from a port to a site.",
    (SHARED, *PORT_COLUMNS, *ROUTE_COLUMNS),
    synonyms=("port_routes", "ports"),
)
DELAYS = _layout(
    "delays",
    "How late things run, against the dates that tracking shows today.",
    (
        SHARED,
        Column("port", (), "text", description="Alone: how late vessels dock there."),
        Column("site", (), "text", description="With port and mode: how late that route delivers, on top."),
        Column("mode", (), "text", description="With port, and no site: the same for all its routes by it."),
        Column("route", (), "text", description="Or a shipping route."),
        Column("container", (), "text", description="Or one container: how late it docks."),
        Column("vessel", (), "text", description="Or a vessel's containers.", synonyms=VESSEL.synonyms),
        Column(
            "carrier",
            (),
            "text",
            description="Or a carrier's, at any port or one.",
            synonyms=CARRIER.synonyms,
        ),
        *DELAY_COLUMNS,
        DAYS_LATE,
        CHANCE,
    ),
)
# By sheet: those that are picked from the columns that its layout leaves over.
LEFT_OVER_COLUMNS = {
    ROUTES.name: (
        *delay_columns_of(OF_PORT, "Of vessels at the port"),
        *delay_columns_of(OF_ROUTE, "Of the route, on top"),
    ),
    "containers": (VESSEL, CARRIER, *delay_columns_of("", "In place of its port's")),
    "shipping_routes": DELAY_COLUMNS,
}
CAPACITIES = _layout(
    "capacities", "What a vessel or flight can take.", columns_of(Capacity), synonyms=("capacity",)
)
STORAGE = _layout(
    "storage",
    "For route-together: a site's floor, which all its parts share.",
    columns_of(Storage),
    synonyms=("floor_space",),
)


@dataclass(frozen=True)
class Listing:
    """A sheet whose rows are one list of an instance."""

    layout: Layout
    path: tuple[str, ...]  # of that list
    kinds: tuple[str, ...]  # those whose parts have it
    identity: tuple[str, ...] = ()  # if rows can be shared: the columns by which a part's own replaces one


def _listing(
    name: str,
    model: type[BaseModel],
    kinds: tuple[str, ...],
    *,
    path: tuple[str, ...] = (),
    identity: tuple[str, ...] = (),
    names: Mapping[str, str | None] | None = None,
    extra: tuple[Column, ...] = (),
    adds_up: bool = False,
) -> Listing:
    """By default, the list has the sheet's name."""
    path = path or (name,)
    part = SHARED if identity else PART
    columns = (part, *columns_of(model, names), *extra)
    description = (model.__doc__ or "").split("\n")[0]
    layout = _layout(name, description, columns, synonyms=(path[-1],), adds_up=adds_up)
    return Listing(layout, path, kinds, identity)


_ROUTING = ("routing",)
_ALLOCATION = ("allocation",)
_BOTH = (*_ROUTING, *_ALLOCATION)
_OTHER_TRANSFERS = Column("other_transfers", ("other_transfers",), "json", description="As in the ledger.")
_SHIPPING_NAMES = {"id": "route", "delay": None}
_CONTAINER_NAMES = {"id": "container", "vessel": None, "delay": None}
LISTINGS = (
    _listing("lanes", TruckLane, _ROUTING, path=("truck_lanes",), identity=("from", "to", "mode")),
    _listing("milk_runs", MilkRun, _ROUTING, identity=("from", "to")),
    _listing("shipping_routes", ShippingRoute, _ALLOCATION, identity=("route",), names=_SHIPPING_NAMES),
    _listing("transfer_lanes", TransferLane, _ALLOCATION, identity=("from", "to")),
    _listing("caps", AllocationCap, _ALLOCATION, path=("allocation_caps",), identity=("region",)),
    _listing("containers", Container, _BOTH, names=_CONTAINER_NAMES, adds_up=True),
    _listing("transfers", Transfer, _BOTH, adds_up=True),
    _listing("receipts", DatedQuantity, _ALLOCATION, path=("warehouse", "receipts"), adds_up=True),
    _listing("pinned", PlannedMove, _ROUTING),
    _listing("barred", Bar, _ROUTING),
    _listing("start", PlannedMove, _BOTH),
    _listing("enacted", EnactedMove, _ROUTING, extra=(_OTHER_TRANSFERS,)),
)


SETTINGS = _layout(
    "settings",
    "What holds for the whole file. Any column of parts can be given here once, for every part.",
    (
        Column("setting", (), "text", is_required=True, description="Its name.", synonyms=("name", "key")),
        Column("value", (), "any", is_required=True, description="Its value."),
    ),
)
FILE_SETTINGS = (
    Column("date_order", (), "word", description="dmy or mdy: how to read 03/04/2027."),
    Column("decimal_mark", (), "text", description="point or comma: how to read 1,250."),
    Column("encoding", (), "text", description="The code page of CSV files that are not Unicode."),
    Column("forecast_period", (), "word", description="day, week or month, where a forecast does not say."),
    Column("period_dates", (), "word", description="start or end: which day of a week or month dates it."),
    Column("other_parts", (), "word", description="ignore, to pass over rows of parts not in parts."),
)
BATCH_SETTINGS = tuple(
    columns_of(BatchInput, {"name": "batch_name", "priority": "batch_priority", "instances": None})
)
PRIORITIZATION_SETTINGS = tuple(
    replace(column, name=f"prioritization_{column.name}") for column in columns_of(PrioritizationOptions)
)
JOINT_SETTINGS = tuple(columns_of(JointOptions))
SHARED_PART_COLUMNS = tuple(
    column for column in PARTS.columns if column.name not in ("part", "aliases", "description")
)
SETTING_NAMES = _layout(
    "settings",
    "",
    (*FILE_SETTINGS, *BATCH_SETTINGS, *PRIORITIZATION_SETTINGS, *JOINT_SETTINGS, *SHARED_PART_COLUMNS),
)

# In the order of reading, since the first spelling of a name is the one that is kept.
LAYOUTS = (
    *(SETTINGS, PARTS, SITES, INVENTORY, FORECASTS, WEEKLY_FORECASTS, DAILY_FORECASTS, ROUTES),
    *(listing.layout for listing in LISTINGS),
    *(DELAYS, FIRM_ORDERS, CONSUMPTION, CAPACITIES, STORAGE),
)
ROUTING_LAYOUTS = (
    *(PARTS, SITES, INVENTORY, FORECASTS, WEEKLY_FORECASTS, DAILY_FORECASTS, ROUTES),
    *(listing.layout for listing in LISTINGS if "routing" in listing.kinds),
    *(DELAYS, FIRM_ORDERS, CONSUMPTION),
)
_ARRIVE = Column("arrive", ("arrive",), "date")  # for the ledger
LOAD_ID = Column("load_id", (), "any")  # marks the export of a joint plan
DECISIONS = _layout(
    "decisions",
    "A plan.",
    (PART, *columns_of(PlannedMove), _ARRIVE, LOAD_ID),
    synonyms=("plan", "worklist", "loads"),
)
ABOUT = "about"  # the template's own help


def sheet_key(name: str) -> str:
    """A sheet's or file's name without its folder, its ending, a number before it or a copy's after it."""
    file_name = re.split(r"[/\\]", name)[-1]
    _, _, title = without_ending(file_name).rpartition(" - ")  # Google Sheets saves `plan - parts.csv`
    unnumbered = re.sub(r"^\d+[ ._-]+|\(\d+\)$", "", title.strip())
    return folded_heading(unnumbered).removesuffix("s")


def by_sheet_key(layouts: Iterable[Layout]) -> dict[str, Layout]:
    return {sheet_key(name): layout for layout in layouts for name in (*layout.synonyms, layout.name)}


BY_SHEET_KEY = by_sheet_key(LAYOUTS)
