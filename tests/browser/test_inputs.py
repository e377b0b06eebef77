"""The Design step past the paper."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect


def row(tab, table, method):
    return tab.page.locator(f"#{table} tr", has_text=method).first.locator("td").all_inner_texts()


def tints(tab):
    fills = tab.page.locator("#graph .body").evaluate_all("bodies => bodies.map(body => body.style.fill)")
    return [int(re.search(r"(\d+)%", fill)[1]) for fill in fills]


def test_the_best_elements_colour_the_graph_and_one_click_drives_them(tab):
    tab.pick("preset", "Random network").press("Design").press("Best elements")
    stabilities, _ = tab.curve("rank", role="ranking")
    assert stabilities[0] == pytest.approx(0.083646, rel=1e-4)
    assert np.argmax(tints(tab)) == 9
    assert "merit" in tab.text("#graph-caption")
    tab.type("rank-size", "2").press("Drive the best 2")
    assert tab.state("study.forcing.elements") == [7, 10]
    best = tab.curve("rank", role="ranking")[0][0]
    first = tab.saved("rank", "CSV").splitlines()[1]
    assert [float(cell) for cell in first.split(b",")] == pytest.approx([1, best, 7, 10])
    tab.press("Inputs")
    assert float(row(tab, "designs", "phase")[0]) == pytest.approx(best, rel=1e-3)
    assert tab.text("#graph-caption") == "colour: v"


def test_global_has_one_locking_point_and_its_margin_can_be_set(tab):
    tab.press("Design").choose("methods", "global")
    assert len(tab.curve("gamma", role="stable", method="phase")[0]) == 2
    assert tab.curve("gamma", role="stable", method="global")[0] == pytest.approx([0], abs=1e-6)
    wide = float(row(tab.type("margin", "0,8"), "designs", "global")[0])
    assert wide < float(row(tab.type("margin", "0.3"), "designs", "global")[0])
    assert "Lower it to" in row(tab.type("margin", "2"), "designs", "global")[0]


def test_calibration_removes_the_mean_error(tab):
    tab.press("Design").type("driven", "1").choose("methods", "sinusoid").choose("methods", "penalty")
    tab.press("Locked state")
    assert tab.curve("locked", role="whole", method="phase")[1][0] == pytest.approx(0.061, abs=5e-4)
    tab.choose("calibrate", "On")
    assert abs(tab.curve("locked", role="error", method="phase")[1][:-1].mean()) < 1e-4
    assert abs(float(row(tab, "locked-states", "phase")[0].replace("−", "-"))) < 1e-4


def test_limits_and_own_inputs_reach_the_plots_the_link_and_the_run(tab, open_tab):
    tab.press("Design").type("driven", "1").type("peak-limit", "0.3").choose("zero-mean", "Zero")
    assert np.abs(tab.curve("waveforms", method="phase")[1]).max() == pytest.approx(0.3, rel=1e-4)
    assert "% of" in row(tab, "designs", "phase")[-1]
    assert "cannot be held" in row(tab, "designs", "feedback")[0]

    tab.type("peak-limit", "").choose("zero-mean", "Free").choose("methods", "custom")
    tab.pick("custom-shape", "pulse train").type("pulse-width", "0.2")
    assert set(tab.curve("waveforms", method="custom")[1].round(5)) == {0, 0.5}

    with tab.page.expect_file_chooser() as chooser:
        tab.page.get_by_role("button", name="From a file…").click()
    chooser.value.set_files({"name": "ramp.csv", "mimeType": "text/csv", "buffer": b"t;I\n0;0\n1;1,5\n2;0\n3;-1,5\n"})
    expect(tab.field("custom-shape")).to_contain_text("from a file")
    other = open_tab(tab.settle().link())
    assert other.state("study.forcing.custom") == {"shape": "samples", "samples": [0, 1.5, 0, -1.5]}
    assert other.curve("waveforms", method="custom")[1].max() == pytest.approx(np.sqrt(3 * 0.05), rel=1e-4)
    for method in ("sinusoid", "penalty", "feedback"):
        other.choose("methods", method)
    other.press("Lock").press("Launch")
    assert "locked at the target" in other.page.locator("#lock-panel tr", has_text="custom").inner_text()
