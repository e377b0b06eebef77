"""Published models on the page: uploads with tables and sets, frozen time, and variables that are left out."""

import pytest
from playwright.sync_api import expect

from netphase_core.study.library import MODELS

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
    chosen = [{"name": name, "mimeType": "text/plain", "buffer": content} for name, content in files.items()]
    tab.page.set_input_files("#file input", chosen)
    expect(tab.page.locator("#preview")).to_contain_text("gain = 1 at t = 0. It is 2 with t=150.")
    tab.settle().pick("named-set", "fast").press("Open this study")
    assert tab.period() == pytest.approx(TURN / 2)
    expect(tab.page.locator("#cycle-notes")).to_contain_text("Time is frozen")
    expect(tab.page.locator("#cycle-notes")).to_contain_text("count")
    expect(tab.options("variable")).to_have_text(["x", "y"])
    tab.page.keyboard.press("Escape")
    assert tab.pick("parameter", "t").type("shift", "150").period() == pytest.approx(TURN / 4)
    assert tab.state("study.sets") == {"fast": {"w": 2}}


def typeset(tab):
    """The preview's lines, read from the glyphs that MathJax drew."""
    script = """lines => lines.map(line => [...line.querySelectorAll('[data-c]')]
        .map(glyph => String.fromCodePoint(parseInt(glyph.dataset.c, 16))).join('').normalize('NFKC'))"""
    lines = tab.page.locator("#group-preview mjx-container").evaluate_all(script)
    return ["".join(letter for letter in line if letter.isprintable() and letter != " ") for line in lines]


def test_the_editor_typesets_each_new_line(tab):
    tab.press("Equations")
    drawn = tab.page.locator("#group-preview mjx-container")
    expect(drawn).to_have_count(2)
    tab.type("equations", "u' = -u\nv' = I - v\nwhen v >= 0.1: v = 0; u = 1")
    expect(drawn).to_have_count(3)
    assert typeset(tab) == ["dudt=−u", "dvdt=I−v", "whenv≥0.1:v←0,u←1"]


def test_the_editor_typesets_each_model_of_the_library_afresh(tab):
    tab.press("Equations")
    expect(tab.page.locator("#group-preview mjx-container")).to_have_count(2)
    assert typeset(tab)[0] == "dudt=δ(v+a−bu)"
    tab.pick("library-model", MODELS["hodgkin-huxley"].title)
    expect(tab.page.locator("#group-preview mjx-container")).to_have_count(10)
    assert typeset(tab)[:2] == ["dVdt=I−gNam3h(V−ENa)−gKn4(V−EK)−gL(V−EL)C", "dmdt=αm(1−m)−βmm"]


def test_the_names_in_a_file_are_shown_and_outlast_edits_and_links(tab, open_tab):
    names = ["hub", "<i>$x$", "tip"]
    tab.upload("links.csv", b"source,target,weight\nhub,<i>$x$,0.1\n<i>$x$,hub,0.02\nhub,tip,0.2\n")
    tab.press("Use with FitzHugh-Nagumo cells")
    assert tab.page.locator("#graph .name").all_text_contents() == names
    assert "2 (<i>$x$)" in tab.page.text_content("#space-time-plot")
    tab.press("Design").press("Best elements")
    assert "2 (<i>$x$)" in tab.text("#ranking")
    tab.press("Equations").type("group-size", "2").press("Apply").type("scale", "1.5")
    assert open_tab(tab.link()).page.locator("#graph .name").all_text_contents() == names[:2]
