"""The Explore step's four maps."""

import io

import numpy as np
import pytest
from playwright.sync_api import expect

from browser.driver import PATIENCE

CANCEL_AT_FIRST_LINE = """() => document.querySelector('#tongue-plot .js-line')
    && !document.querySelector('#tongue-status button').click()"""
CELLS = """plot => { const {z, meta} = plot._fullData[0];
    return z.map(row => Array.from(row, code => meta.codes[code] ?? null)) }"""


def saved(tab, plot):
    return np.genfromtxt(io.BytesIO(tab.saved(plot, "CSV")), delimiter=",", names=True)


def test_basins_side_by_side(tab):
    tab.press("Explore").type("basins-starts", "8").press("Compute")
    for side, within in (("predicted", 0.005), ("simulated", 0.04)):
        ends = [trace["y"][-1] for trace in tab.traces(f"basins-{side}", role=side)]
        assert np.abs(ends) == pytest.approx([np.pi, *[0] * 6, np.pi], abs=within)
    assert "8 of 8 starts end as predicted" in tab.text("#basins-result")
    assert saved(tab, "basins-simulated")["simulated"][3] == pytest.approx(0.035, abs=2e-3)


def test_a_tongue_shows_its_prediction_first_can_be_cancelled_and_resumes(tab):
    tab.press("Explore").press("Tongue").type("tongue-size", "5").type("tongue-power", "0.2")
    tab.page.get_by_role("button", name="Compute").first.click()
    # The job is short, so the page itself presses Cancel as soon as a line is drawn.
    tab.page.wait_for_function(CANCEL_AT_FIRST_LINE, timeout=PATIENCE)
    low, tip, high = tab.settle().curve("tongue", role="predicted")[0]
    assert (low, tip) == pytest.approx((-high, 0))
    expect(tab.page.locator("#tongue-status")).to_contain_text("Cancelled")
    tab.press("Run again", "#tongue-status")
    cells = tab.plot("tongue").evaluate(CELLS)
    assert cells[0] == ["slipping", "slipping", "locked", "slipping", "other ratio"]  # 9:8
    assert cells[-1][1:4] == ["locked"] * 3
    assert 0.05 < tab.curve("tongue", role="trusted")[1][0] ** 2 < 0.2
    assert saved(tab, "tongue")["locked"].sum() == np.sum(np.array(cells) == "locked")


def test_a_sweep_says_where_the_rhythm_ends(tab):
    tab.pick("preset", "Random network").press("Explore").press("Sweep").type("sweep-to", "7")
    tab.pick("sweep-parameter", "scale")
    assert tab.box("sweep-to").input_value() == "1.5"
    tab.type("sweep-from", "1").type("sweep-to", "1,06").type("sweep-points", "4").press("Compute")
    values, periods = tab.curve("sweep", role="period")
    assert (values, periods[0]) == (pytest.approx([1, 1.02, 1.04]), pytest.approx(75.709874))
    assert "At scale = 1.0438" in tab.text("#sweep-result")
    assert "fold" in tab.text("#sweep-result")
    tab.pick("sweep-variable", "u_3")
    assert [trace["rows"] for trace in tab.traces("sweep-psf", variable="u_3")] == [256]


def test_two_networks_lock_where_h_says(tab):
    tab.press("Explore").press("Two networks").type("pair-links", "1:11").press("Compute")
    assert "from 1 to 10" in tab.text("#pair-status")
    tab.type("pair-links", "1:4").type("pair-starts", "2").type("pair-strength", "0.03").press("Compute")
    stable = tab.curve("interaction", role="stable")[0]
    assert stable == pytest.approx([-2.089, 2.089], abs=1e-3)
    assert [trace["y"][-1] for trace in tab.traces("pair", role="simulated")] == pytest.approx(stable, abs=0.03)
    assert saved(tab, "interaction")["drift"].max() == pytest.approx(tab.curve("interaction", role="drift")[1].max())
