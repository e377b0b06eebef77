"""Designs for the leaky integrate-and-fire cell, whose PSF is omega exp(t) / I and jumps at the reset."""

from dataclasses import replace

import numpy as np
import pytest
from small_studies import study

import netphase_core as npc
from netphase_core.integrate.curve import Curve

PERIOD = np.log(3)
OMEGA = 2 * np.pi / PERIOD


@pytest.fixture(scope="module")
def cell():
    return npc.reduce(npc.from_document({"group": [{"equations": "v' = 1.5 - v\nwhen v >= 1: v = 0"}]}))


@pytest.fixture(scope="module")
def pair():
    group = {"size": 2, "parameters": {"I": [1.5, 1.53]}, "initial": {"v": [0, 0.6]}}
    group["equations"] = "v' = I - v\ns' = -3*s\nwhen v >= 1: v = 0; s = s + 3"
    coupling = {"terms": {"v": "-s_j"}, "matrix": [[0, 0.4], [0.4, 0]]}
    return npc.reduce(npc.from_document({"group": [group], "coupling": [coupling]}))


@pytest.mark.parametrize(("given", "used"), [(None, 8), (3, 3), (200, 200)])
def test_the_exact_stability(cell, given, used):
    waveform = npc.design(cell, npc.Forcing(power=1e-4, harmonics=given))
    k = np.arange(1, used + 1)
    sizes = np.abs(2 * OMEGA / 1.5 / (PERIOD - 2j * np.pi * k))
    assert waveform.stability == pytest.approx(np.sqrt(1e-4 * 2 * ((k * sizes) ** 2).sum()), rel=1e-6)
    assert waveform.forcing.harmonics == used
    assert any("PSF jumps" in note for note in waveform.notes) == (given is None)
    assert npc.design(cell, waveform.forcing).stability == waveform.stability


@pytest.mark.parametrize("method", ["sinusoid", "phase", "penalty", "global", "custom"])
def test_the_full_network_has_the_designed_stability(pair, method, measured_stability):
    forcing = npc.Forcing(power=4e-6, target=0.4, custom=npc.CustomInput("square"))
    waveform = npc.design(pair, forcing, method)
    assert waveform.forcing.harmonics == (None if method == "custom" else 8)
    assert measured_stability(pair, waveform) == pytest.approx(waveform.stability, rel=0.025)


def test_global_within_every_limit(cell):
    """The power is not all used here, and the optimum is not unique."""
    waveform = npc.design(cell, npc.Forcing(power=0.0042, peak_limit=0.129, zero_mean=True, detuning=0.0065), "global")
    assert 0.129 * (1 - 1e-4) < waveform.peak <= 0.129
    assert waveform.gamma_at(0.0) == pytest.approx(-0.0065, rel=1e-5)
    assert len(waveform.fixed_points) == 2


@pytest.mark.parametrize("method", ["phase", "penalty", "feedback", "global"])
def test_the_defaults_lock(pair, method):
    assert npc.simulate(pair, npc.design(pair, method=method)).outcome == "locked at the target"


@pytest.mark.parametrize("method", ["phase", "penalty", "custom"])
def test_a_ranking_has_the_designs_bandwidth(pair, method):
    found = npc.rank(pair, method=method)
    for choice in found.ranking:
        waveform = npc.design(pair, replace(found.forcing, elements=choice.elements), method)
        assert choice.stability == pytest.approx(waveform.stability, rel=1e-6)
    assert found.forcing.harmonics == (None if method == "custom" else 8)
    assert any("PSF jumps" in note for note in found.notes) == (method != "custom")


def test_a_variable_whose_psf_has_only_a_kink_gets_no_limit(pair):
    waveform = npc.design(pair, npc.Forcing(variables=("s",), elements=(2,)))
    limited = npc.design(pair, replace(waveform.forcing, harmonics=256))
    assert waveform.forcing.harmonics is None
    assert 0.99 * waveform.stability < limited.stability < waveform.stability


def test_an_imported_first_variable_that_hardly_moves_is_not_driven_by_default():
    equations = "a' = 1 - a + 0.001*x; r2 = x^2 + y^2; x' = x - 2*a*y - r2*x; y' = y + 2*a*x - r2*y + x*(a - 1)"
    assert npc.design(npc.reduce(study(equations, {"x": 1, "a": 1}))).variables == ("a_1",)  # the typist's order
    reduction = npc.reduce(study(equations, {"x": 1, "a": 1}, names={"a": "Pool"}))
    waveform = npc.design(reduction)
    assert waveform.variables in (("x_1",), ("y_1",))
    assert npc.simulate(reduction, waveform).outcome == "locked at the target"
    assert npc.design(reduction, npc.Forcing(variables=("a",))).variables == ("a_1",)


def test_the_default_start_is_within_the_pull_of_a_spike(cell):
    """At a distance, a narrow spike on a large constant has next to no pull."""
    theta = np.linspace(0, 2 * np.pi, 257)
    spike = Curve.fit(lambda at: 1 + np.exp(-(((at - 3) / 0.02) ** 2)), theta)
    waveform = npc.design(replace(cell, _psf=spike))
    start = waveform.forcing.start
    assert 0.01 < start < 0.1
    assert waveform.gamma_at(start) < -0.1 * waveform.stability * start
