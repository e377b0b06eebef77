"""The whole path through the page, with its plotted numbers checked against the library's."""

import io
import re
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

import netphase_core as npc
from browser.driver import CALLBACKS

ONE_PULSE, TWO_PULSES = 17.664312, 12.214243


def test_it_opens_on_the_ring_playing_and_then_asks_nothing(open_tab):
    tab = open_tab(reduced_motion="no-preference")
    assert tab.period() == pytest.approx(ONE_PULSE, abs=1e-6)
    assert len(tab.traces("traces", role="orbit")) == 10
    assert tab.text("#badge") == "Checks passed"
    assert tab.panels_asked() == {"step", "sheet", "outline", "cycle", "rhythm", "spectrum"}

    cursor, element = tab.page.locator("#traces-plot .cursor"), tab.page.locator("[data-element='1'] .body")
    before = len(tab.requests)
    for moving in (cursor, element):
        expect(moving).not_to_have_attribute("style", moving.get_attribute("style"))
    assert len(tab.requests) == before


def test_edit_psf_design_lock_share_and_reopen(tab, open_tab):
    tab.page.click("[data-element='4']")
    current = tab.page.locator("#inspector").get_by_role("textbox", name="I", exact=True)
    current.fill("0,4")
    current.press("Enter")
    tab.settle().press("Sensitivity")
    study = npc.from_document(tab.state("study"))
    assert study.groups[0].parameters["I"] == (0.32,) * 3 + (0.4,) + (0.32,) * 6
    reduction = npc.reduce(study)
    theta, psf = tab.curve("psf", element=4)
    assert psf == pytest.approx(reduction.psf_at(theta)[:, reduction.index(4, "v")], abs=1e-6)

    tab.press("Design").type("driven", "1-2").type("power", "1e-2").type("target", "pi/5").type("detuning", "−0,001")
    forcing = replace(study.forcing, elements=(1, 2), power=0.01, target=np.pi / 5, detuning=-0.001, periods=30)
    waveform = npc.design(reduction, forcing, "penalty")
    phi, drift = tab.curve("gamma", role="gamma", method="penalty")
    assert drift == pytest.approx(waveform.gamma_at(phi) - 0.001, abs=1e-7)
    assert min(abs(tab.curve("gamma", role="stable", method="penalty")[0] - np.pi / 5)) < 1e-6
    assert f"{waveform.stability:.4g}" in tab.text("#designs")

    tab.press("Lock").type("periods", "30").type("start", "1").press("Launch")
    run = npc.simulate(reduction, waveform, replace(forcing, start=1.0))
    phase = tab.curve("phase", role="simulated", method="penalty")[1]
    assert phase == pytest.approx(run.phase, abs=1e-5)
    assert phase[-1] == pytest.approx(np.pi / 5, abs=0.05)
    assert "locked at the target" in tab.text("#runs")

    other = open_tab(tab.link())
    assert other.state("study") == tab.state("study")
    assert other.curve("phase", role="simulated", method="penalty")[1] == pytest.approx(phase)


def test_a_mode_is_clicked_and_a_kick_lands_on_the_psf(tab):
    tab.page.locator("#spectrum-plot .point").nth(3).click(force=True)
    expect(tab.page.locator("#isf-plot")).to_be_visible()
    tab.settle().press("Modulus")
    reduction = npc.reduce(npc.load("ring"))
    theta, modulus = tab.curve("isf", element=2)
    assert modulus == pytest.approx(abs(reduction.isf_at(theta, 3)[:, reduction.index(2, "v")]), rel=1e-5)

    def miss(size):
        (at,), (shift,) = tab.type("kick-size", size).curve("kick", role="kicks")
        return abs(shift - reduction.psf_at(at)[reduction.index(1, "v")])

    assert miss("0.001") < 1e-3 < 0.01 < miss("1.5")


def test_the_search_finds_the_second_rhythm_and_an_edit_follows_it(tab, open_tab):
    tab.press("Other rhythms")
    counts = [int(cell) for cell in tab.page.locator("#rhythms td:nth-child(2)").all_inner_texts()]
    led, starts, *rest = map(int, re.findall(r"\d+", tab.text("#rhythms p")))
    assert (led, starts) == (sum(counts), sum(counts + rest)) == (led, 24)
    tab.page.locator("#rhythms tr", has_text=f"{TWO_PULSES:.4f}"[:6]).get_by_role("button").click()
    assert tab.settle().period() == pytest.approx(TWO_PULSES, abs=1e-5)
    followed = tab.type("scale", "1.02").period()
    assert followed != TWO_PULSES == pytest.approx(followed, abs=0.4)
    assert "jumped" not in tab.text("#steps")
    assert open_tab(tab.link()).period() == followed


def test_the_last_slider_position_wins_over_slow_answers(tab):
    tab.press("Design")
    held = []

    def hold_the_first_design(route):
        is_first = "gamma-plot" in route.request.post_data and not held
        held.append(route) if is_first else route.continue_()

    tab.page.route(f"**/{CALLBACKS}*", hold_the_first_design)
    thumb = tab.page.get_by_role("slider", name="Power")
    for _ in range(12):
        thumb.press("ArrowLeft")
    expect(tab.page.locator("#design-panel .drawing").first).to_have_css("opacity", "0.4")
    assert tab.traces("gamma", role="gamma")
    held[0].continue_()
    power = tab.settle().state("study.forcing.power")
    psi = np.linspace(0, 2 * np.pi, 2000)
    inputs = [np.interp(psi, each["x"], each["y"]) for each in tab.traces("waveforms", method="sinusoid")]
    assert power < 0.03
    assert np.sum(np.square(inputs), axis=0).mean() == pytest.approx(power, rel=0.01)
    assert tab.press("Undo").state("study.forcing.power") > power


def test_too_little_power_is_refused_with_a_way_out(tab):
    tab.press("Design").type("power", "1e-6").type("detuning", "0.01")
    assert tab.traces("gamma", role="gamma") == []
    tab.page.locator("#designs tr", has_text="phase").get_by_role("button").first.click()
    assert tab.settle().traces("gamma", role="gamma", method="phase")


def test_an_experiment_is_one_click_and_a_run_can_be_pinned_and_cancelled(tab):
    tab.press("Examples").page.get_by_role("button", name="Ring, P = 0.05 Figure 5").click()
    assert tab.settle().curve("phase", role="simulated", method="phase")[1][-1] == pytest.approx(0.061, abs=0.001)

    tab.press("Pin this run").type("periods", "100000")
    expect(tab.page.locator("#lock-status")).to_contain_text("settings have changed")
    tab.page.get_by_role("button", name="Launch").first.click()
    expect(tab.page.locator("#runs")).to_contain_text("running…")
    growing = "plot => plot._fullData.some(t => t.meta?.role == 'simulated' && t.x.at(-1) > 60)"
    tab.page.wait_for_function(growing, arg=tab.plot("phase").element_handle())
    tab.press("Cancel", "#lock-status")
    expect(tab.page.locator("#lock-status")).to_contain_text("Cancelled")
    assert tab.curve("phase", role="pinned", method="phase")[1][-1] == pytest.approx(0.061, abs=0.001)


def test_the_tour_shows_the_miss_and_its_cures(tab):
    tab.press("Tour")
    for _ in range(6):
        tab.press("Next")
    final = {each["method"]: each["y"][-1] for each in tab.traces("phase", role="simulated")}
    assert abs(final["phase"]) > 0.5
    assert [final["penalty"], final["feedback"]] == pytest.approx([-0.007, 0.012], abs=0.002)
    tab.press("Finish").press("Formulas")
    expect(tab.page.locator("#formulas mjx-container").first).to_be_visible()


def test_every_download(tab, tmp_path):
    tab.press("Sensitivity")
    reduction = npc.reduce(npc.load("ring"))
    arrays = np.load(io.BytesIO(tab.saved("psf", "NPZ")))
    assert arrays["psf"] == pytest.approx(reduction.psf_at(arrays["theta"]), abs=1e-7)
    assert tab.saved("isf", "MAT").startswith(b"MATLAB")
    assert tab.saved("kick", "PNG").startswith(b"\x89PNG")
    assert tab.saved("psf", "SVG").startswith(b"<svg")
    tab.press("Lock").type("periods", "5").press("Launch")
    assert len(tab.saved("phase", "CSV").splitlines()) == 7

    tab.press("Download")
    for title, name in (("Study TOML", "ring.toml"), ("XPPAUT", "ring.ode")):
        (tmp_path / name).write_bytes(tab.download(title, "#download-sheet"))
    assert npc.load(tmp_path / "ring.toml").forcing.periods == 5
    assert "done" in (tmp_path / "ring.ode").read_text()
    compile(tab.download("Python script"), "script", "exec")
    assert b"17.664312" in tab.download("Report")
    signal = np.loadtxt(io.BytesIO(tab.download("Save signal")), delimiter=",", skiprows=1, encoding="utf-8-sig")
    assert np.sum(signal[:, 1:] ** 2, axis=1).mean() == pytest.approx(0.05, rel=0.01)


def test_launch_sees_text_that_was_just_typed(tab):
    tab.press("Lock").box("periods").fill("7")
    # As a finger does it: the box loses its focus and the button is pressed in one and the same moment.
    press = "button => { document.activeElement.blur(); button.click(); }"
    tab.page.get_by_role("button", name="Launch").first.evaluate(press)
    assert tab.settle().curve("phase", role="simulated", method="phase")[0][-1] == 7
    expect(tab.page.locator("#lock-panel")).to_have_attribute("data-state", "done")


def test_a_slow_drag_is_followed_by_the_plots_and_is_one_step_of_undo(tab):
    thumb = tab.press("Design").page.get_by_role("slider", name="Power")
    before, box = tab.state("study"), thumb.bounding_box()
    thumb.hover()
    tab.page.mouse.down()
    tables = set()
    for step in range(3, 61, 3):
        tab.page.mouse.move(box["x"] - step, box["y"])
        tables.add(tab.text("#designs"))
        if step == 30:
            tab.page.wait_for_timeout(1200)
    tab.page.mouse.up()
    assert len(tables) > 2
    assert tab.settle().box("power").input_value() == f"{tab.state('study.forcing.power'):g}".replace("e-0", "e-")
    assert tab.press("Undo").state("study") == before
    expect(tab.page.get_by_role("button", name="Undo", exact=True)).to_be_disabled()


def test_hidden_panels_ask_nothing_and_a_result_is_there_on_return(tab):
    tab.press("Lock").type("periods", "5").press("Launch")
    runs = tab.text("#runs")
    tab.press("Rhythm").panels_asked()
    assert tab.type("scale", "1.01").panels_asked() == {"outline", "cycle", "rhythm", "spectrum"}
    assert tab.press("Lock").text("#runs") == runs
    expect(tab.page.locator("#lock-status")).to_contain_text("settings have changed")
    tab.pick("preset", "Random network")
    assert (tab.text("#runs"), tab.traces("phase")) == ("", [])
