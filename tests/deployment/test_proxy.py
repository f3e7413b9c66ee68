"""The service behind a real nginx, set up as the manual says."""

import json
import re
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import httpx
import pytest
from playwright.sync_api import expect

import supplyroute
from supplyroute.contracts.service.settings import read_settings
from tests.console.conftest import browser  # noqa: F401
from tests.instances import quick
from tests.processes import PATIENCE_SECONDS, SERVER, Client, Process, Server, free_port, run, tool, until

MANUAL = Path(__file__).parents[2] / "docs/operations/deployment.md"
PREFIX = "/supplyroute"
MAIN_CONFIG = """
daemon off;
master_process off;
pid nginx.pid;
events {}
http {
    access_log access.log;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    scgi_temp_path scgi;
    uwsgi_temp_path uwsgi;
    include site.conf;
}
"""
# While one of these files exists, nginx answers with its own page.
OUTAGES = "".join(
    f"if (-f $document_root/{status}) {{ return {status}; }}\n" for status in (413, 502, 503, 504)
)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    tool("nginx")
    with closing(Server(SERVER, tmp_path_factory.mktemp("store"))) as running, running.worker():
        yield running


@pytest.fixture(scope="module")
def api(server):
    with server.client(path_prefix=PREFIX) as client:
        yield client


@pytest.fixture
def strips_prefix():
    return False


@pytest.fixture
def proxy(api, strips_prefix, tmp_path):
    """A client of nginx, whose folder is `tmp_path`."""
    address = f"127.0.0.1:{free_port()}"
    site = re.search(r"```nginx\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    site = site.replace("127.0.0.1:8000", api.base_url.netloc.decode())
    site = site.replace("127.0.0.1:8080;", f"{address};\nroot {tmp_path};\n{OUTAGES}")
    if strips_prefix:
        site = site.replace("http://supplyroute;", "http://supplyroute/;")
    (tmp_path / "site.conf").write_text(site)
    (tmp_path / "nginx.conf").write_text(MAIN_CONFIG)

    def answers():
        with suppress(httpx.TransportError):
            return client.get("/healthz").is_success

    with (
        Process(tool("nginx"), "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"),
        Client(
            base_url=f"http://{address}{PREFIX}", timeout=PATIENCE_SECONDS + 10, trust_env=False
        ) as client,
    ):
        until(answers)
        yield client


@pytest.mark.parametrize("strips_prefix", [False, True])
def test_every_address_that_the_service_gives_leads_back_through_the_proxy(proxy):
    for path, document in (("/v1/routing", quick()), ("/v1/batches", {"instances": [quick()]})):
        posted = proxy.post(path, json=document)
        assert posted.headers["Location"].startswith(f"{PREFIX}/v1/")
        assert proxy.get(posted.url.join(posted.headers["Location"])).json()["id"] == posted.json()["id"]

    slashed = proxy.get("/v1/jobs/?label=a%20b", headers={"X-Forwarded-Proto": "https"})
    assert (slashed.status_code, slashed.headers["Location"]) == (307, f"{PREFIX}/v1/jobs?label=a%20b")
    assert proxy.post("/v1/routing/", json=quick(), follow_redirects=True).is_success
    assert proxy.get("/openapi.json").json()["servers"] == [{"url": PREFIX}]


def test_probes_need_no_prefix_and_the_bare_prefix_leads_to_the_console(api):
    assert api.get("/readyz").status_code == 200
    assert api.get(PREFIX).headers["Location"] == f"{PREFIX}/"


def test_head_is_answered_as_get_is_with_no_body(proxy, api):
    for path in ("/healthz", "/readyz", "/", "/v1/ledger", "/v1/jobs/none"):
        for client in (proxy, api):
            head = client.head(path)
            whole = client.get(path)  # on the same connection, which a stray body would spoil
            assert (head.status_code, head.content) == (whole.status_code, b"")
            assert head.headers["Content-Length"] == whole.headers["Content-Length"]
    assert proxy.head("/v1/routing").status_code == 405


def test_a_large_body_goes_in_and_a_tagged_compressed_answer_comes_out(proxy):
    padded = json.dumps(quick("large")) + " " * 2**21
    job = proxy.finish(proxy.post("/v1/routing", content=padded).json())
    answer = proxy.get(f"/v1/jobs/{job['id']}")
    assert answer.headers["Content-Encoding"] == "gzip"
    assert proxy.get(answer.url, headers={"If-None-Match": answer.headers["ETag"]}).status_code == 304


def test_the_console_and_the_api_page_stay_under_the_prefix(proxy, browser):  # noqa: F811
    proxy.finish(proxy.submit(quick("behind-nginx")))
    home = str(proxy.base_url)
    urls = []
    with browser.new_context() as context:
        page = context.new_page()
        page.on("request", lambda request: urls.append(request.url))
        page.goto(f"{home}#/jobs")
        expect(page.get_by_text("behind-nginx").first).to_be_visible()
    assert [url for url in urls if not url.startswith((home, "blob:", "data:"))] == []

    links = re.findall(r"""(?:href=|src=|url: )["']([^"']+)""", proxy.get("/docs").text)
    assert [proxy.head(proxy.base_url.join(link)).status_code for link in links] == [200] * 4


def through_outage(status, folder, call):
    """The outage lasts until the caller has met it."""
    (folder / str(status)).touch()
    with ThreadPoolExecutor() as threads:
        outcome = threads.submit(call)
        until(lambda: f'" {status} ' in (folder / "access.log").read_text())
        (folder / str(status)).unlink()
        return outcome.result()


@pytest.mark.parametrize("status", [502, 504])
def test_the_client_rides_out_the_proxys_own_errors(proxy, tmp_path, status):
    with supplyroute.Client(str(proxy.base_url)) as service:
        batch = through_outage(status, tmp_path, lambda: service.submit_batch([quick()]))
        assert service.wait_for_batch(batch).counts.succeeded == 1


def test_the_command_rides_them_out_too(proxy, tmp_path):
    arguments = "route", "-", "--json", "--url", proxy.base_url
    done = through_outage(503, tmp_path, lambda: run(*arguments, input=json.dumps(quick())))
    assert (done.returncode, json.loads(done.stdout)["cost"]["total"]) == (0, 10)


@pytest.mark.parametrize(("status", "words"), [(503, "answered 503"), (413, "as too large")])
def test_a_proxys_refusal_is_told_as_the_proxys(proxy, tmp_path, status, words):
    (tmp_path / str(status)).touch()
    with (
        supplyroute.Client(str(proxy.base_url), patience_seconds=0) as service,
        pytest.raises(supplyroute.ProblemError, match=f"A proxy at .* {words}"),
    ):
        service.submit(quick())


def test_an_idle_connection_is_closed_when_the_setting_says(server):
    with (
        server.client(keep_alive_seconds=1) as api,
        socket.create_connection((api.base_url.host, api.base_url.port), PATIENCE_SECONDS) as connection,
    ):
        connection.sendall(b"HEAD /healthz HTTP/1.1\r\nHost: api\r\n\r\n")
        assert connection.recv(1000).startswith(b"HTTP/1.1 200")
        assert connection.recv(1) == b""  # the default is longer than this would wait


@pytest.mark.parametrize("prefix", ["supplyroute", "//host", "/a b", "/a/../b", "/v1"])
def test_a_prefix_that_cannot_work_is_refused(prefix, monkeypatch):
    monkeypatch.setenv("SUPPLYROUTE_PATH_PREFIX", prefix)
    with pytest.raises(supplyroute.ProblemError) as refused:
        read_settings()
    assert refused.value.problem.errors[0].path == "SUPPLYROUTE_PATH_PREFIX"
