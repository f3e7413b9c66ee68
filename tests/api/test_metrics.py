import json
import math
import re
import signal
from pathlib import Path

import httpx
import pytest
import yaml

from tests.api.erp.receiver import SECRET
from tests.instances import endless, quick
from tests.processes import Process, free_port, tool, until

ROOT = Path(__file__).parents[2]


def test_each_event_counts_once_and_every_replica_says_the_same(store):
    with store.client() as api, store.client() as other:
        waiting = [api.submit(quick("secret-part")), other.submit(endless(seconds=0.6))]
        assert (api.metric("queue_depth"), api.metric("workers")) == (2, 0)
        with store.worker(slots=2) as worker:
            results = [other.finish(job)["result"] for job in waiting]
            assert other.submit(quick("secret-part"))["cached"]
            api.first_plan(api.submit(endless("handed back")))
            assert [api.metric(name) for name in ("workers", "worker_slots", "jobs_running")] == [1, 2, 1]
            worker.popen.send_signal(signal.SIGTERM)
            worker.popen.wait(60)

        for replica in (api, other):
            series = {"kind": "routing", "solver": "highs"}
            for name, field in (("solve_seconds", "seconds"), ("solve_gap_ratio", "gap")):
                values = [result[field] for result in results]
                assert replica.metric(f"{name}_sum", **series) == pytest.approx(sum(values), abs=1e-6)
                for bound in ("0.1", "0.5", "+Inf"):
                    within = sum(value <= float(bound) for value in values)
                    assert replica.metric(f"{name}_bucket", le=bound, **series) == within
            assert [
                replica.metric("solves_total", stop_reason="time_limit"),
                replica.metric("cache_hits_total"),
                replica.metric("submissions_total"),
                replica.metric("jobs_ended_total", state="succeeded"),
                replica.metric("queue_wait_seconds_count"),
                replica.metric("retries_total", reason="handed_back"),
                replica.metric("workers"),
            ] == [1, 1, 4, 3, 3, 1, 0]
        text = other.get("/metrics").text
        assert ("secret-part" in text, waiting[0]["id"] in text) == (False, False)

        store.process.kill()
        api.get("/v1/jobs")
        assert "supplyroute_store_up 0" in api.get("/metrics").text
        assert api.metric("http_request_seconds_count", route="/v1/jobs", status="503") == 1


def test_prometheus_scrapes_two_replicas_and_every_dashboard_query_has_data(store, tmp_path):
    binary, address = tool("prometheus"), f"127.0.0.1:{free_port()}"
    dashboard = json.loads((ROOT / "k8s/monitoring/dashboard.json").read_text())
    rules = ROOT / "k8s/monitoring/rules.yaml"
    # Only a worker sends events, and this one does not know the endpoint.
    webhooks = json.dumps({"erp": {"url": f"http://{address}", "secrets": [SECRET]}})
    with store.client(webhooks=webhooks) as api, store.client() as other, store.worker():
        config = yaml.safe_load((ROOT / "compose/prometheus.yaml").read_text())
        config["global"]["scrape_interval"], config["rule_files"] = "200ms", [str(rules)]
        targets = [client.base_url.netloc.decode() for client in (api, other)]
        config["scrape_configs"][0]["static_configs"] = [{"targets": targets}]
        (tmp_path / "config").write_text(yaml.safe_dump(config))
        options = {"config.file": tmp_path / "config", "storage.tsdb.path": tmp_path / "tsdb"}
        options |= {"web.listen-address": address, "log.level": "error"}

        def values(query):
            query = re.sub(r"\$__\w+", "5m", query).replace("$kind", ".*")
            try:
                answer = httpx.get(f"http://{address}/api/v1/query", params={"query": query}, trust_env=False)
            except httpx.TransportError:
                return []
            assert answer.status_code in (200, 503), answer.text
            found = answer.json()["data"]["result"] if answer.is_success else []
            return [value for series in found if not math.isnan(value := float(series["value"][1]))]

        with Process(binary, *(f"--{name}={value}" for name, value in options.items())):
            until(lambda: values("up") == [1, 1])
            for count, client in enumerate((api, other, api), 1):
                client.finish(client.submit(quick(f"part {count}")))
                farm_sum = "sum(max by (kind, solver) (supplyroute_solve_seconds_count))"
                assert until(lambda count=count, farm_sum=farm_sum: values(farm_sum) == [count])

            queries = {target["expr"] for panel in dashboard["panels"] for target in panel["targets"]}
            assert len(queries) > 15
            for query in queries:
                assert until(lambda query=query: values(query)), query
            # Counted over both replicas it would be six.
            assert values(dashboard["panels"][0]["targets"][0]["expr"]) == [3]
            for name in set(re.findall(r"supplyroute_\w+", rules.read_text())):
                assert values(name), name
