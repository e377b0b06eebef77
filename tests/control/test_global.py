from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

import netphase_core as npc
from netphase_core.control.forced import Drive, ForcedNetwork
from netphase_core.integrate.stepper import Monitor

PHASES = 2 * np.pi * (np.arange(20_000) + 0.5) / 20_000


def kept_margin(waveform):
    target = waveform.forcing.target
    (unstable,) = [(point.phase - target) % (2 * np.pi) for point in waveform.fixed_points if not point.stable]
    sine = 2 * np.sin(PHASES / 2) * np.sin((unstable - PHASES) / 2) / np.sin(unstable / 2)
    drift = waveform.forcing.detuning + waveform.gamma_at(target + PHASES)
    return (-drift / sine)[np.abs(sine) > 1e-3].min()


@pytest.mark.parametrize(("detuning", "margin"), [(0, 0.3), (0, 0.7), (0.6, 0.3), (-0.6, 0.5)])
def test_one_stable_point_and_the_margin(case, name, detuning, margin):
    reduction, forcing = case(name, margin=margin, target=-1.0)
    forcing = replace(forcing, detuning=detuning * npc.design(reduction, forcing, "sinusoid").stability)
    sine, best, phase = (npc.design(reduction, forcing, method) for method in ("sinusoid", "global", "phase"))
    assert [point.phase for point in best.fixed_points if point.stable] == pytest.approx([-1.0], abs=1e-6)
    assert margin <= kept_margin(best) / sine.stability < 1.02 * margin
    assert np.mean(np.sum(best.at(PHASES) ** 2, axis=1)) == pytest.approx(forcing.power, rel=1e-6)
    assert sine.stability < best.stability < phase.stability


def test_another_optimiser_on_the_input_itself_finds_the_same(case):
    reduction, forcing = case("ring", elements=(1,))
    best, sine = (npc.design(reduction, forcing, method) for method in ("global", "sinusoid"))
    psi = 2 * np.pi * np.arange(96) / 96
    z = lambda shift: reduction.psf_at(psi + shift)[..., best.columns[0]] * np.sqrt(forcing.power / 96)  # noqa: E731
    slope, x = (z(1e-5) - z(-1e-5)) / 2e-5 / best.stability, PHASES[50::100]
    rows = -z(x[:, None]) * np.sign(np.sin(x))[:, None] / sine.stability
    constraints = [
        {"type": "ineq", "fun": lambda p: 1 - p @ p, "jac": lambda p: -2 * p},
        {"type": "ineq", "fun": lambda p: rows @ p - 0.3 * np.abs(np.sin(x)), "jac": lambda p: rows},
    ]
    start = sine.at(psi)[:, 0] / np.sqrt(96 * forcing.power)
    found = minimize(lambda p: slope @ p, start, jac=lambda p: slope, constraints=constraints, method="SLSQP")
    assert -found.fun == pytest.approx(1, abs=5e-3)


def test_the_random_network_reaches_the_target_from_every_start(case):
    reduction, forcing = case("random", periods=1)
    best = npc.design(reduction, forcing, "global")
    assert best.stability > 0.85 * npc.design(reduction, forcing).stability
    assert [abs(final_error(reduction, best, start, 1500)) < 0.02 for start in np.arange(16) * np.pi / 8] == [True] * 16


@pytest.mark.parametrize(("name", "detuning"), [("ring", 0), ("ring", 8e-4), ("hodgkin-huxley", 0)])
def test_other_networks_reach_it_where_phase_does_not(case, name, detuning):
    reduction, forcing = case(name, detuning=detuning)
    errors = {
        method: [abs(final_error(reduction, waveform, start, 600)) for start in np.arange(6) * np.pi / 3 + 0.3]
        for method in ("global", "phase")
        for waveform in [npc.design(reduction, forcing, method)]
    }
    assert max(errors["global"]) < 0.05 < 1 < max(errors["phase"])


def final_error(reduction, waveform, start, periods):
    """Only the last phase is measured, which is most of a run's cost."""
    network = ForcedNetwork(reduction, Drive(waveform.curve, waveform.columns, waveform.frequency), start, Monitor())
    for _ in range(periods):
        before = network.state
        network.advance()
        if np.abs(network.state - before).max() < 1e-8:
            break
    return np.angle(np.exp(1j * (npc.asymptotic_phase(reduction, network.state) - waveform.forcing.target)))


def test_the_phase_design_is_the_answer_where_it_has_one_point_already():
    forcing = {"power": 4e-4, "detuning": 0.01}
    reduction = npc.reduce(npc.from_document({"group": [{"model": "stuart-landau"}], "forcing": forcing}))
    assert npc.design(reduction, method="global").stability == pytest.approx(npc.design(reduction).stability)


def test_it_locks_where_no_sine_wave_can(case):
    reduction, forcing = case("random", detuning=2.2e-4)
    with pytest.raises(npc.NetphaseError, match="No sine wave"):
        npc.design(reduction, forcing, "sinusoid")
    best = npc.design(reduction, forcing, "global")
    assert kept_margin(best) > 0
    assert "widest" in best.notes[0]


def test_too_wide_a_margin_is_refused_with_one_that_works(case):
    reduction, forcing = case("ring", margin=1.5)
    with pytest.raises(npc.NetphaseError, match="Lower it to") as refusal:
        npc.design(reduction, forcing, "global")
    widest = refusal.value.details["widest_margin"]
    assert 0.95 < widest <= 1
    assert len(npc.design(reduction, replace(forcing, margin=widest), "global").fixed_points) == 2


@pytest.mark.parametrize("detuning", [0, 1e-3])
def test_a_psf_that_repeats_within_a_period_is_refused(detuning):
    equations = "x' = x * g - y * s\ny' = y * g + x * s\nw' = x * y - w\ng = 1 - x^2 - y^2\ns = 1 + w * x * y"
    group = {"equations": equations, "initial": {"x": 1}}
    forcing = {"variables": ["w"], "power": 0.01, "detuning": detuning}
    reduction = npc.reduce(npc.from_document({"group": [group], "forcing": forcing}))
    assert sum(point.stable for point in npc.design(reduction).fixed_points) > 1
    with pytest.raises(npc.NetphaseError, match="repeats within a period") as refusal:
        npc.design(reduction, method="global")
    assert refusal.value.kind == "infeasible"


def test_it_can_be_cancelled(case):
    def progress(fraction, message):
        if fraction > 0.2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        npc.design(*case("ring", detuning=1e-3), "global", progress=progress)
