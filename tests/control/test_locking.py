from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from small_studies import VAN_DER_POL, paper_field, preset, stuart_landau, study

import netphase_core as npc


def run(reduction, method="phase", **changes):
    forcing = replace(reduction.study.forcing, **changes)
    return npc.simulate(reduction, npc.design(reduction, forcing, method), forcing)


def test_feedback_and_its_applied_power_against_scipy():
    """The input's power peaks at 134 times its mean."""
    reduction = preset("random")
    forcing, field = replace(reduction.study.forcing, power=1e-5), paper_field(reduction.study)
    waveform = npc.design(reduction, forcing, "feedback")
    ours = npc.simulate(reduction, waveform, forcing)

    def whole_input(t, x):
        theta = ours.phase[-2] + reduction.omega * t
        for _ in range(4):
            theta += reduction.psf_at(theta) @ (x - reduction.orbit_at(theta))
        push = -forcing.gain * (x - reduction.orbit_at(theta))
        push[waveform.columns] += waveform.at(reduction.omega * t)
        return push

    def with_energy(t, y):
        push = whole_input(t, y[:-1])
        return np.append(field(y[:-1]) + push, push @ push)

    start = np.append(reduction.orbit_at(ours.phase[-2]), 0)
    end = solve_ivp(with_energy, (0, reduction.period), start, "LSODA", rtol=1e-9, atol=1e-11).y[:, -1]
    assert ours.applied_power == pytest.approx(end[-1] / reduction.period, rel=2e-4)
    assert ours.applied_power == pytest.approx(2.702e-4, rel=2e-4)
    assert ours.phase[-1] == pytest.approx(npc.asymptotic_phase(reduction, end[:-1]), abs=1e-5)


def test_a_large_gain_follows_the_unaveraged_phase_equation():
    reduction = preset("ring")
    forcing = replace(reduction.study.forcing, gain=3000.0, periods=3, detuning=0.01)
    waveform = npc.design(reduction, forcing, "feedback")
    ours = npc.simulate(reduction, waveform, forcing)

    def rate(t, phi):
        psi = waveform.frequency * t
        return [0.01 + reduction.psf_at(phi[0] + psi)[waveform.columns] @ waveform.at(psi)]

    expected = solve_ivp(rate, (0, ours.times[-1]), [forcing.start], "DOP853", ours.times, rtol=1e-8, atol=1e-9).y[0]
    assert ours.phase == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize("method", npc.METHODS)
def test_a_weak_input_does_what_the_reduced_model_predicts(method):
    ours = run(preset("ring"), method, power=1e-4, periods=30)
    assert ours.phase == pytest.approx(ours.predicted_phase, abs=3e-3)
    assert ours.amplitude == pytest.approx(ours.predicted_amplitude, abs=0.06 * ours.amplitude.max())


@pytest.mark.parametrize(
    "network",
    [
        stuart_landau(),
        study(VAN_DER_POL, {"x": 2}, {"mu": 10}),
        study("p' = v; v' = 1.2 - sin(p) - 0.5*v", angles=["p"]),
        study("t' = 1.25 - 0.75*cos(t)", angles=["t"]),
        study("x' = 1e6*y; y' = 1e6*((1 - x^2)*y - x)", {"x": 2}),
    ],
)
@pytest.mark.parametrize("method", ["phase", "feedback"])
def test_the_defaults_lock(network, method):
    assert run(npc.reduce(network), method).outcome == "locked at the target"


def test_outcomes_of_real_runs():
    ring, random = preset("ring"), preset("random")
    lingering = run(random)
    assert (lingering.outcome, lingering.time_to_lock) == ("still converging", None)
    assert "displaced starts do not return" in lingering.notes[0]
    settled = run(random, periods=1200)
    assert (settled.outcome, settled.notes) == ("locked elsewhere", ())
    assert run(ring, power=1e-4, periods=10).outcome == "still converging"
    waveform = npc.design(ring, replace(ring.study.forcing, power=1e-3))
    assert npc.simulate(ring, waveform, replace(waveform.forcing, detuning=0.02)).outcome == "slipping"
    locked = run(ring)
    assert (locked.outcome, round(locked.final_error, 3)) == ("locked at the target", 0.035)
    assert 0 < locked.time_to_lock < 10 * ring.period


def test_feedback_on_the_driven_elements_alone_fails_as_the_method_says():
    assert run(preset("ring"), "feedback", feedback_on="driven", periods=20).phase[-1] > 0.3
    lost = run(preset("random"), "feedback", feedback_on="driven", periods=12)
    assert lost.outcome == "rhythm lost"
    assert lost.notes


def test_a_rhythm_pushed_to_rest_is_lost():
    bistable = study("r2 = x^2 + y^2; g = -0.1*(r2 - 3)*(r2 - 4); x' = g*x - y; y' = g*y + x", {"x": 3})
    lost = run(npc.reduce(bistable), power=0.02, start=3.0)
    assert np.isnan(lost.phase).any()
    assert "would not return" in lost.notes[-1]


def test_a_run_can_be_watched():
    reduction, seen = preset("ring"), []
    whole = npc.simulate(reduction, npc.design(reduction), watch=seen.append)
    assert len(seen) > 2
    assert seen[1].phase == pytest.approx(whole.phase[: len(seen[1].times)])


def test_a_waveform_is_not_played_under_anothers_settings():
    ring = preset("ring")
    waveform = npc.design(ring)
    for reduction, changes in [(ring, {"power": 1.0}), (ring, {"elements": (5,)}), (preset("ring-two-pulses"), {})]:
        with pytest.raises(npc.NetphaseError, match="Design it again"):
            npc.simulate(reduction, waveform, replace(waveform.forcing, **changes))
