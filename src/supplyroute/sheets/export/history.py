"""Fits and backtests as tables."""

from collections.abc import Iterator, Sequence
from typing import Any

from supplyroute.sheets.export.pages import Row, flat, notes_page, page_of, pages_if_any, with_warnings
from supplyroute.sheets.formats.saving import Page
from supplyroute.sheets.workbook.delays.cells import delay_rows
from supplyroute.sheets.workbook.layouts import DELAYS


def forecast_fit_pages(results: Sequence[Row]) -> list[Page]:
    """The first has `cv` and `bias` as the sheets `sites` and `inventory` take them."""
    fits = [({"site": fit["site"], "part": fit["part"]}, fit) for result in results for fit in result["fits"]]
    sites = [row for result in results for row in with_warnings(result, list(map(_fit_row, result["fits"])))]
    horizons = [
        names | {"day": each["day"]} | flat(each) | {"doubts": "; ".join(each["doubts"]) or None}
        for names, fit in fits
        for each in fit["horizons"]
    ]
    bands = [
        names | {"day": each["day"]} | band
        for names, fit in fits
        for each in fit["horizons"]
        for band in each.get("bands", ())
    ]
    return [
        page_of("fits", sites, at_right=("tested_",)),
        page_of("horizons", horizons, at_right=("tested_",)),
        *pages_if_any("bands", bands),
        notes_page(results),
    ]


def _fit_row(fit: Row) -> Row:
    errors = {key: _in_one_cell(value) for key, value in (fit["forecast_error"] or {}).items()}
    return {"site": fit["site"], "part": fit["part"]} | errors | flat(fit)


def _in_one_cell(value: float | list[float]) -> float | str:
    return "; ".join(f"{each:.4f}" for each in value) if isinstance(value, list) else value


def delay_fit_pages(results: Sequence[Row]) -> list[Page]:
    """The first is the sheet `delays` of a planning workbook."""
    delays = [row for result in results for row in with_warnings(result, list(_delay_rows(result)))]
    fits = [flat(fit) for result in results for fit in result["fits"]]
    tests = [test for result in results for test in result["tests"]]
    order = [*(column.name for column in DELAYS.columns), "warnings"]
    return [
        page_of(DELAYS.name, delays, order, always_shown=()),
        page_of("fits", fits),
        page_of("tests", tests, dates={"split"}),
        notes_page(results),
    ]


def _delay_rows(result: Row) -> Iterator[Row]:
    for fit in result["fits"]:
        names = {key: fit[key] for key in ("port", "site", "mode", "route", "carrier")}
        yield from (names | figures for figures in delay_rows(fit["delay"]))


def shortage_fit_pages(results: Sequence[Row]) -> list[Page]:
    points = [
        flat(each) | {f"{end}_rate": (each["rates"] or {}).get(end) for end in ("lowest", "highest")}
        for result in results
        for each in result["observations"]
    ]
    fits = [row for result in results for row in with_warnings(result, [flat(result)])]
    return [page_of("fit", fits), page_of("observations", points), notes_page(results)]


def backtest_pages(results: Sequence[Row]) -> list[Page]:
    replays, compared, enacted = list[Row](), list[Row](), list[Row]()
    for result in results:
        part = {"part": result["part"]}
        replays += with_warnings(result, [part | {"policy": "nothing"} | result["do_nothing"]])
        for each in (*result["optimiser"], *result["rule"]):
            replays.append(part | _policy(each) | each["cost"] | {"moves": each["moves"]})
        if hindsight := result.get("hindsight"):
            figures = {key: hindsight[key] for key in ("moves", "lower_bound")}
            replays.append(part | _policy(hindsight) | hindsight["cost"] | figures)
        for each in result["at_equal_shortage"]:
            figures = flat(each) | {"saving": None, "saving_share": each["saving"]}
            compared.append(part | each["thresholds"] | figures)
        for each in (*result["optimiser"], result["best_rule"]):
            enacted += [part | _policy(each) | flat(move) for move in each["enacted"]]
    lateness = [{"part": each["part"]} | each["lateness"] for each in results if each.get("lateness")]
    return [
        page_of("replays", replays),
        page_of("at_equal_shortage", compared),
        page_of("enacted", enacted),
        *pages_if_any("lateness", lateness),
        notes_page(results),
    ]


def _policy(replay: Row) -> dict[str, Any]:
    return {
        "policy": replay["policy"],
        "shortage_cost": replay["shortage_cost"],
        **(replay["thresholds"] or {}),
    }
