"""Units of measure, as headings and cells state them. Each is converted or refused, never dropped."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from functools import lru_cache


class Dimension(Enum):
    """What a figure measures, in the words of a message."""

    UNITS = "units of the part"
    MONEY = "money"
    DAYS = "calendar days"
    WORKING_DAYS = "the days that have a row in the history"
    FRACTION = "a fraction or a percentage"
    PALLETS = "pallets"
    SECONDS = "seconds"
    PLAIN = "a plain number"


# By column name. The first that matches decides.
DIMENSION_NAMES = {
    Dimension.PLAIN: r".*unit_days",
    Dimension.FRACTION: r"cv|bias|chance|service_level|.*(share|relative_gap|tolerance|targets?|_rate)",
    Dimension.MONEY: r".*(costs?|cost_per_\w+|fee|margin|absolute_gap|saving|gain)",
    Dimension.DAYS: r".*_days|days_\w+|.*_days_late|lead_days_sd",
    Dimension.PALLETS: r"max_pallets|pallets_per_truck",
    Dimension.SECONDS: r".*_seconds",
    Dimension.UNITS: (
        r".*(on_hand|quantity|forecast|builds|error_sd)|units_per_\w+"
        r"|backlog|actual|pulls|receipts|stock|in_transit|daily_demand|demand_per_day"
    ),
}


@dataclass(frozen=True)
class Unit:
    text: str  # as it was written
    dimensions: frozenset[Dimension]  # those that it can measure
    factor: Decimal = Decimal(1)  # to the unit that the contracts use
    per: tuple[str, ...] = ()
    currency: str | None = None

    @property
    def is_each(self) -> bool:
        return self.dimensions == EACH.dimensions and self.factor == 1

    @property
    def is_time(self) -> bool:
        if self.dimensions & {Dimension.DAYS, Dimension.WORKING_DAYS, Dimension.SECONDS}:
            return True
        return self.text.casefold().removeprefix("in ").strip(" .") in OTHER_SPANS_OF_TIME.split(",")

    def convert(self, figure: int | float) -> int | float:
        if self.factor == 1:
            return figure
        exact = Decimal(repr(figure)) * self.factor
        return int(exact) if exact == exact.to_integral_value() and exact.is_finite() else float(exact)


def _meaning(words: str, *dimensions: Dimension, factor: str = "1") -> dict[str, Unit]:
    return {word: Unit(word, frozenset(dimensions), Decimal(factor)) for word in words.split(",")}


EACH_WORDS = "#,unit,units,u,un,ea,each,pc,pcs,pce,piece,pieces,qty,quantity,nos,st,stk,stck,stück,ud,uds,pz"
CURRENCY_SIGNS = {
    "€": "eur",
    "£": "gbp",
    "₹": "inr",
    "us$": "usd",
    "euro": "eur",
    "euros": "eur",
    "rmb": "cny",
}
# A sign that several currencies use agrees with each of them.
SHARED_SIGNS = {"$": ("usd", "cad", "aud", "nzd", "sgd", "hkd", "mxn", "brl"), "¥": ("jpy", "cny")}
OTHER_CURRENCIES = ("eur", "gbp", "chf", "inr", "sek", "nok", "dkk", "pln", "czk", "huf", "krw", "zar")
CURRENCIES = (*SHARED_SIGNS, *SHARED_SIGNS["$"], *SHARED_SIGNS["¥"], *OTHER_CURRENCIES, *CURRENCY_SIGNS)
OTHER_SPANS_OF_TIME = "h,hr,hrs,hour,hours,stunden,mo,mth,mths,month,months,monate,year,years"
KNOWN_UNITS = {
    **_meaning(EACH_WORDS, Dimension.UNITS, Dimension.PLAIN),
    **_meaning("dozen,dozens,doz,dz", Dimension.UNITS, factor="12"),
    **_meaning(",".join(CURRENCIES), Dimension.MONEY),
    **_meaning("cent,cents,ct", Dimension.MONEY, factor="0.01"),
    **_meaning("d,day,days,tag,tage,días,dias,jours", Dimension.DAYS, Dimension.WORKING_DAYS),
    **_meaning("calendar days,cal days", Dimension.DAYS),
    **_meaning("w,wk,wks,week,weeks,wochen,semanas,semaines", Dimension.DAYS, factor="7"),
    **_meaning("working days,work days,workdays,business days,wd", Dimension.WORKING_DAYS),
    **_meaning("%,pct,percent,per cent,percentage", Dimension.FRACTION, factor="0.01"),
    **_meaning("fraction,ratio", Dimension.FRACTION),
    **_meaning("pal,plt,plts,pallet,pallets,palette,paletten,palettes", Dimension.PALLETS),
    **_meaning("s,sec,secs,second,seconds", Dimension.SECONDS),
    **_meaning("minute,minutes", Dimension.SECONDS, factor="60"),
    # These measure nothing that is planned with. They are known so that they can be refused by name.
    **_meaning("kg,kgs,g,lb,lbs,t,ton,tons,tonnes,l,litres,liters,m,m2,m3,cbm,km,miles,teu,feu"),
    **_meaning("box,boxes,bx,case,cases,cs,carton,cartons,ctn,pack,packs,pk,roll,rolls,containers,trucks"),
    **_meaning("bag,bags,drum,drums,crate,crates,reel,reels,bundle,bundles,tray,trays,pak,kar,karton,oz,gal"),
    **_meaning("kilogram,kilograms,kilo,kilos,gram,grams,pound,pounds,tonne,mt,litre,liter,metres,meters"),
    **_meaning(OTHER_SPANS_OF_TIME),
}
EACH = KNOWN_UNITS["each"]
ANY_AMOUNT = frozenset((Dimension.UNITS, Dimension.MONEY))
SCALES = {
    re.compile(
        r"\b(?:thousands?(?: of)?|tsd|k)\b|^[kt](?=eur|usd|gbp|chf|pcs)|x? ?(?:\b1[,. ']?|'|\b)000'?s?"
    ): 1000,
    re.compile(r"\b(?:millions?(?: of)?|mio|mn)\b|^m(?=eur|usd|gbp|chf|[$€£])"): 1_000_000,
}
DENOMINATORS = dict.fromkeys(EACH_WORDS.split(","), "unit") | {"d": "day", "yr": "year", "annum": "year"}
DENOMINATORS |= {"working day": "day", "box": "container", "bol": "bill", "pal": "pallet", "plt": "pallet"}
BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
UNIT_IN_PROSE = re.compile(r"[(\[]([^()\[\]]+)[)\]]|\bin +([^,;:()]+?) *(?:$|[,;:(])")


def dimension_of(column_name: str) -> Dimension:
    for dimension, names in DIMENSION_NAMES.items():
        if re.fullmatch(names, column_name):
            return dimension
    return Dimension.PLAIN


@lru_cache(maxsize=1024)
def read_unit(text: str) -> Unit | None:
    """Such as `EA`, `k€`, `in thousands` or `EUR/unit/day`. None if the text is no known unit."""
    words = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    words = re.sub(r"\bp\.? ?a\b\.?", "per year", words.removeprefix("in "))
    measure, *denominators = re.split(r" ?/ ?| ?\bper (?!cent)", words)
    per = tuple(DENOMINATORS.get(word, word) for word in denominators)

    scale = 1
    for pattern, size in SCALES.items():
        if pattern.search(measure):
            measure = pattern.sub("", measure, count=1)
            scale *= size

    measure = measure.strip(" .")
    if not measure:
        return Unit(text, ANY_AMOUNT, Decimal(scale), per) if scale > 1 or per else None

    known = KNOWN_UNITS.get(measure)
    if known is None:
        return None
    currency = CURRENCY_SIGNS.get(measure, measure) if measure in CURRENCIES else None
    return Unit(text, known.dimensions, known.factor * scale, per, currency)


def unit_in_prose(text: str) -> Unit | None:
    """As in `Demand plan (000s)` or `All figures in pallets`."""
    phrases = ("".join(groups) for groups in UNIT_IN_PROSE.findall(text[:200]))
    return next(filter(None, map(read_unit, phrases)), None)


def is_same_currency(one: str, other: str) -> bool:
    return one == other or one in SHARED_SIGNS.get(other, ()) or other in SHARED_SIGNS.get(one, ())


def without_unit(text: str) -> str:
    """Takes off a unit in brackets."""
    return BRACKETS.sub(lambda found: "" if read_unit(found[1]) else found[0], text).strip()
