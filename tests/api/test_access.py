import base64
import json
import pickle
from contextlib import closing

import pytest
import trustme

from supplyroute.store.broker import QUEUE, TASK
from tests.instances import quick
from tests.processes import Server, environment, problem_in, run, tool, until

ERP, VIEWER, STRANGER = (name.ljust(20, "x") for name in ("erp", "viewer", "stranger"))


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


def test_every_route_under_v1_needs_a_key_and_only_some_keys_write(store, tmp_path):
    (tmp_path / "keys").write_text(f"read-only {VIEWER}\n")
    (tmp_path / "part").write_text(json.dumps(quick()))
    with (
        (tmp_path / "out").open("w") as log,
        store.client(api_keys=ERP, api_keys_file=tmp_path / "keys", log=log) as api,
        store.worker(log=log),
    ):
        paths = api.get("/openapi.json").json()["paths"]
        routes = [(path, method) for path in paths for method in paths[path]]
        for path, method in routes:
            statuses = [
                api.request(method, path, headers=headers).status_code
                for headers in ({}, bearer(STRANGER), bearer(VIEWER), bearer(ERP))
            ]
            only_reads = method == "get" or path.endswith(("validate", "evaluate", "export"))
            expected = [401, 401, statuses[3] if only_reads else 403] if path.startswith("/v1") else [200] * 3
            assert (statuses[:3], statuses[3] in (401, 403)) == (expected, False), (method, path)
        assert api.get("/v1/jobs").headers["WWW-Authenticate"] == "Bearer"

        command = ("route", tmp_path / "part", "--json", "--url", api.base_url)
        assert "SUPPLYROUTE_API_KEY" in run(*command).stderr
        assert json.loads(run(*command, env=environment(api_key=ERP)).stdout)["cost"]["total"] == 10
        [job] = api.get("/v1/jobs?label=P", headers=bearer(VIEWER)).json()["jobs"]
        ended = f'"Job ended", "job_id": "{job["id"]}"'
        until(lambda: ended in (tmp_path / "out").read_text())

    text = (tmp_path / "out").read_text()
    assert not any(key in text for key in (ERP, VIEWER, STRANGER))
    story = [
        line["message"] for line in map(json.loads, text.splitlines()) if line.get("job_id") == job["id"]
    ]
    assert sorted(story) == ["Job accepted", "Job ended", "Job started"]


def test_with_no_keys_another_sites_page_cannot_post(store):
    with store.client() as api:
        problem_in(api.post("/v1/routing", json=quick(), headers={"Sec-Fetch-Site": "cross-site"}), 403)
        assert api.post("/v1/routing", json=quick(), headers={"Sec-Fetch-Site": "same-origin"}).is_success


@pytest.mark.parametrize("command", ["api", "serve"])
def test_it_will_not_listen_beyond_loopback_without_keys(command):
    # An address set aside for examples: no machine has it, so nothing is bound whatever the check says.
    arguments, settings = (command, "--host", "192.0.2.1"), environment(redis_url="unix:///none")
    refused = run(*arguments, env=settings)
    assert (refused.returncode, "SUPPLYROUTE_API_KEYS" in refused.stderr) == (2, True)
    assert "Cannot listen on 192.0.2.1" in run(*arguments, "--allow-no-keys", env=settings).stderr


def test_a_pickled_message_is_dropped_unread(store, tmp_path):
    message = {
        "body": base64.b64encode(pickle.dumps(((), {}, {}))).decode(),
        "content-type": "application/x-python-serialize",
        "content-encoding": "binary",
        "headers": {"task": TASK, "id": "1", "lang": "py"},
        "properties": {
            "body_encoding": "base64",
            "delivery_tag": "1",
            "delivery_info": {"exchange": "", "routing_key": QUEUE},
        },
    }
    store.redis.lpush(QUEUE, json.dumps(message))
    with (tmp_path / "out").open("w") as log, store.client() as api, store.worker(log=log):
        until(lambda: "Refusing to deserialize" in (tmp_path / "out").read_text())
        assert api.finish(api.submit(quick()))["state"] == "succeeded"


def test_a_password_and_tls_work_and_a_strange_certificate_does_not(tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    trustme.CA().cert_pem.write_to_path(tmp_path / "other.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(
        pem := tmp_path / "own.pem"
    )
    options = ["--port", 0, "--tls-port", "{port}", "--tls-cert-file", pem, "--tls-key-file", pem]
    options += ["--tls-auth-clients", "no", "--requirepass", "s3cret/p@ss"]
    url = "rediss://:s3cret%2Fp%40ss@127.0.0.1:{port}/2?ssl_ca_certs=" + str(tmp_path / "ca.pem")
    with (
        closing(Server(tool("redis-server"), tmp_path, options, url)) as server,
        (tmp_path / "out").open("w") as log,
    ):
        with server.client(log=log) as api, server.worker(log=log):
            assert api.finish(api.submit(quick()))["state"] == "succeeded"
        for wrong in (server.url.replace("ca.pem", "other.pem"), server.url.replace("%40ss", "")):
            known = len((tmp_path / "out").read_text())
            with server.client(redis_url=wrong, log=log) as api, server.worker(redis_url=wrong, log=log):
                assert api.get("/readyz").status_code == 503
                until(lambda known=known: "Cannot connect" in (tmp_path / "out").read_text()[known:])
    unescaped = run("worker", env=environment(redis_url="redis://:s3cret/p@ss@127.0.0.1:1/0"))
    assert "Percent-encode" in unescaped.stderr
    assert "s3cret" not in (tmp_path / "out").read_text() + unescaped.stderr
