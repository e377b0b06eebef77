from dataclasses import replace

import numpy as np
import pytest
from small_studies import cells, preset, stuart_landau, study

import netphase_core as npc
from netphase_core.integrate.curve import uniform

PSI = uniform(2048)
FORCING = npc.Forcing(
    elements=(1, 4), variables=("u", "v"), power=0.01, detuning=0.004, target=1.0, penalty_weight=30.0
)


def mean(a, b):
    return (a * b).sum(axis=1).mean()


def measures(reduction, waveform):
    """z and the objective, on an even grid with a spectral derivative."""
    forcing = waveform.forcing
    z, isf = (curve(PSI + forcing.target)[:, waveform.columns] for curve in (reduction.psf_at, reduction.isf_at))
    slope = np.fft.irfft(1j * np.arange(len(PSI) // 2 + 1)[:, None] * np.fft.rfft(z, axis=0), axis=0)

    def objective(p):
        drives = (isf * p).reshape(len(PSI), len(forcing.elements), -1).sum(axis=2)
        drives = drives if forcing.penalty_form == "per-element" else drives.sum(axis=1, keepdims=True)
        return -mean(slope, p) - (waveform.method == "penalty") * np.sum(
            forcing.penalty_weight * np.mean(np.abs(drives) ** 2, axis=0)
        )

    return z, objective


@pytest.mark.parametrize(
    ("method", "changes"),
    [
        ("phase", {}),
        ("sinusoid", {}),
        ("penalty", {}),
        ("penalty", {"penalty_form": "per-element", "penalty_weight": (30.0, 5.0)}),
        ("penalty", {"elements": (2,), "variables": ("v",), "detuning": 0.0, "power": 0.5}),
    ],
)
def test_no_waveform_within_the_constraints_beats_the_optimum(method, changes):
    reduction, forcing = preset("ring"), replace(FORCING, **changes)
    waveform = npc.design(reduction, forcing, method)
    z, objective = measures(reduction, waveform)
    best, random = waveform.at(PSI), np.random.default_rng(0)
    assert mean(best, best) == pytest.approx(forcing.power, rel=1e-6)
    assert mean(z, best) == pytest.approx(-forcing.detuning, abs=1e-8)

    harmonics = np.array([1]) if method == "sinusoid" else np.arange(30)
    waves = np.exp(1j * np.outer(PSI, harmonics))
    if method == "sinusoid":
        z = 2 * (waves @ (waves.conj().T @ z)).real / len(PSI)
    paid = -forcing.detuning * z / mean(z, z)
    for spread in np.geomspace(1e-3, 10, 200):
        noise = (waves @ (random.normal(size=(len(harmonics), best.shape[1], 2)) @ [1, 1j])).real
        free = best + spread * noise * np.sqrt(forcing.power / mean(noise, noise))
        free -= z * mean(z, free) / mean(z, z)
        rival = paid + free * np.sqrt((forcing.power - mean(paid, paid)) / mean(free, free))
        assert objective(rival) < objective(best)


def test_stuart_landau_in_closed_form():
    forcing = npc.Forcing(variables=("x", "y"), power=0.02, detuning=0.1, target=0.5)
    waveform, size = npc.design(npc.reduce(stuart_landau(c=0.7)), forcing), np.sqrt(0.02 * 1.49)
    assert waveform.stability == pytest.approx(np.sqrt(size**2 - 0.1**2))
    assert waveform.locking_range == pytest.approx((-size, size))
    assert {point.stable: point.phase for point in waveform.fixed_points} == pytest.approx(
        {True: 0.5, False: 0.5 - np.pi - 2 * np.arcsin(0.1 / size) + 2 * np.pi}
    )


@pytest.mark.parametrize("method", npc.METHODS)
def test_gamma_is_the_mean_of_z_times_p(method):
    reduction = preset("ring")
    waveform = npc.design(reduction, FORCING, method)
    for phi in (-2.0, 0.4, 3.0):
        expected = mean(reduction.psf_at(PSI + phi)[:, waveform.columns], waveform.at(PSI))
        assert waveform.gamma_at(phi) == pytest.approx(expected, abs=1e-8)


def test_the_random_network_has_seven_stable_points():
    points = npc.design(preset("random")).fixed_points
    assert [point.stable for point in points].count(True) == 7
    assert len(points) == 14


@pytest.mark.parametrize("method", npc.METHODS)
def test_too_little_power_is_refused_with_the_least_that_would_do(method):
    reduction, forcing = preset("ring"), replace(FORCING, power=1e-6)
    with pytest.raises(npc.NetphaseError) as caught:
        npc.design(reduction, forcing, method)
    least = caught.value.details["least_power"]
    assert caught.value.kind == "infeasible"
    assert f"{least:.6g}" in caught.value.message
    assert 0 < npc.design(reduction, replace(forcing, power=1.001 * least), method).stability < 1e-3
    with pytest.raises(npc.NetphaseError):
        npc.design(reduction, replace(forcing, power=0.999 * least), method)


def test_a_negative_nu_is_solved_and_flagged():
    forcing = npc.Forcing(variables=("x",), power=1.0, penalty_weight=1.0)
    reduction = npc.reduce(
        study("x' = x*(80 - 0.16*x - y - z); y' = y*(20 - 0.13*y - x); z' = z*(x - 16)", {"x": 10, "y": 10, "z": 10})
    )
    waveform = npc.design(reduction, forcing, "penalty")
    assert waveform.nu < 0
    assert "spikes" in waveform.notes[0]
    assert waveform.power == pytest.approx(1.0)


def test_an_element_that_only_listens_cannot_be_used():
    with pytest.raises(npc.NetphaseError, match="PSF of the driven variables is zero") as caught:
        npc.design(npc.reduce(cells([[0, 0], [0.1, 0]])), npc.Forcing(elements=(2,)))
    assert caught.value.kind == "infeasible"


def test_the_penalty_treats_symmetric_elements_alike():
    """It would not if it weighed one member of the repeated ISFs."""
    reduction = npc.reduce(cells(0.02 * (1 - np.eye(4))))
    forcings = (npc.Forcing(elements=(k,), variables=("v",), power=0.01, penalty_weight=10.0) for k in (1, 2, 3, 4))
    stabilities = [npc.design(reduction, forcing, "penalty").stability for forcing in forcings]
    assert stabilities == pytest.approx([stabilities[0]] * 4, rel=1e-6)


@pytest.mark.parametrize("name", ["ring", "random"])
def test_the_peak_is_the_waveforms_own(name):
    waveform = npc.design(preset(name))
    assert waveform.peak == pytest.approx(np.abs(waveform.at(uniform(100_000))).max(), rel=1e-5)
