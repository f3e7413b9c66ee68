"""Reads one cell as what its column holds."""

import json
import re
import unicodedata
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

from supplyroute.contracts.base.fields import WEEKDAYS
from supplyroute.sheets.cells import Flawed, Formatted, NoValue, Unreadable, Value, shown
from supplyroute.sheets.parsing.dates import date_readings
from supplyroute.sheets.parsing.numbers import FULL_WIDTH, number_readings
from supplyroute.sheets.parsing.period_labels import read_label
from supplyroute.sheets.parsing.placeholders import is_no_date, is_placeholder, is_remark
from supplyroute.sheets.tables.columns import NAMED_THINGS, Column
from supplyroute.sheets.tables.conventions import Conventions
from supplyroute.sheets.tables.figures import EXCEL_DIGITS, Figures
from supplyroute.sheets.tables.table import Place

NO_ITEMS = "none"
LONGEST_REMARK = 200
TRACKING_SHEETS = ("containers", "transfers")
TRACKED_DATES = ("_eta", "docked", "arrived")
FLAGS = dict.fromkeys(("true", "yes", "y", "1"), True) | dict.fromkeys(("false", "no", "n", "0"), False)
DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
SHORTENED = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d\d")
DATE_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")  # Excel's count of days
AS_TEXT = "format the column as Text and type it again"
INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))

CellMeaning = Callable[[Value, Place], Any]


def folded_name(name: str) -> str:
    """The same for spellings that differ only in case, width, spacing or invisible characters."""
    if name.isascii():
        return " ".join(name.lower().split())
    plain = name.translate(INVISIBLE).translate(FULL_WIDTH)
    return " ".join(unicodedata.normalize("NFC", plain).casefold().split())


class Values:
    """Reads the cells of one file, and keeps the first spelling of each name in it."""

    def __init__(self, conventions: Conventions) -> None:
        self.conventions = conventions
        self.figures = Figures(conventions)
        self._spellings: dict[tuple[str, str], str] = {}
        self._unpunctuated: dict[tuple[str, str], str] = {}

    def read(self, value: Value, column: Column, place: Place) -> Any:
        """As JSON would have it."""
        return self.column_reader(column)(value, place)

    def column_reader(self, column: Column) -> CellMeaning:
        """As `read`, for one column of one table. Most values repeat another, whose meaning is kept."""
        known: dict[tuple[type, Value], Any] = {}  # by type too, since 1 equals True
        row_factors = self.figures.row_factors
        may_keep = column.content != "json"  # a list may be changed later

        def one(value: Value, place: Place) -> Any:
            if not may_keep or (row_factors and (place.table, place.row) in row_factors):
                return self._one(value, column, place)
            key = (type(value), value)
            meaning = known.get(key)
            if meaning is None:
                meaning = known[key] = self._one(value, column, place)
            return meaning

        def several(value: Value, place: Place) -> list[Any]:
            if isinstance(value, Flawed):
                raise Unreadable(value.reason)
            if isinstance(value, str) and value.casefold() == NO_ITEMS:
                return []
            if column.content == "weekday":
                return _weekdays(shown(value))
            return [one(item, place) for item in _items(value, column)]

        return several if column.is_list else one

    def spelling(self, thing: str, name: str) -> str | None:
        """How the file first wrote this name of a site, a part or the like. None if it has not yet."""
        return self._spellings.get((thing, folded_name(name)))

    def _one(self, value: Value, column: Column, place: Place) -> Any:
        if column.content == "remark":  # it changes no plan, so nothing in it is a reason to refuse one
            return "" if isinstance(value, Flawed) else shown(value).strip()[:LONGEST_REMARK]
        if isinstance(value, Flawed):
            raise Unreadable(value.reason)
        match column.content:
            case "number" | "whole":
                return self.figures.read(value, column, place)
            case "date":
                if column.name.endswith(TRACKED_DATES) and is_remark(value):
                    raise NoValue("should be a date")
                return self.day(value, place).isoformat()
            case "text":
                return self._name(_text(value), column, place)
            case "word":
                word = shown(value).casefold()
                return word if column.name == "kind" else re.sub(r"[\s-]+", "_", word)
            case "flag":
                return _flag(shown(value))
            case "period" if is_no_date(value) and read_label(value) is None:
                raise NoValue("should be a date")
            case "json":
                return _json(shown(value))
        return value

    def _name(self, text: str, column: Column, place: Place) -> str:
        """In the spelling that the file first gave it."""
        thing = NAMED_THINGS.get(column.name, "")
        is_tracked = place.table.layout.name in TRACKING_SHEETS and column.name != "part"
        if is_tracked and is_placeholder(text) and not self.spelling(thing, text):
            raise NoValue("should be a name")
        if not thing:
            return text

        key = (thing, folded_name(text))
        if key not in self._spellings:
            self._spellings[key] = text
            self._question_stray_punctuation(thing, text, place)
        return self._spellings[key]

    def _question_stray_punctuation(self, thing: str, name: str, place: Place) -> None:
        """Where no sheet lists the sites or stores, a slip would make a new one unseen."""
        earlier = self._unpunctuated.setdefault((thing, folded_name(name).strip(" .,;:")), name)
        if earlier != name:
            message = (
                f"{place.table.sheet.name} has the {thing} {name!r}, which is kept apart from "
                f"{earlier!r}. If they are the same, write it one way."
            )
            self.conventions.warn(place, "names_alike", message)

    def day(self, value: Value, place: Place) -> date:
        if is_no_date(value):
            raise NoValue("stands for no date, and one is required here")
        if isinstance(value, date):
            self.conventions.check_date_cell(value, place)
            return value

        text = shown(value)
        if DATE_SERIAL.fullmatch(text):
            raise Unreadable("is a number, perhaps a date that lost its format; format the column as Date")
        return self.conventions.day(text, place)


def _text(value: Value) -> str:
    if isinstance(value, Formatted):
        value = value.number
    if isinstance(value, date):
        raise Unreadable(f"is a date, which Excel may have made of a name; {AS_TEXT}")
    if isinstance(value, int | float) and not isinstance(value, bool):
        if value % 1 or abs(value) >= 10**EXCEL_DIGITS:
            raise Unreadable(f"is held as a number, which may have lost digits; {AS_TEXT}")
        return str(int(value))

    text = shown(value)
    if SHORTENED.fullmatch(text):
        raise Unreadable(f"is a long number that Excel has shortened, losing digits; {AS_TEXT}")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(INVISIBLE))
    return text.strip()


def _flag(text: str) -> bool:
    flag = FLAGS.get(text.casefold())
    if flag is None:
        raise Unreadable("should be yes or no")
    return flag


def _items(value: Value, column: Column) -> Sequence[Value]:
    """The items of a list that is typed into one cell."""
    if not isinstance(value, str):
        return [value]
    if value.startswith("["):  # for names that hold a separator
        return [str(item) for item in _json(value)]
    if column.content == "text":
        return _split(value, r"[;,|\n]")

    # A space or a comma may be inside a date or a number, so it splits only what does not read as one.
    readings = date_readings if column.content == "date" else number_readings
    items = _split(value, r"[;|\n]")
    for separator in (r",?\s+", ","):
        if all(map(readings, items)):
            break
        pieces: list[str] = []
        for item in items:
            pieces += [item] if readings(item) else re.split(separator, item)
        items = pieces
    return items


def _split(text: str, separator: str) -> list[str]:
    return list(filter(None, map(str.strip, re.split(separator, text))))


def _json(text: str) -> list[Any]:
    try:
        items = json.loads(text)
    except (ValueError, RecursionError):
        items = None
    if not isinstance(items, list):
        raise Unreadable("should be a list in JSON")
    return items


def _weekdays(text: str) -> list[str]:
    text = text.casefold()
    if text in ("daily", "all"):
        return list(WEEKDAYS)

    text = re.sub(r"\s*(?:[-\u2013]| to )\s*", "-", text)
    days: list[str] = []
    for item in _split(text, r"[\s,;|/+&.]+"):
        numbers = [_weekday(name) for name in item.split("-")]
        if len(numbers) == 2:  # a range, which may run over the weekend
            first, last = numbers
            length = (last - first) % 7 + 1
            numbers = [(first + step) % 7 for step in range(length)]
        days += [WEEKDAYS[number] for number in numbers]
    return days


def _weekday(name: str) -> int:
    for number, day in enumerate(DAY_NAMES):
        if len(name) >= 2 and day.startswith(name):
            return number
    raise Unreadable("should be days of the week, such as Mon-Fri or Mon, Thu")
