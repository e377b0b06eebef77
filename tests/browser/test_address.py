"""The address holds the study, and nothing typed is lost."""

import base64
import json
import zlib

import pytest
from playwright.sync_api import expect

from browser.driver import CALLBACKS

# A link in format 1. Every release must open it: never change it.
FROZEN = (
    "#1.eJxdj01OxDAMha8SeQOUAtNKbKKZOQE7lvMjZajpRGrTkrg0oYrEHbgK5-AQnAR7lmws-X3xe3kLBJqaBHqB18H3hkBXJZClDkHDM03G0-_"
    "n15NxjZnU-rT9-V4_nLZQQuuHaQS9W8CZXh5fBFUxCvYDLz74NhmygwuM45XaqKju1FwkntfxWKtblY71TRH3LglNLMxF_EfT3rHnaDzHEPogf"
    "51B17kE6yxZ04kSOTDnQyk1XqxrRcMOe3TEF7uKyTjM6EGv7ldS0fgWSbbHzE7vFmc5CYRcChoMtpVYjjwPjTjAeDYB4ZDzH3vVYeU"
)


def fragment(content):
    return "#1." + base64.urlsafe_b64encode(zlib.compress(content)).decode().rstrip("=")


def test_a_frozen_link_opens(open_tab, address):
    tab = open_tab(address + FROZEN)
    assert tab.box("title").input_value() == "Stuart–Landau <b>δ</b>"
    assert tab.period() == pytest.approx(3.14159265, abs=1e-6)
    assert {each["method"] for each in tab.traces("gamma", role="gamma")} == {"phase"}
    assert min(abs(tab.curve("gamma", role="stable")[0] - 0.5)) < 1e-6


def test_reload_and_back_restore_the_study(tab):
    tab.press("Design").type("power", "0.002")
    tab.page.wait_for_function("link => location.href === link", arg=tab.link())
    tab.type("target", "1")
    tab.page.wait_for_function("link => location.href === link", arg=tab.link())
    tab.page.go_back()
    expect(tab.box("target")).to_have_value("0")
    assert tab.reload().box("power").input_value() == "0.002"

    tab.type("power", "-1")
    expect(tab.page.locator(".field-error")).to_have_text("It must be above 0.")
    assert tab.reload().box("power").input_value() == "-1"
    assert tab.state("study.forcing.power") == 0.002


def test_bad_links_say_what_is_wrong(tab, address):
    bomb = json.dumps({"study": {"group": [], "title": " " * 20_000_000}}).encode()
    for link, words in [(FROZEN[:-20], "cut short"), (fragment(bomb), "more than 4 MB"), ("#2.AAAA", "newer netphase")]:
        tab.page.goto(address + link)
        expect(tab.page.locator("#toast")).to_contain_text(words)
        assert tab.state("facts.size") == 10
    tab.page.goto(address + fragment(b'{"study": {"group": [{"sise": 2}, null], "forcing": 3}, "view": {"step": 7}}'))
    expect(tab.page.locator("#refusal")).to_contain_text("Did you mean 'size'?")


def test_edits_wait_while_the_server_is_away(tab):
    """A real restart, in the middle of a run, is in the proxy's test."""
    period = tab.period()
    tab.page.route(f"**/{CALLBACKS}*", lambda route: route.abort("connectionrefused"))
    tab.page.get_by_role("slider", name="Coupling scale").press("ArrowRight")
    expect(tab.page.locator("#away")).to_contain_text("does not answer")
    tab.box("title").fill("Typed while it was away")
    tab.box("title").blur()
    tab.page.unroute_all()
    expect(tab.page.locator("#away")).to_be_hidden()
    assert tab.settle().period() < period
    assert tab.state("study.coupling.0.scale") == 1.01
    assert tab.state("study.title") == "Typed while it was away"
    tab.complaints.clear()  # of the refused connections
