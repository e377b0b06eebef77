"""Published models on the page: uploads with tables and sets, frozen time, and variables that are left out."""

import pytest
from playwright.sync_api import expect

# The counter comes first, so the page must not take it for the cell's activity.
ODE = b"""table f f.tab
par level=1,w=1
gain=level*(1+heav(t-100))
count'=x^2
x'=gain*(x-w*y-x*f(x^2+y^2))
y'=gain*(y+w*x-y*f(x^2+y^2))
init x=1
set fast {w=2}
done
"""
TURN = 6.283185307


def test_an_ode_file_opens_with_its_table_and_a_named_set(tab):
    expect(tab.upload("model.ode", ODE).page.locator("#upload-status")).to_contain_text("f.tab")
    files = {"F.tab": b"2\n0\n4\n0\n4\n", "model.ode": ODE}
    tab.page.set_input_files("#file", [{"name": n, "mimeType": "text/plain", "buffer": b} for n, b in files.items()])
    expect(tab.page.locator("#preview")).to_contain_text("gain = 1 at t = 0. It is 2 with t=150.")
    tab.settle().pick("named-set", "fast").press("Open this study")
    assert tab.period() == pytest.approx(TURN / 2)
    expect(tab.page.locator("#cycle-notes")).to_contain_text("Time is frozen")
    expect(tab.page.locator("#cycle-notes")).to_contain_text("count")
    assert tab.page.locator("#variable option").all_inner_texts() == ["x", "y"]
    assert tab.pick("parameter", "t").type("shift", "150").period() == pytest.approx(TURN / 4)
    assert tab.state("study.sets") == {"fast": {"w": 2}}


def test_the_editor_typesets_each_new_line(tab):
    tab.press("Equations")
    drawn = tab.page.locator("#group-preview mjx-container")
    expect(drawn).to_have_count(2)
    before = drawn.first.inner_html()
    tab.type("equations", "u' = -u\nv' = I - v\nwhen v >= 0.1: v = 0; u = 1")
    expect(drawn).to_have_count(3)
    assert drawn.first.inner_html() != before
