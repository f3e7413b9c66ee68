from contextlib import closing, contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.processes import PATIENCE_SECONDS, SERVER, Server, tool

# Chromium's own calls home find no host, so nothing leaves loopback.
FLAGS = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
]
expect.set_options(timeout=PATIENCE_SECONDS * 1000)


@pytest.fixture(scope="module")
def browser():
    path = tool("chromium")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=FLAGS) as chromium,
    ):
        yield chromium


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with closing(Server(SERVER, tmp_path_factory.mktemp("store"))) as running, running.worker():
        yield running


@pytest.fixture(scope="module")
def api(server):
    with server.client() as client:
        yield client


@pytest.fixture
def visit(browser):
    """Opens a page on an API. A script error, or a request to another host, fails the test."""

    @contextmanager
    def opened(client):
        home, errors, urls = str(client.base_url), [], []
        with browser.new_context(base_url=home, viewport={"width": 1366, "height": 768}) as context:
            page = context.new_page()
            page.on("pageerror", lambda error: errors.append(str(error)))
            page.on(
                "console", lambda line: "Content Security Policy" in line.text and errors.append(line.text)
            )
            page.on("request", lambda request: urls.append(request.url))
            page.goto("/")
            yield page
        assert errors == []
        assert [url for url in urls if not url.startswith((home, "blob:", "data:"))] == []

    return opened


@pytest.fixture
def no_parts_yet(server):
    server.redis.delete("supplyroute:posted", "supplyroute:holds")


@pytest.fixture
def page(visit, api, empty_ledger):
    with visit(api) as opened:
        yield opened
