"""Designs within harmonics 0 to K, against a general optimiser that shares no code with them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from small_studies import stuart_landau

import netphase_core as npc

K = 3
PSI = 2 * np.pi * np.arange(2048) / 2048


def basis(order):
    """The constant and the waves up to K, or their slopes, with a mean square of 1 each."""
    k = np.arange(1, K + 1)
    waves = np.sqrt(2) * (1j * k) ** order * np.exp(1j * np.outer(PSI, k))
    return np.column_stack([np.full(len(PSI), 1.0 - order), waves.real, waves.imag])


def merit_and_best(reduction, waveform):
    """The stability less the penalty: the waveform's, and the most that SLSQP finds from the sine wave."""
    forcing, columns, unit = waveform.forcing, waveform.columns, np.sqrt(waveform.forcing.power)
    z, isf = (curve(PSI + forcing.target)[:, columns] for curve in (reduction.psf_at, reduction.isf_at))
    weight = forcing.penalty_weight if waveform.method == "penalty" else 0.0
    values, slopes = unit * basis(0), unit * basis(1)

    def merit(x):
        x = x.reshape(2 * K + 1, -1)
        drives = isf * (values @ x)
        drives = drives.sum(axis=1) if forcing.penalty_form == "network" else drives
        return ((z * (slopes @ x)).sum() - weight * (np.abs(drives) ** 2).sum()) / len(PSI)

    def of(made):
        return (basis(0).T @ made.at(PSI)).ravel() / len(PSI) / unit

    drift, every = (values.T @ z).ravel() / len(PSI), np.kron(values[::2], np.eye(len(columns)))
    limited = forcing.peak_limit or forcing.zero_mean
    constraints = [
        {"type": "ineq" if limited else "eq", "fun": lambda x: 1 - x @ x},
        {"type": "eq", "fun": lambda x: (drift @ x + forcing.detuning) / np.abs(drift).max()},
    ]
    if forcing.peak_limit:
        both = np.vstack([every, -every]) / forcing.peak_limit
        constraints.append({"type": "ineq", "fun": lambda x: 1 - both @ x, "jac": lambda x: -both})
    if forcing.zero_mean:
        constraints.append({"type": "eq", "fun": lambda x: x[: len(columns)]})
    start = of(npc.design(reduction, forcing, "sinusoid"))
    found = minimize(
        lambda x: -merit(x) / waveform.stability, start, method="SLSQP", constraints=constraints, tol=1e-11
    )
    return merit(of(waveform)), merit(found.x)


def beyond(waveform, highest):
    sizes = np.abs(np.fft.rfft(waveform.at(PSI), axis=0))
    return sizes[highest + 1 :].max() / sizes.max()


@pytest.mark.parametrize(
    ("method", "changes"),
    [
        ("phase", {}),
        ("phase", {"zero_mean": True, "peak_limit": 0.035}),
        ("penalty", {}),
        ("penalty", {"elements": (1,), "penalty_weight": 300.0}),
        ("penalty", {"penalty_form": "per-element"}),
        ("penalty", {"zero_mean": True}),
        ("penalty", {"peak_limit": 0.035}),
    ],
)
def test_a_design_is_the_optimum_within_the_band(case, method, changes):
    given = {"elements": (1, 2), "harmonics": K, "detuning": 0.0005, "target": 1.0, **changes}
    reduction, forcing = case("ring", **given)
    waveform = npc.design(reduction, forcing, method)
    own, best = merit_and_best(reduction, waveform)
    assert own == pytest.approx(best, abs=1e-4 * waveform.stability)
    assert beyond(waveform, K) < 1e-6
    assert waveform.peak <= (forcing.peak_limit or np.inf)
    assert waveform.gamma_at(1.0) == pytest.approx(-0.0005, rel=1e-5)


@pytest.mark.parametrize("method", ["phase", "penalty"])
def test_a_wide_band_gives_the_unlimited_design(case, method):
    reduction, forcing = case("ring", detuning=0.0005)
    free, wide = (npc.design(reduction, replace(forcing, harmonics=k), method) for k in (None, 96))
    assert (wide.stability, wide.mu, wide.nu) == pytest.approx((free.stability, free.mu, free.nu), rel=1e-4)
    assert free.forcing.harmonics is None


@pytest.mark.parametrize("limits", [{}, {"peak_limit": 0.004, "zero_mean": True, "detuning": 2e-5}])
def test_global_keeps_to_the_band(case, limits):
    reduction, forcing = case("random", harmonics=12, **limits)
    phase, single, sine = (npc.design(reduction, forcing, method) for method in ("phase", "global", "sinusoid"))
    assert len(single.fixed_points) == 2
    assert sine.stability < single.stability < phase.stability
    assert beyond(single, 12) < 1e-6
    assert single.peak <= limits.get("peak_limit", np.inf)


def test_one_harmonic_without_the_mean_is_the_sine_wave(case):
    reduction, forcing = case("ring", harmonics=1, zero_mean=True, detuning=0.001)
    phase, sine = (npc.design(reduction, forcing, method) for method in ("phase", "sinusoid"))
    assert phase.at(PSI) == pytest.approx(sine.at(PSI), abs=1e-9)


def test_a_custom_input_is_cut_and_says_so(case):
    reduction, forcing = case("ring", harmonics=K, custom=npc.CustomInput("square"))
    waveform = npc.design(reduction, forcing, "custom")
    assert beyond(waveform, K) < 1e-6
    assert waveform.power == pytest.approx(forcing.power)
    assert f"hold {8 / np.pi**2 * (1 + 1 / 9):.1%} of its power" in waveform.notes[0]
    with pytest.raises(npc.NetphaseError, match="no harmonic from 1 to 3"):
        npc.design(reduction, replace(forcing, custom=npc.CustomInput("square", count=4)), "custom")


@pytest.mark.parametrize(
    ("method", "changes"),
    [
        ("phase", {"detuning": 0.0005}),
        ("phase", {"zero_mean": True, "detuning": 0.0005}),
        ("sinusoid", {}),
        ("penalty", {}),
    ],
)
def test_a_ranking_is_within_the_band(case, method, changes):
    reduction, forcing = case("ring", harmonics=2, **changes)
    found = npc.rank(reduction, forcing, method)
    for choice in found.ranking[::4]:
        waveform = npc.design(reduction, replace(found.forcing, elements=choice.elements), method)
        assert choice.stability == pytest.approx(waveform.stability, rel=1e-6)
    assert found.forcing.harmonics == 2


def test_power_that_no_harmonic_of_the_psf_can_use_goes_where_it_costs_least():
    """The PSF and the ISF have one harmonic, so by symmetry nothing pulls at the even ones."""
    reduction = npc.reduce(stuart_landau())
    waveform = npc.design(reduction, npc.Forcing(power=0.01, penalty_weight=500.0, harmonics=4), "penalty")
    assert waveform.power == pytest.approx(0.01)
    assert waveform.nu < 0 < waveform.stability
    assert "nu is negative" in waveform.notes[0]


def test_a_penalty_that_outweighs_all_stability_is_refused(case):
    with pytest.raises(npc.NetphaseError, match="leaves the target unstable"):
        npc.design(*case("ring", elements=(1,), harmonics=K, detuning=0.0005, penalty_weight=3000.0), "penalty")


@pytest.mark.parametrize(("method", "changes"), [("penalty", {}), ("phase", {"peak_limit": 0.01})])
def test_too_many_unknowns_are_refused(case, method, changes):
    with pytest.raises(npc.NetphaseError, match="fewer harmonics") as refusal:
        npc.design(*case("ring", harmonics=512, **changes), method)
    assert refusal.value.kind == "limit"
