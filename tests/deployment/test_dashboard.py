"""The dashboard's counts, asked of a real Prometheus as Grafana asks, on a history whose events are known."""

import json
import math
import subprocess
from collections import Counter
from contextlib import suppress
from pathlib import Path

import httpx
import pytest

from tests.processes import PATIENCE_SECONDS, Process, free_port, tool, until

DASHBOARD = Path(__file__).parents[2] / "k8s/monitoring/dashboard.json"
START = 1_700_006_400  # on the hour; other times are seconds from it
END = 3600
SCRAPE_SECONDS = 15

# When each replica was scraped. None was from 1800 to 2400.
SCRAPED = {"a": range(2, 1800), "b": range(9, 900), "c": range(2400, END)}
# The farm has had 40 before. Most fall at a minute's edge, and two while nothing is scraped.
EARLIER_EVENTS = 40
EVENTS = (119, 240, 330, 599, 1259, 1900, 2000, 2999)
FARM_SERIES = {
    "jobs_ended_total": 'kind="routing",state="failed"',
    "solves_total": 'kind="routing",stop_reason="time_limit"',
    "retries_total": 'kind="routing",reason="worker_lost"',
}
# A replica's series for a status begins with its first such answer.
REFUSALS = {"a": (300, 301, 1019), "b": (700,), "c": (2500,)}


def history():
    for replica, seconds in SCRAPED.items():
        times = seconds[::SCRAPE_SECONDS]
        for name, labels in FARM_SERIES.items():
            for time in times:
                count = EARLIER_EVENTS + sum(event <= time for event in EVENTS)
                yield f'supplyroute_{name}{{{labels},instance="{replica}"}} {count} {START + time}'

        labels = f'route="/v1/routing",status="503",instance="{replica}"'
        for time in times:
            if count := sum(refusal <= time for refusal in REFUSALS[replica]):
                yield f"supplyroute_http_request_seconds_count{{{labels}}} {count} {START + time}"
    yield "# EOF\n"


@pytest.fixture(scope="module")
def prometheus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prometheus")
    (folder / "history").write_text("\n".join(history()))
    (folder / "prometheus.yml").touch()
    load = [tool("promtool"), "tsdb", "create-blocks-from", "openmetrics", "history", "data"]
    subprocess.run(load, cwd=folder, check=True, capture_output=True)

    def is_ready():
        with suppress(httpx.TransportError):
            return client.get("/-/ready").is_success

    address = f"127.0.0.1:{free_port()}"
    # Debian's build would look in /etc and /var.
    options = ["--config.file=prometheus.yml", "--storage.tsdb.path=data", "--log.level=error"]
    with (
        Process(tool("prometheus"), f"--web.listen-address={address}", *options, cwd=folder),
        httpx.Client(base_url=f"http://{address}", timeout=PATIENCE_SECONDS, trust_env=False) as client,
    ):
        until(is_ready)
        yield client


def bars(prometheus, title, step):
    """The panel's values that are not zero, by the time at which their interval ends."""
    (panel,) = [each for each in json.loads(DASHBOARD.read_text())["panels"] if each["title"] == title]
    query = panel["targets"][0]["expr"].replace("$kind", ".*")
    query = query.replace("$__interval", f"{step}s").replace("$__range", f"{step}s")
    terms = {"query": query, "start": START + step, "end": START + END, "step": step}
    (series,) = prometheus.get("/api/v1/query_range", params=terms).json()["data"]["result"]
    return {time - START: float(value) for time, value in series["values"] if float(value)}


@pytest.mark.parametrize("step", [60, 300, END])
@pytest.mark.parametrize("title", ["Jobs by final state", "Stop reasons", "Retries", "Jobs ended"])
def test_each_of_the_farms_events_is_counted_once_when_it_is_first_scraped(prometheus, title, step):
    scrapes = sorted(time for seconds in SCRAPED.values() for time in seconds[::SCRAPE_SECONDS])
    seen_at = [next(time for time in scrapes if time >= event) for event in EVENTS]
    assert bars(prometheus, title, step) == Counter(math.ceil(time / step) * step for time in seen_at)


@pytest.mark.parametrize("step", [60, 300, END])
def test_a_replicas_first_refusal_is_counted_too(prometheus, step):
    assert sum(bars(prometheus, "Requests", step).values()) == sum(map(len, REFUSALS.values()))
