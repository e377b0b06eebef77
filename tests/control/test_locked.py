from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import netphase_core as npc
from netphase_core.integrate.problems import rates

STRONG = {
    "ring": {"elements": (1,), "power": 0.05},
    "random": {"elements": (1,), "power": 2e-4, "target": 1.0},
    "hodgkin-huxley": {"power": 0.1, "detuning": 0.004},
}


def one_period(reduction, waveform, state, samples):
    """By SciPy, which shares no integrator with the library."""

    def field(t, x):
        push = np.zeros(len(x))
        push[waveform.columns] = waveform.at(waveform.frequency * t)
        return rates(reduction.inner.model, x) + push

    times = np.linspace(0, 2 * np.pi / waveform.frequency, samples + 1)
    return solve_ivp(field, times[[0, -1]], state, "DOP853", times, rtol=1e-9, atol=1e-11).y.T


def test_the_papers_error_on_the_ring(case):
    reduction, forcing = case("ring", **STRONG["ring"])
    waveform = npc.design(reduction, forcing)
    state = npc.locked_state(reduction, waveform)
    assert state.whole_period_error == pytest.approx(0.061, abs=5e-4)
    assert state.whole_period_error == pytest.approx(npc.simulate(reduction, waveform).final_error, abs=1e-5)
    assert state.error_at(0.0) == pytest.approx(state.whole_period_error, abs=1e-4)


def test_calibration_removes_the_mean_error_at_no_cost(case, name):
    reduction, forcing = case(name, **STRONG[name])
    plain, shifted = npc.design(reduction, forcing), npc.design(reduction, replace(forcing, calibrate=True))
    assert abs(shifted.shift) > 1e-3
    assert (shifted.power, shifted.peak) == (plain.power, plain.peak)
    psi = 2 * np.pi * np.arange(96) / 96
    assert shifted.at(psi + shifted.shift) == pytest.approx(plain.at(psi), abs=1e-9)
    assert shifted.gamma_at(forcing.target - shifted.shift) == pytest.approx(-forcing.detuning, abs=1e-7)

    states = one_period(reduction, shifted, shifted.locked_state.state, 96)
    assert states[-1] == pytest.approx(states[0], abs=1e-5)
    phases = np.array([npc.asymptotic_phase(reduction, state) for state in states[:-1]])
    assert abs(np.angle(np.exp(1j * (phases - psi - forcing.target))).mean()) < 1e-4
    run = npc.simulate(reduction, shifted, replace(shifted.forcing, start=forcing.target, periods=60))
    assert run.final_error == pytest.approx(shifted.locked_state.whole_period_error, abs=1e-5)


def test_the_true_stability_is_that_of_a_run(case, name, measured_stability):
    reduction, forcing = case(name)
    waveform = npc.design(reduction, replace(forcing, power=forcing.power / 4))
    state = npc.locked_state(reduction, waveform)
    assert state.stability == pytest.approx(measured_stability(reduction, waveform), rel=0.02)
    assert state.stability == pytest.approx(waveform.stability, rel=0.1)


def test_large_networks_get_the_same_without_matrices(case, monkeypatch):
    reduction, forcing = case("ring")
    waveform = npc.design(reduction, forcing, "custom")
    dense = npc.locked_state(reduction, waveform)
    monkeypatch.setattr("netphase_core.control.locked.DENSE_UP_TO", 0)
    free = npc.locked_state(reduction, waveform)
    assert (free.mean_error, free.stability) == pytest.approx((dense.mean_error, dense.stability), rel=2e-3)


@pytest.mark.parametrize(
    ("name", "method", "changes", "words"),
    [
        ("ring", "custom", {"detuning": 0.02}, "no locked state"),
        ("willamowski-roessler", "phase", {}, "no locked state"),  # it repeats only every second period
        ("ring", "feedback", {}, "without feedback"),
    ],
)
def test_what_does_not_lock_is_not_calibrated(case, name, method, changes, words):
    with pytest.raises(npc.NetphaseError, match=words) as refusal:
        npc.design(*case(name, calibrate=True, **changes), method)
    assert refusal.value.kind == "infeasible"
