"""The console's Today in Chromium, on the second morning of many parts.

Usage: python -m benchmarks.today [--parts 1000] [--baseline 1c3a4db]
"""

import argparse
import copy
import random
import shutil
import statistics
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from datetime import date, timedelta
from pathlib import Path

import httpx
from playwright.sync_api import Page, sync_playwright

from benchmarks.earlier import python_of
from benchmarks.morning import WORKERS, Figures, print_table
from benchmarks.service import service
from benchmarks.synthetic import routing
from benchmarks.worldwide import Json, day

# The page is measured and not the plans, so each gets only a moment's search.
OPTIONS = {"time_limit_seconds": 0.03}
BASELINE_OPTIONS = {"time_limit_seconds": 0.1}  # it takes longer to find as many moves
REPEATS = 3
SLIP_DAYS = 4
PATIENCE_MS = 300_000
SETTLED = "main:has(h1):not(:has(.loading))"
# Resolves once the frame after the next has begun, and so once what the page now holds is on the screen.
PAINTED = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


def first_morning(seed: int) -> Json:
    """Each part has a map of its own, so it shares no container and no milk run with another."""
    part = routing(seed) | {"milk_runs": []}
    for box in part["containers"]:
        box |= {
            "id": f"{seed}/{box['id']}",
            "bol": f"{seed}/{box['bol']}",
            "vessel": f"V{box['port_eta'][5:]}",
        }
    return part


def second_morning(yesterday: Json) -> Json:
    """A day's demand has gone, one vessel has slipped, and one part in ten has a higher forecast."""
    part = copy.deepcopy(yesterday) | {"as_of": day(1), "horizon_days": yesterday["horizon_days"] - 1}
    rises = random.Random(part["part"]["id"]).random() < 0.1
    landed = [box for box in part["containers"] if box["site_eta"] < day(1)]
    part["containers"] = [box for box in part["containers"] if box not in landed]

    for site in part["sites"]:
        received = sum(box["quantity"] for box in landed if box["site"] == site["id"])
        site["on_hand"] += received - site["forecast"].pop(day(0))
        site["forecast_error"]["cv"].pop()
        if rises:
            site["forecast"] = {when: round(1.3 * units) for when, units in site["forecast"].items()}
    for box in part["containers"]:
        if box["port_eta"] == day(5):
            for key in ("port_eta", "site_eta"):
                box[key] = str(date.fromisoformat(box[key]) + timedelta(SLIP_DAYS))
    return part


def plan(client: httpx.Client, parts: list[Json], brief: Json) -> None:
    """A part whose moment is over before its search has begun fails, and is given longer."""
    for options in (brief, {"work_limit": 1}):
        instances = [part | {"options": options} for part in parts]
        batch = client.post("/v1/batches", json={"instances": instances}).raise_for_status().json()
        items = client.get(f"/v1/batches/{batch['id']}", params={"wait": 3600}).json()["items"]
        errors = [item["error"] or item["job"]["error"] for item in items]
        parts = [part for part, error in zip(parts, errors, strict=True) if error]
        if not parts:
            return
    raise RuntimeError(next(filter(None, errors)))


def seconds(page: Page, act: Callable[[], object], until: str) -> float:
    """From the act until that selector is on the screen."""
    began = time.monotonic()
    act()
    page.wait_for_function("(selector) => document.querySelector(selector)", arg=until)
    page.evaluate(PAINTED)
    return time.monotonic() - began


def use_today(page: Page, part: str) -> Figures:
    """What every release can do."""
    decisions = "[aria-label=Decisions] tbody"
    find = page.get_by_label("Find")
    only_that_part = f"{decisions}:not(:has(tr:nth-child(100)))"

    figures = {"Open Today (s)": seconds(page, lambda: page.goto("/"), decisions)}
    figures["Then its changes (s)"] = seconds(page, lambda: None, SETTLED)
    figures["Find a part (s)"] = seconds(page, lambda: find.fill(part), only_that_part)
    enact = page.locator(f"{decisions} button:text-is('Enact')").first
    figures["Enact a move (s)"] = seconds(page, enact.click, f"{decisions} .badge.good")
    figures["Open its part (s)"] = seconds(page, page.locator(f"{decisions} a").first.click, ".grid")
    figures["Go back to Today (s)"] = seconds(page, page.go_back, decisions)
    page.locator(SETTLED).wait_for()
    page.goto("about:blank")
    return figures


def finish_the_morning(page: Page) -> Figures:
    """Enacts all that is due, and gets the carrier's sheet."""
    page.goto("/")
    page.locator(SETTLED).wait_for()
    page.keyboard.press("d")
    page.locator("button:text-is('Enact the chosen'):enabled").wait_for()
    page.keyboard.press("Shift+E")
    moves = int(page.get_by_role("dialog").get_by_role("heading").inner_text().split()[1].replace(",", ""))
    done = ".toolbar button.primary:disabled"
    figures = {
        "Moves due": moves,
        "Enact them all (s)": seconds(page, lambda: page.keyboard.press("Enter"), done),
    }

    began = time.monotonic()
    with page.expect_download():
        page.keyboard.press("c")
    return figures | {"Get their carrier's sheet (s)": time.monotonic() - began}


def measure(python: Path, mornings: list[list[Json]], options: Json) -> tuple[Figures, Figures]:
    """With the figures of enacting many at once, if that release can."""
    with service(WORKERS, python) as client, sync_playwright() as playwright:
        for parts in mornings:
            plan(client, parts, options)
        rows = client.get("/v1/worklist").json()["worklist"]
        due = list(dict.fromkeys(row["part"] for row in rows if not row["decision"]["days_to_act"]))

        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(base_url=str(client.base_url), viewport={"width": 1366, "height": 768})
        page.set_default_timeout(PATIENCE_MS)
        first_look = seconds(page, lambda: page.goto("/"), SETTLED)
        page.goto("about:blank")
        runs = [use_today(page, part) for part in due[-REPEATS:]]
        medians = {name: statistics.median(run[name] for run in runs) for name in runs[0]}
        figures = {"Decisions": len(rows), "The first look of the morning, with its changes (s)": first_look}
        return figures | medians, finish_the_morning(page) if len(mornings) > 1 else {}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.today", description=__doc__.splitlines()[0])
    parser.add_argument("--parts", type=int, default=1000)
    parser.add_argument("--baseline", metavar="COMMIT", help="build this commit, and measure it too")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep that build here, or reuse it")
    given = parser.parse_args()

    yesterday = list(map(first_morning, range(given.parts)))
    today = list(map(second_morning, yesterday))
    columns = {}
    with ExitStack() as builds:
        if given.baseline:  # which takes no notice of yesterday, nor of a vessel's name
            unnamed = copy.deepcopy(today)
            for box in (box for part in unnamed for box in part["containers"]):
                del box["vessel"]
            python = builds.enter_context(python_of(given.baseline, given.keep))
            columns[given.baseline], _ = measure(python, [unnamed], BASELINE_OPTIONS)
        columns["Now"], at_once = measure(Path(sys.executable), [yesterday, today], OPTIONS)
    print_table("today", columns)
    print_table("at once", {"Now": at_once})


if __name__ == "__main__":
    main()
