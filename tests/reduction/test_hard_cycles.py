"""One or more of each kind of cycle that defeats a simple solver."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from small_studies import ROESSLER, VAN_DER_POL, cells, stuart_landau, study

import netphase_core as npc
from netphase_core.integrate.problems import rates
from netphase_core.reduction.kick import kick

VAN_DER_POL_PERIOD, CELL_PERIOD = 6.6632868593, 36.5180324723
PHASES = {"terms": {"t": "sin(t_j - t_i)"}, "angles": ["t"]}

HARD = {
    "relaxation": study(VAN_DER_POL, {"x": 2}, {"mu": 1000}),
    "Lienard": study("x' = 1e5*(x - x^3/3 - y); y' = x + 0.5", {"x": 2}),
    "Oregonator": study(
        "x' = 77.27*(y + x*(1 - 8.375e-6*x - y)); y' = (z - (1 + x)*y)/77.27; z' = 0.161*(x - z)",
        {"x": 1, "y": 2, "z": 3},
    ),
    "stiff pair": study(
        VAN_DER_POL, {"x": [2, 1.9]}, {"mu": [100, 101]}, matrix=[[0, 0.5], [0.5, 0]], terms={"x": "x_j - x_i"}
    ),
    "burster": study(
        "x' = y - x^3 + 3*x^2 - z + 2; y' = 1 - 5*x^2 - y; z' = 0.002*(4*(x + 1.6) - z)", {"x": -1, "z": 2}
    ),
    "eight loops": study(ROESSLER, {"x": 1, "y": 1}, {"c": 4.15}),
    "canard": study("x' = (x - x^3/3 - y)/0.05; y' = x + 0.99349", {"x": 2}),
    "rare prey": study("x' = x*(1 - x/12) - x*y/(1 + x); y' = y*(x/(1 + x) - 0.3)", {"x": 1, "y": 1}),
    "kinks": study(
        "a' = -a + max(0, 1 - 1.5*b - 0.75*c); b' = -b + max(0, 1 - 1.5*c - 0.75*a); "
        "c' = -c + max(0, 1 - 1.5*a - 0.75*b)",
        {"a": 0.2},
    ),
    "continuous condition": study("x' = y; y' = if(x > 0, 1 - x, 1 + x)*y - x", {"x": 2}),
    "steep sigmoid": study("x' = y; y' = -x - 0.2*y + 1/(1 + exp(-2000*y))", {"x": 2}),
    "running pendulum": study("p' = v; v' = 1.2 - sin(p) - 0.5*v", angles=["p"]),
    "locked phases": study("t' = w", {"t": [0, 1, 2]}, {"w": [1, 1.1, 1.3]}, matrix=0.3 * (1 - np.eye(3)), **PHASES),
    "a dead variable that starts at 1e-100": study(
        "r2 = x^2 + y^2; x' = x*(1 - r2) - y + u; y' = y*(1 - r2) + x; "
        "u' = (x - 0.6)*u - 0.4*v; v' = (x - 0.6)*v + 0.4*u",
        {"x": 1, "u": 1e-100, "v": 3e-101},
    ),
}


@pytest.mark.parametrize("name", HARD)
def test_the_psf_predicts_kicks(name):
    reduction = npc.reduce(HARD[name])
    assert all(check.passed for check in reduction.checks)
    for theta in (1.0, 4.0):
        state, psf = reduction.orbit_at(theta), reduction.psf_at(theta)
        for column in np.flatnonzero(np.abs(psf) > 1e-3 * np.abs(psf).max())[-2:]:
            size = min(1e-5 / abs(psf[column]), 1e-4 * (abs(state[column]) if abs(state[column]) > 1e-50 else 1))
            change = kick(reduction, column, theta, size) - kick(reduction, column, theta, -size)
            assert change == pytest.approx(2 * size * psf[column], rel=2e-3, abs=1e-9)


@pytest.mark.parametrize("name", ["Oregonator", "burster", "eight loops", "running pendulum"])
def test_scipy_closes_the_orbit_after_one_period_and_no_sooner(name):
    reduction = npc.reduce(HARD[name])
    model, start = reduction.inner.model, reduction.orbit_at(3.0)
    times = reduction.period / np.arange(12, 0, -1)
    states = solve_ivp(lambda _, x: rates(model, x), (0, times[-1]), start, "LSODA", times, rtol=1e-11, atol=1e-12).y.T
    gaps = np.where(model.angles, np.sin((states - start) / 2), (states - start) / np.abs(start))
    assert np.abs(gaps[-1]).max() < 1e-5
    assert np.abs(gaps[:-1]).max(axis=1).min() > 1e-3


@pytest.mark.parametrize(("c", "loops", "sign"), [(2.83, 1, -1), (2.835, 2, 1), (4.0, 4, -1), (5.25, 3, -1)])
def test_the_least_period_on_either_side_of_a_doubling(c, loops, sign):
    reduction = npc.reduce(study(ROESSLER, {"x": 1, "y": 1}, {"c": c}))
    assert round(reduction.period / 5.8) == loops
    assert reduction.exponents[1].imag == pytest.approx(reduction.omega / 2 if sign < 0 else 0)


@pytest.mark.parametrize(("rate", "a", "b"), [(6e6, 1, 1), (6e-6, 1, 1), (1, 1e-4, 1e4), (1, 1e8, 1), (1, 1, 1e-8)])
@pytest.mark.parametrize("start", [0, 2])
def test_units_do_not_matter(rate, a, b, start):
    equations = "x' = k*a*y/b; y' = k*b*((1 - (x/a)^2)*y/b - x/a)"
    plain = npc.reduce(study(equations, {"x": 2}, {"k": 1, "a": 1, "b": 1}))
    scaled = npc.reduce(study(equations, {"x": start * a}, {"k": rate, "a": a, "b": b}))
    assert scaled.period * rate == pytest.approx(VAN_DER_POL_PERIOD, rel=1e-9)
    assert scaled.exponents / rate == pytest.approx(plain.exponents, rel=1e-7)
    assert scaled.psf_at([1, 2]) * [a, b] == pytest.approx(plain.psf_at([1, 2]), abs=1e-7)


def test_a_small_swing_about_a_large_mean():
    network = study("x' = y; y' = (1 - (x - 1e4)^2)*y - (x - 1e4)", {"x": 10002})
    assert npc.reduce(network).period == pytest.approx(VAN_DER_POL_PERIOD, rel=1e-8)


@pytest.mark.parametrize("start", [0, 0.002, 1])
def test_a_multiplier_of_0_999(start):
    reduction = npc.reduce(stuart_landau(g=8e-5, w=1, c=0.5, x=start))
    assert reduction.exponents[1] == pytest.approx(-16e-5, rel=1e-5)
    assert reduction.psf_at(0.0) * np.sqrt(8e-5) == pytest.approx([-0.5, 1], abs=1e-6)


def test_stiff_exponents_that_cannot_be_resolved_are_left_out():
    reduction = npc.reduce(study(VAN_DER_POL + "; z' = 1e6*(x - z); w' = 3e5*(z - w)", {"x": 2}, {"mu": 1}))
    assert reduction.exponents == pytest.approx([0, -1.0593770], rel=1e-6)
    assert "2 fastest exponents are left out" in reduction.notes[0]


def test_an_isf_beyond_floating_point_is_refused_alone():
    reduction = npc.reduce(HARD["relaxation"])
    with pytest.raises(npc.NetphaseError, match="hundred orders of magnitude"):
        npc.design(reduction, method="penalty")
    assert npc.design(reduction).stability > 0


@pytest.mark.parametrize(
    ("matrix", "copies"), [(1 - np.eye(6), 5), (np.roll(np.eye(9), 1, 0) + np.roll(np.eye(9), -1, 0), 2)]
)
def test_repeated_exponents_have_a_subspace_of_isfs(matrix, copies):
    reduction = npc.reduce(cells(0.02 * matrix, v=np.linspace(1, 1.2, len(matrix))))
    modes = range(1, copies + 1)
    products = [[reduction.isf_at(2.0, a) @ reduction.floquet_vector_at(2.0, b) for a in modes] for b in modes]
    assert reduction.multiplicity() == copies
    assert products == pytest.approx(np.eye(copies), abs=1e-7)
    assert "subspace" in reduction.notes[0]


def test_a_one_way_chain_has_exact_exponents_and_no_isf():
    chain, pair = (npc.reduce(cells(0.1 * np.eye(size, k=-1))) for size in (8, 2))
    assert chain.exponents[1:8] == pytest.approx([pair.exponents[1]] * 7, rel=1e-7)
    assert np.abs(chain.psf[:, 2:]).max() < 1e-9
    with pytest.raises(npc.NetphaseError, match="without a full set of vectors"):
        chain.isf_at(0.0)


@pytest.mark.parametrize("weight", [-0.05, -1e-4])
def test_a_start_on_an_unstable_symmetric_cycle_is_nudged(weight):
    reduction = npc.reduce(cells([[0, weight], [weight, 0]]))
    assert f"unstable cycle of period {CELL_PERIOD:.6g}" in reduction.notes[0]
    assert np.abs(reduction.orbit[:, 1] - reduction.orbit[:, 3]).max() > 1


def test_the_theta_neuron_in_closed_form():
    reduction = npc.reduce(study("t' = 1 - cos(t) + (1 + cos(t))*I", parameters={"I": 0.25}, angles=["t"]))
    angle = reduction.orbit[1:, 0]
    assert reduction.period == pytest.approx(2 * np.pi)
    assert angle == pytest.approx(-2 * np.arctan(0.5 / np.tan(reduction.theta[1:] / 2)), abs=1e-8)
    assert reduction.psf[1:, 0] == pytest.approx(1 / (1.25 - 0.75 * np.cos(angle)), abs=1e-8)


def test_a_first_variable_that_stands_still_gives_way():
    reduction = npc.reduce(study("q' = -0.3*q; " + VAN_DER_POL + " + q", {"x": 2, "q": 1}, {"mu": 1}))
    assert "peak of x_1" in reduction.notes[0]
