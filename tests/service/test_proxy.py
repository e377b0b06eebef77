"""The real page in Chromium, behind nginx as the administrator's page sets it up, with the server killed in mid-run."""

import re
import subprocess
from contextlib import contextmanager

import pytest
import requests
from playwright.sync_api import expect, sync_playwright
from programs import launch, need
from service.servers import GUNICORN, environment, free_port, running
from service.support import ROOT, until

PATIENT = {"timeout": 180_000}
STUDY = "dash_component_api.getLayout('study').props.data"


def launch_for(page, periods):
    page.get_by_role("textbox", name="Periods").fill(str(periods))
    page.get_by_role("button", name="Launch").first.click()


@contextmanager
def nginx(folder, upstream):
    port = free_port()
    block = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/administration.md").read_text(), re.DOTALL)[1]
    spool = "".join(
        f"{kind}_temp_path {folder}/{kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    site = f"server {{ listen 127.0.0.1:{port}; {block.replace('8050', str(upstream))} location / {{ return 404; }} }}"
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} http {{ access_log off; {spool} {site} }}"
    )
    with subprocess.Popen([need("nginx"), "-c", folder / "nginx.conf", "-e", folder / "nginx.log"]) as process:
        try:
            until(lambda: (folder / "pid").exists() or process.poll() is not None)
            yield f"http://127.0.0.1:{port}/netphase/"
        finally:
            process.terminate()


@pytest.mark.needs("nginx", "chromium")
def test_under_a_prefix_and_a_password_the_page_works_and_outlives_its_server(tmp_path):
    port = free_port()
    env = environment(tmp_path, port=port, prefix="/netphase/", password="open sesame", processes=1)
    start = ([*GUNICORN, "app:server"], env, tmp_path / "log")
    with nginx(tmp_path, port) as url, sync_playwright() as playwright:
        browser = launch(playwright)
        page = browser.new_page(http_credentials={"username": "student", "password": "open sesame"})
        asked, complaints = [], []
        page.on("request", lambda request: asked.append(request.url))
        page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
        with running(*start) as server:
            assert requests.get(url, proxies={"http": ""}).status_code == 401
            assert requests.get(f"{url}healthz", proxies={"http": ""}).text == "OK"
            page.goto(url)
            expect(page.locator("#cycle-panel")).to_have_attribute("data-state", "done", **PATIENT)
            page.get_by_role("button", name="Lock", exact=True).click()
            launch_for(page, 10000)
            expect(page.locator("#runs")).to_contain_text("running", **PATIENT)
            study = page.evaluate(STUDY)
            assert complaints == []
            assert all(address.startswith((url, "blob:", "data:")) for address in asked)

            server.kill()
            expect(page.locator("#away")).to_contain_text("server does not answer", **PATIENT)

        with running(*start):
            expect(page.locator("#away")).not_to_contain_text("server does not answer", **PATIENT)
            assert page.evaluate(STUDY) == study
            expect(page.locator("#lock-panel")).to_have_attribute("data-state", re.compile("growing|done"), **PATIENT)
            launch_for(page, 30)
            expect(page.locator("#lock-panel")).to_have_attribute("data-state", "done", **PATIENT)
            expect(page.locator("#runs")).to_contain_text("locked at the target")
