"""Every step and sheet, in both themes and on a phone."""

import math

import pytest
from axe_playwright_python.sync_playwright import Axe

OVERFLOW = """() => {
    const [page, steps] = [document.documentElement, document.getElementById('steps')];
    return [page.scrollWidth - page.clientWidth, steps.scrollHeight - steps.clientHeight];
}"""
GRID_DRAWN = """() => {
    const view = document.querySelector('#grid .ag-center-cols-viewport');
    const parts = ['.ag-header-cell[col-id=name]', '.ag-header-cell[col-id=c9]', '[row-id="9"] [col-id=c9]'];
    return parts.every(part => document.querySelector(part)) && view.scrollWidth <= view.clientWidth;
}"""


def faults(tab):
    tab.page.mouse.move(0, 0)
    found = Axe().run(tab.page, options={"resultTypes": ["violations"]}).response["violations"]
    return [(each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")]


def steps(tab):
    for step in ("Rhythm", "Sensitivity", "Design", "Lock"):
        tab.press(step)
        yield step if step != "Lock" else tab.press("Launch") and step


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_each_step_fits_a_laptop_and_passes_axe(open_tab, theme):
    tab = open_tab(color_scheme=theme)
    for step in steps(tab):
        assert (step, tab.page.evaluate(OVERFLOW), faults(tab)) == (step, [0, 0], [])


def test_the_other_views_of_design_and_explore_pass_axe(open_tab):
    tab = open_tab(color_scheme="dark").press("Design").choose("methods", "custom")
    for view in ("Best elements", "Locked state", "Explore", "Tongue", "Sweep", "Two networks"):
        assert (view, faults(tab.press(view))) == (view, [])


def test_the_sheets_pass_axe(tab):
    for opener in ("Tables", "Equations", "Examples", "Download", "Generate", "Checks passed", "Share"):
        tab.press(opener)
        if opener == "Tables":  # AG Grid draws and sizes its columns in its own time
            tab.page.wait_for_function(GRID_DRAWN)
        assert (opener, faults(tab)) == (opener, [])
        tab.page.keyboard.press("Escape")


def test_a_phone_never_scrolls_sideways(open_tab):
    tab = open_tab(viewport={"width": 375, "height": 740}, has_touch=True)
    for step in steps(tab):
        assert (step, tab.page.evaluate(OVERFLOW)[0]) == (step, 0)
    assert tab.page.locator("#phase-plot").bounding_box()["width"] > 320


def test_theme_and_large_type_reach_the_plots_and_each_step_still_fits(tab):
    def font():
        return tab.plot("traces").evaluate("plot => plot.layout.font")

    before = font()
    tab.press("Light or dark").press("Presentation mode, with large type")
    assert font()["size"] > 1.3 * before["size"]
    assert font()["color"] != before["color"]
    for step in steps(tab):
        assert (step, tab.page.evaluate(OVERFLOW)) == (step, [0, 0])
    assert tab.reload().page.get_attribute("html", "data-theme") == "dark"


def test_a_large_ring_leaves_room_for_its_links(tab):
    tab.press("Generate").type("generate-size", "45").press("Generate", "#generate-sheet")
    first, second = (tab.page.locator(f"[data-element='{k}'] .body").bounding_box() for k in (1, 2))
    assert math.dist(*((box["x"], box["y"]) for box in (first, second))) > 1.3 * first["width"] > 15
