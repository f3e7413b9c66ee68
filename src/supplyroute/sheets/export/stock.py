"""Stock targets and service-parts levels as tables."""

from collections.abc import Sequence
from typing import Any

from supplyroute.sheets.export.pages import Row, flat, notes_page, page_of, with_warnings
from supplyroute.sheets.formats.saving import Page


def stock_target_pages(results: Sequence[Row]) -> list[Page]:
    suppliers = [
        ({"part": each["part"], "supplier": own["id"]}, own) for each in results for own in each["suppliers"]
    ]
    targets = [
        row for each in results for row in with_warnings(each, [{"part": each["part"]} | _policy(each)])
    ]
    return [
        page_of("targets", targets),
        page_of("suppliers", [names | _policy(own) for names, own in suppliers]),
        page_of(
            "days", [names | flat(day) | day["breakdown"] for names, own in suppliers for day in own["days"]]
        ),
        page_of("orders", [names | order for names, own in suppliers for order in own["orders"]]),
        page_of(
            "scenarios", [{"part": each["part"]} | saving for each in results for saving in each["scenarios"]]
        ),
        notes_page(results),
    ]


def _policy(policy: Row) -> dict[str, Any]:
    row = {key: value for key, value in flat(policy).items() if key not in ("id", "seconds")}
    for key, ending in (("days_of_supply", "days"), ("breakdown", "units"), ("breakdown_percent", "percent")):
        row |= {f"{name}_{ending}": value for name, value in (policy[key] or {}).items()}
    return row


def service_parts_pages(results: Sequence[Row]) -> list[Page]:
    stores = [({"store": store["id"]}, store) for result in results for store in result["stores"]]
    classes = [
        names | {"class": name, "target": store["targets"][name], "fill_rate": rate}
        for names, store in stores
        for name, rate in store["fill_rates"].items()
    ]
    stock = list[Row]()
    for result in results:
        levels = [{"store": store["id"]} | part for store in result["stores"] for part in store["parts"]]
        stock += with_warnings(result, levels)
    return [
        page_of("stock", stock),
        page_of("stores", [names | flat(store) | {"id": None} for names, store in stores]),
        page_of("classes", classes),
        page_of(
            "curve",
            [
                names | {"target": point["target"]} | point
                for names, store in stores
                for point in store["curve"]
            ],
        ),
        notes_page(results),
    ]
