"""How far a figure may go before it is questioned. Each limit is far outside ordinary data."""

from math import inf
from typing import NamedTuple


class Limit(NamedTuple):
    """`finding` words a figure that is out of range, and `advice` names the usual cause."""

    finding: str
    advice: str
    min: float = -inf
    max: float = inf


AS_FRACTION = "It is a fraction: 20% is written 0.2"
UNIT = "Check its unit and its decimal point"
IN_DAYS = "Check that it is in days"

CV = Limit("is {}, an error far larger than the forecast itself", AS_FRACTION, max=1.5)
BIAS = Limit("is {}, so demand would be nothing like the forecast", AS_FRACTION, min=-0.7, max=0.7)
RATE = Limit("is {}, which looks like a percentage", AS_FRACTION, max=0.99)
TOLERANCE = Limit("is {}, which looks like a percentage", AS_FRACTION, max=0.5)
SERVICE = Limit("is {}, so most demand would wait", "It is the share served: 95% is written 0.95", min=0.5)
DAILY_ERROR = Limit("is {} times the daily demand", "It is a standard deviation, in units a day", max=3)
LEAD_ERROR = Limit("is {} times the lead time", "It is a standard deviation, in days", max=1.5)
DISPERSION = Limit("is {}, as if orders came hundreds at a time", "It is a ratio, not a variance", max=200)

STOCK = Limit("is {} days of demand", "Check its unit, and that of the demand", max=730)
OWED = Limit("is {} days of the forecast", "Check its unit, and that of the forecast", max=180)
SHORTFALL = Limit(
    "brings the part's demand to {} times all its stock and inbound supply",
    "Check its unit and its period, and that no supply is missing",
    max=10,
)
MISMATCH = Limit("comes to {} times its forecast", "Check the units and periods of both", min=0.25, max=4)
SPIKE = Limit("is {} times the usual peak of its series", "Check for a slipped digit or a total", max=8)
OUTLIER = Limit("is {} times the highest of its like", UNIT, max=25)
LUMP = SPIKE._replace(max=20)  # for demand that is lumpy by nature
SPARE_OUTLIER = OUTLIER._replace(max=1000)  # spares range from screws to engines
SITE_RATE = Limit("is {} times the part's", UNIT, max=100)
SHORTAGE_RATE = Limit(
    "is {} times the cost of the dearest truck, box or load", "It is money for one unit and one day", max=100
)
PALLETS = Limit("is {}, more than any truck holds", "It counts pallets, not units", max=150)

NOTICE = Limit("is {} days", IN_DAYS, max=60)
INLAND = Limit("means {} days on the way overland", "Check it against the route", max=90)
VOYAGE = Limit("means {} days on the way", IN_DAYS, max=150)
INTERVAL = Limit("is {} days, which is over a year", IN_DAYS, max=366)

LATE_SHARE = Limit(
    "has a late share of {}, so hardly any would be on time",
    "Check that it is not the share on time",
    max=0.9,
)
MEAN_DELAY = Limit(
    "is {} days for a late one, on average", "It is the days late, not the days on the way", max=30
)
DAYS_LATE = Limit("gives a chance to {} days late", IN_DAYS, min=-30, max=180)

DUE_DATE = Limit("is {} days from as_of", "Check its year", min=-270, max=270)
STRAY_DATE = Limit("is {} days from the other dates", "Check its year", max=270)
