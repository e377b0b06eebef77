"""How plots are drawn: under a slider and within their frames."""

from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

import netphase_core as npc

# The points of the drawn line, from pixels back to data.
ON_SCREEN = """(plot, method) => {
    const {xaxis, yaxis} = plot._fullLayout;
    const line = [...plot.querySelectorAll('.xy .js-line')].find(path => path.__data__[0].trace.meta.method === method);
    const pixels = line.getAttribute('d').slice(1).split('L').map(point => point.split(',').map(Number));
    return [pixels.map(([x]) => xaxis.p2l(x)), pixels.map(([, y]) => yaxis.p2l(y))];
}"""
TARGET_LINE = """plot => {
    const x = plot._fullLayout.xaxis;
    return x.p2l(plot.querySelector('.shapelayer path').getBBox().x - x._offset);
}"""
SHOWN = "plot => plot._fullData.filter(t => t.meta.role === 'gamma' && t.visible === true).map(t => t.name)"
CUT_OFF = """() => [...document.querySelectorAll('.plot text')].filter(text => {
    const [label, frame] = [text, text.closest('.plot')].map(node => node.getBoundingClientRect());
    return label.width && Math.max(frame.left - label.left, label.right - frame.right, label.bottom - frame.bottom) > 1;
}).map(text => text.textContent)"""


def slide(tab, name, *keys):
    for key in keys:
        tab.page.get_by_role("slider", name=name).press(key)
        tab.settle()


def y_range(tab, plot="gamma"):
    return tab.plot(plot).evaluate("plot => plot._fullLayout.yaxis.range")


def is_within_its_axis(tab):
    low, high = y_range(tab)
    return all(low < min(trace["y"]) < max(trace["y"]) < high for trace in tab.traces("gamma", role="gamma"))


def test_under_a_slider_the_axes_hold_and_the_drawn_curves_are_the_new_design(tab):
    tab.press("Design")
    slide(tab, "Power", "ArrowLeft")
    held = y_range(tab), y_range(tab, "waveforms")
    slide(tab, "Power", *["ArrowLeft"] * 3)
    slide(tab, "Target", "PageUp")
    assert (y_range(tab), y_range(tab, "waveforms")) == held

    ring = npc.reduce(npc.load("ring"))
    chosen = {key: tab.state(f"study.forcing.{key}") for key in ("power", "target")}
    waveform = npc.design(ring, replace(ring.study.forcing, **chosen), "penalty")
    phi, drift = tab.curve("gamma", role="gamma", method="penalty")
    assert drift == pytest.approx(waveform.gamma_at(phi), abs=1e-7)
    phi, drift = map(np.array, tab.plot("gamma").evaluate(ON_SCREEN, "penalty"))
    assert drift == pytest.approx(waveform.gamma_at(phi), abs=2e-3 * np.ptp(drift))
    psi, push = map(np.array, tab.plot("waveforms").evaluate(ON_SCREEN, "penalty"))
    assert push == pytest.approx(waveform.at(psi)[:, 0], abs=2e-3 * np.ptp(push))
    assert tab.plot("gamma").evaluate(TARGET_LINE) == pytest.approx(chosen["target"], abs=0.01)
    assert tab.page.locator("#gamma-plot .point").count() == sum(
        len(trace["x"]) for role in ("stable", "unstable") for trace in tab.traces("gamma", role=role)
    )


def test_held_axes_never_cut_a_curve_off(tab):
    tab.press("Design")
    slide(tab, "Power", "ArrowLeft")
    first = np.ptp(y_range(tab))
    slide(tab, "Power", *["PageDown"] * 4)
    assert np.ptp(y_range(tab)) < first / 3
    for key in ["ArrowRight"] * 3 + ["PageUp"] * 3:
        slide(tab, "Power", key)
        assert is_within_its_axis(tab)

    def toggle_three_methods():
        for method in ("sinusoid", "phase", "feedback"):
            entry = tab.page.locator("#gamma-plot .legend .traces", has_text=method)
            before = entry.get_attribute("style")
            entry.click()
            expect(entry).not_to_have_attribute("style", before)  # plotly first waits for a double click
        return tab.plot("gamma").evaluate(SHOWN)

    assert toggle_three_methods() == ["penalty"]
    slide(tab, "Penalty", "End")
    assert tab.plot("gamma").evaluate(SHOWN) == ["penalty"]
    assert len(toggle_three_methods()) == 4
    assert is_within_its_axis(tab)


@pytest.mark.parametrize("width", [1366, 375])
def test_long_labels_get_the_room_that_they_need(open_tab, width):
    tab = open_tab(viewport={"width": width, "height": 768}).press("Design").type("power", "3e-12")
    assert "×10" in tab.page.locator("#gamma-plot .ytick text").first.text_content()
    tab.page.wait_for_function(f"() => ({CUT_OFF})().length === 0")
    tab.type("driven", "1-10")
    assert tab.traces("waveforms", type="heatmap")
    assert tab.type("driven", "9, 1-7").box("driven").input_value() == "1-7, 9"
    tab.page.wait_for_function(f"() => ({CUT_OFF})().length === 0")
