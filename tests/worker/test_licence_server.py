"""Real Gurobi, with a token server on loopback that takes connections and never answers."""

import socket

import pytest

from tests.instances import quick, two_parts

AUTO = {"options": {"solver": "auto"}}


@pytest.fixture
def silent_server(tmp_path, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        (tmp_path / "gurobi.lic").write_text(f"TOKENSERVER=127.0.0.1\nPORT={listener.getsockname()[1]}\n")
        monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
        yield


def codes(job):
    return [warning["code"] for warning in job["result"]["warnings"]]


def test_auto_goes_on_with_highs_and_gurobi_by_name_fails(silent_server, store):
    with store.client() as api, store.worker():
        document = quick() | AUTO
        for _ in range(2):
            job = api.finish(api.submit(document))
            assert (job["state"], job["cached"], job["result"]["solver"]) == ("succeeded", False, "highs")
            assert (job["result"]["cost"]["total"], codes(job)) == (10, ["gurobi_unavailable"])

        parent = api.finish(api.submit(two_parts() | AUTO, "prioritization"))
        assert codes(parent).count("gurobi_unavailable") == 1
        assert not store.redis.exists(f"supplyroute:cached:{parent['input_hash']}")

        document["options"] = {"solver": "gurobi", "time_limit_seconds": 2}
        failed = api.finish(api.submit(document))
        assert (failed["state"], failed["result"]) == ("failed", None)
        assert failed["error"]["detail"].startswith("Gurobi's licence server has not answered in time.")
