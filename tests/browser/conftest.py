from collections import defaultdict

import pytest
from playwright.sync_api import sync_playwright
from programs import launch, need
from service.servers import GUNICORN, environment, free_port, running

from browser.driver import Tab


@pytest.fixture(scope="session", autouse=True)
def _chromium():
    """Asked for first, so that no server is started in vain."""
    need("chromium")


@pytest.fixture(scope="package")
def address(tmp_path_factory):
    """The real server, under a path prefix and with its Content-Security-Policy."""
    folder = tmp_path_factory.mktemp("page")
    env = environment(folder, port=free_port(), web_workers=1, prefix="/lab/")
    with running([*GUNICORN, "app:server"], env, folder / "server.log") as server:
        yield f"{server.url}/lab/"
        assert "Traceback" not in server.log.read_text()


@pytest.fixture(scope="package")  # Playwright allows one instance at a time, and the proxy's test has its own
def browser():
    with sync_playwright() as playwright:
        chromium = launch(playwright)
        yield chromium
        chromium.close()


@pytest.fixture(scope="package")
def spare_tabs(browser):
    """By their options. A tab that has compiled plotly.js before opens the page in under half the time."""
    return defaultdict(list)


@pytest.fixture
def open_tab(browser, address, spare_tabs):
    """Opens tabs that must end with a clean console, having asked no other host for anything."""
    tabs = []

    def opened(link=address, **options):
        spares = spare_tabs[repr(options)]
        tab = spares.pop().visit(link) if spares else Tab(browser, link, **options)
        tabs.append((tab, spares))
        return tab.settle()

    yield opened
    for tab, spares in tabs:
        complaints, requests = tab.complaints[:], tab.requests[:]
        spares.append(tab.leave(f"{address}healthz"))
        assert complaints == []
        assert [url for url in requests if not url.startswith((address, "blob:", "data:"))] == []


@pytest.fixture
def tab(open_tab):
    return open_tab()
