"""Stock targets and service-parts levels as tables."""

from collections.abc import Sequence
from typing import Any

from supplyroute.sheets.export.pages import Row, flat, notes_page, page_of, pages_if_any, with_warnings
from supplyroute.sheets.formats.saving import Page

FROM_TESTS = ("recommended_reorder_point", "tested_", "mean_tested_", "held_back_")


def stock_target_pages(results: Sequence[Row]) -> list[Page]:
    suppliers = [
        ({"part": each["part"], "supplier": own["id"]}, own) for each in results for own in each["suppliers"]
    ]
    targets = [
        row for each in results for row in with_warnings(each, [{"part": each["part"]} | _policy(each)])
    ]
    days = [names | flat(day) | day["breakdown"] for names, own in suppliers for day in own["days"]]
    tests = [
        names | {"days": test["days"], "is_asked_for": each is test} | flat(each)
        for names, own in suppliers
        if (test := own.get("held_back"))
        for each in (test, *test["curve"])
    ]
    return [
        page_of("targets", targets, at_right=FROM_TESTS),
        page_of("suppliers", [names | _policy(own) for names, own in suppliers], at_right=FROM_TESTS),
        page_of("days", days, at_right=FROM_TESTS),
        page_of("orders", [names | order for names, own in suppliers for order in own["orders"]]),
        page_of(
            "scenarios", [{"part": each["part"]} | saving for each in results for saving in each["scenarios"]]
        ),
        *pages_if_any("held_back", tests),
        notes_page(results),
    ]


def _policy(policy: Row) -> dict[str, Any]:
    """The reorder point to use is the tested one, if there is a history."""
    tested = policy.get("tested") or {}
    test = policy.get("held_back") or {}
    row = {"recommended_reorder_point": (tested or policy)["reorder_point"]}
    row |= {key: value for key, value in flat(policy).items() if key not in ("id", "seconds")}
    row |= {f"tested_{key}": value for key, value in flat(tested).items()}
    row |= {f"held_back_{key}": test.get(key) for key in ("achieved", "margin", "formula_achieved")}
    for key, ending in (("days_of_supply", "days"), ("breakdown", "units"), ("breakdown_percent", "percent")):
        row |= {f"{name}_{ending}": value for name, value in (policy[key] or {}).items()}
    return row


def service_parts_pages(results: Sequence[Row]) -> list[Page]:
    stores = [({"store": store["id"]}, store) for result in results for store in result["stores"]]
    classes = [
        names
        | {"class": name, "target": store["targets"][name], "fill_rate": rate}
        | _held_back((store.get("held_back") or {}).get("classes", {}).get(name))
        for names, store in stores
        for name, rate in store["fill_rates"].items()
    ]
    tests = [
        names | each for names, store in stores for each in (store.get("held_back") or {}).get("curve", ())
    ]
    stock = list[Row]()
    for result in results:
        levels = [{"store": store["id"]} | part for store in result["stores"] for part in store["parts"]]
        stock += with_warnings(result, levels)
    return [
        page_of("stock", stock),
        page_of(
            "stores",
            [
                names
                | flat(store)
                | {"id": None}
                | _held_back(store.get("held_back"))
                | (store.get("learned") or {})
                for names, store in stores
            ],
        ),
        page_of("classes", classes),
        page_of(
            "curve",
            [
                names | {"target": point["target"]} | point
                for names, store in stores
                for point in store["curve"]
            ],
        ),
        *pages_if_any("held_back", tests),
        notes_page(results),
    ]


def _held_back(test: Row | None) -> dict[str, Any]:
    return {f"held_back_{key}": value for key, value in flat(test or {}).items()}
