"""Tells which column each of a table's headings names."""

import re
from collections import defaultdict
from dataclasses import replace
from datetime import date
from difflib import get_close_matches

from supplyroute.sheets.cells import Flawed, Value, column_letters, shown
from supplyroute.sheets.parsing.month_names import MONTHS, english_month
from supplyroute.sheets.parsing.period_labels import read_label
from supplyroute.sheets.parsing.units import Dimension, unit_in_prose
from supplyroute.sheets.tables.columns import PERIOD_COLUMNS, PRICES, Column, folded_heading
from supplyroute.sheets.tables.table import Place, Table
from supplyroute.sheets.tables.totals import is_total_label

# A heading that is meant as a date must be read as one or refused, or its column's demand would be lost.
DATE_LIKE = re.compile(
    rf"(?i)\d|(?:{'|'.join(month[:3] for month in MONTHS)}|mon|tue|wed|thu|fri|sat|sun|wk|week|[ck]?w|day)"
    r"[a-z]*\W*\d|(?:w\W[bce]|week [a-z]+|fy|p|period|q|m)\W*\d|\S+\W(?:19|20)\d\d\W\d"
)
YEAR_TOTAL = re.compile(r"(?i)(?:fy|ytd)? ?(?:19|20)\d\d(?: ytd)?")
UNIT_HEADING = re.compile(
    r"(?:base|stock|order|sales|qty|quantity)?(?:uom|um|unit|unitofmeas(?:ure|urement)?)(?:code)?"
    r"|bun|meins|(?:basis)?(?:mengen)?einheit|unidad|unité"
)
KEY_FIGURE_HEADING = re.compile(
    r"(?:keyfigure|measure|metric|indicator|kpi)s?(?:name)?|kennzahl|datatype|values"
)
PRICE_UNIT_HEADING = re.compile(
    r"(?:price|pricing|cost)(?:unit|per|qty|quantity|basis)|per|peinh|preiseinheit"
)
CURRENCY_HEADING = re.compile(r"currency(?:code)?|curr|crcy|ccy|waers")
# Beside `Plant` or `Material`, these are a bin, an order's line and a unit of measure.
WEAK_SYNONYMS = ("location", "item", "units")
# Headings of what splits a quantity. Rows that differ in anything else, such as a version, do not add up.
FINER_WORDS = {
    *("lot", "batch", "serial", "bin", "location", "sloc", "storage", "warehouse", "subinventory", "locator"),
    *("zone", "rack", "shelf", "pallet", "hu", "lpn", "sscc", "carton", "po", "order", "line", "item", "pos"),
    *("position", "delivery", "invoice", "asn", "customer", "channel", "model", "program", "shift"),
    *("charge", "charg", "lagerort", "lgort", "lagerplatz", "bestellung", "ebeln", "ebelp", "kunde"),
    *("lote", "lotto", "ubicación", "almacén", "pedido", "línea", "emplacement", "commande", "ligne"),
    *("document", "doc", "release", "requisition", "einkaufsbeleg", "einkbeleg", "beleg", "vbeln", "posnr"),
}
STOCK_WORDS = {"status", "type", "category", "owner", "expiry", "expiration", "bestandsart"}
FIGURE_WORDS = {"qty", "quantity", "value", "cost", "price", "count", "total", "on", "per", "size", "orders"}
TRACKING_WORDS = {"date", "time", "status", "event", "current", "last", "shipping", "version"}
MIN_LIKENESS = 0.82
MIN_FOREIGN_MONTHS = 3


def name_columns(table: Table) -> None:
    """Gives each of the table's columns its role."""
    _find_layout_columns(table)

    periods = _period_headings(table)
    dimensions = {column.dimension for column in table.columns.values()}
    has_quantities = Dimension.UNITS in dimensions or table.layout.takes_dates_across
    for index, heading in enumerate(table.headings):
        if heading is None or index in table.columns:
            continue
        name = folded_heading(shown(heading))
        if has_quantities and table.unit_column is None and UNIT_HEADING.fullmatch(name):
            table.unit_column = index
        elif Dimension.MONEY in dimensions and CURRENCY_HEADING.fullmatch(name):
            table.currency_column = index
        elif table.layout.adds_up and KEY_FIGURE_HEADING.fullmatch(name):
            table.key_figure_column = index
        elif _is_price_unit(heading) and any(price in table.index_of for price in PRICES):
            table.price_unit_column = index
        elif heading in periods:
            table.period_columns.append(index)
        elif table.layout.adds_up and _is_finer(shown(heading), table):
            table.detail_columns.append(index)
        else:
            table.other_columns.append(index)


def _find_layout_columns(table: Table) -> None:
    candidates: dict[str, list[tuple[int, Column]]] = defaultdict(list)
    for index, heading in enumerate(table.headings):
        column = table.layout.column_headed(shown(heading))
        if column and (column.unit is None or column.takes(column.unit)):
            candidates[column.name].append((index, column))

    for name, rivals in candidates.items():
        if name in PRICES and len(rivals) > 1:  # alone, `price_unit` is some systems' name for the price
            rivals = [rival for rival in rivals if not _is_price_unit(table.headings[rival[0]])] or rivals
        index, column = _best_of(rivals, table)
        table.index_of[column.name] = index
        table.columns[index] = column


def _is_price_unit(heading: Value) -> bool:
    """`Price/unit` and `Price (unit)` are prices."""
    text = shown(heading)
    return bool(PRICE_UNIT_HEADING.fullmatch(folded_heading(text))) and not re.search(r"[/(\[]", text)


def _period_headings(table: Table) -> list[Value]:
    """Empty unless the table's dates go across."""
    if not table.layout.takes_dates_across:
        return []
    has_date_column = any(name in table.index_of for name in PERIOD_COLUMNS)
    if has_date_column and ("quantity" in table.index_of or "site" not in table.index_of):
        return []
    unknown = [heading for index, heading in enumerate(table.headings) if index not in table.columns]
    return _periods_among(unknown)


def _is_finer(heading: str, table: Table) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)  # LotNumber
    spaced = re.sub(r"(?i)\bp[./]o\b", "po", spaced)
    words = set(re.findall(r"[^\W\d_]+", spaced.casefold()))
    words |= {re.sub(r"(?:number|num|no|nr|id)$", "", word) for word in words}  # PONUMBER
    if "on_hand" in table.index_of and words & STOCK_WORDS:
        return not words & FIGURE_WORDS
    return bool(words & FINER_WORDS) and not words & (FIGURE_WORDS | TRACKING_WORDS)


def _best_of(rivals: list[tuple[int, Column]], table: Table) -> tuple[int, Column]:
    """A column's own name goes before a synonym. Two headings that are as good are a fault."""

    def rank(rival: tuple[int, Column]) -> int:
        index, column = rival
        heading = folded_heading(shown(table.headings[index]))
        if heading == folded_heading(column.name):
            return 0
        return 2 if heading in WEAK_SYNONYMS else 1

    best, *others = sorted(rivals, key=rank)
    for other in others:
        if rank(other) == rank(best):
            index, column = other
            message = f"gives `{column.name}` again, after column {column_letters(best[0])}; keep one"
            table.faults.append(table.heading_fault(index, message))
    return best


def _periods_among(headings: list[Value]) -> list[Value]:
    words = [each for each in headings if isinstance(each, str) and not re.search(r"\d", each)]
    periods = [
        each for each in headings if each is not None and each not in words and _is_meant_as_period(each)
    ]
    # One or two words such as `Set` and `Out` are not Portuguese months.
    months = [word for word in words if read_label(word)] if len(words) >= MIN_FOREIGN_MONTHS else []
    if len(months) < MIN_FOREIGN_MONTHS:
        months = [word for word in words if english_month(word.lower())]
    return [*periods, *months]


def _is_meant_as_period(heading: Value) -> bool:
    if isinstance(heading, date | Flawed) or read_label(heading):
        return True
    text = shown(heading)
    return bool(DATE_LIKE.match(text)) and not is_total_label(text) and not YEAR_TOTAL.fullmatch(text)


def column_under_period(table: Table, index: int, figures: Column) -> Column:
    """With the unit that the period's heading states."""
    return replace(figures, unit=unit_in_prose(shown(table.headings[index])))


def check_columns(table: Table) -> None:
    """A heading with a slip or a wrong unit is an error, since passing over it would leave a default."""
    misspelt = _refuse_near_misses(table)
    _check_period_units(table)
    for name in table.layout.needed:
        if name not in table.index_of and name not in misspelt:
            table.faults.append(Place(table, table.header_row).fault(None, f"has no column `{name}`"))


def _refuse_near_misses(table: Table) -> set[str]:
    """Gives the names of the columns that these headings were meant as."""
    absent = {
        key: column for key, column in table.layout.by_heading.items() if column.name not in table.index_of
    }
    meant = set()
    for index in table.unknown_columns:
        heading = shown(table.headings[index])
        column = table.layout.column_headed(heading)
        before_brackets = folded_heading(re.sub(r"[(\[].*", "", heading))
        if column and column.unit and column.name not in table.index_of:
            message = column.misfit(column.unit)
        elif near := get_close_matches(before_brackets, absent, n=1, cutoff=MIN_LIKENESS):
            column = absent[near[0]]
            message = near_miss_message(column.name)
        else:
            continue
        meant.add(column.name)
        table.faults.append(table.heading_fault(index, message))
    return meant


def near_miss_message(name: str) -> str:
    return f"is close to `{name}`; name it that to have it read, or something unlike it if not"


def _check_period_units(table: Table) -> None:
    for index in table.period_columns:
        unit = unit_in_prose(shown(table.headings[index]))
        if unit and Dimension.UNITS not in unit.dimensions:
            message = (
                f"is in {unit.text}, which cannot be converted; give the figures as {Dimension.UNITS.value}"
            )
            table.faults.append(table.heading_fault(index, message))
            return


def check_title_unit(table: Table) -> None:
    """A title may speak of any column, or of one that is not read, so its unit is only questioned."""
    if not _has_quantities_without_unit(table):
        return

    for title in (*table.titles, table.sheet.name):
        unit = unit_in_prose(title)
        if unit is None or unit.dimensions & {Dimension.DAYS, Dimension.FRACTION}:
            continue
        is_each = Dimension.UNITS in unit.dimensions and unit.factor == 1
        if not is_each:
            message = (
                f"{table.sheet.name} is titled {title[:80]!r}, but its quantities are read as single units. "
                f"If they are in {unit.text}, say so in their headings."
            )
            table.warnings.append(Place(table).warning("unit_in_title", message))
            return


def _has_quantities_without_unit(table: Table) -> bool:
    quantities = [column for column in table.columns.values() if column.dimension is Dimension.UNITS]
    if not quantities:
        return table.layout.takes_dates_across
    return any(column.unit is None for column in quantities)
