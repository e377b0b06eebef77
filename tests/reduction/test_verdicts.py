"""Verdicts that are easy to get wrong: canards, slow variables, phases that wind, chaos, and advice."""

import re

import numpy as np
import pytest
from small_studies import FITZHUGH, ROESSLER, VAN_DER_POL, cells, stuart_landau, study

import netphase_core as npc
from netphase_core.reduction import settle

CANARD = "x' = (y + x - x^3/3)/eps; y' = a - x"
ADAPTING = FITZHUGH + " - a; a' = (0.1*v + level - a)/tau"
PHASES = {"matrix": 0.3 * (1 - np.eye(3)), "terms": {"p": "sin(p_j - p_i)"}}


@pytest.fixture(autouse=True)
def _short_budget(monkeypatch):
    monkeypatch.setattr(settle, "_WORK", settle._WORK / 10)
    monkeypatch.setattr(settle, "_MOST_WORK", settle._MOST_WORK / 30)


def refusal(network):
    with pytest.raises(npc.NetphaseError) as caught:
        npc.reduce(network)
    return caught.value


@pytest.mark.parametrize(
    ("equations", "kind"),
    [
        ("x' = exp(-x)", "divergence"),
        ("x' = 1/(1 + x^2)", "divergence"),
        ("y' = x/(1 + x) - y; x' = exp(-x)", "divergence"),
        ("x' = (2 - x)^3", "equilibrium"),
        ("x' = (2 - x)^9", "equilibrium"),
        ("x' = heav(2 - x)", "equilibrium"),
    ],
)
def test_a_rate_that_fades_is_no_rest_while_the_variable_still_grows(equations, kind):
    assert refusal(study(equations, {"x": 1})).kind == kind


def canard(eps, a, equations=CANARD):
    return study(equations, {"x": 1.2, "y": -0.6}, {"eps": eps, "a": a})


# The periods are from Taylor series in extended precision.
@pytest.mark.parametrize(
    ("eps", "a", "period"),
    [
        (0.05, 0.993491, 3.110953),
        (0.05, 0.99349093, 4.987558),
        (0.05, 0.99349095, 3.281011),
        (0.01, 0.99874046, 1.299451),
    ],
)
def test_a_canard_has_its_period(eps, a, period):
    assert npc.reduce(canard(eps, a)).period == pytest.approx(period, rel=2e-6)


def test_a_sensitive_period_says_how_many_digits_hold():
    reduction = npc.reduce(canard(0.05, 0.993490933))
    (digits,) = re.findall(r"trust about (\d) digits of it", " ".join(reduction.notes))
    assert reduction.period == pytest.approx(3.760620, rel=10.0 ** -int(digits))


@pytest.mark.parametrize("equations", [CANARD, CANARD + " + 1e-20*z; z' = x - z"])
def test_a_canard_beyond_rounding_is_no_chaos(equations):
    error = refusal(canard(0.01, 0.99874045124595, equations))
    assert error.kind == "unresolved"
    assert "canard" in error.message
    assert not re.search("chaotic|torus", error.message)


def adapting(tau, level=0.2, a=0.0):
    return study(ADAPTING, {"v": 1, "a": a}, {"I": 0.8, "tau": tau, "level": level})


def test_a_slow_variable_is_followed_to_its_level():
    far, near = npc.reduce(adapting(1e6)), npc.reduce(adapting(1e6, a=0.1769))
    assert far.period == pytest.approx(near.period, rel=1e-8)
    assert "not followed all the way" in far.notes[0]
    assert not near.notes


@pytest.mark.parametrize(("tau", "a"), [(1e8, 0), (1e8, 0.3), (1e12, 0), (1e15, 0.1)])
def test_one_too_slow_to_attract_is_named(tau, a):
    error = refusal(adapting(tau, a=a))
    assert error.kind == "neutral"
    assert "a_1 changes too slowly" in error.message


def test_a_slow_variable_may_end_the_rhythm():
    assert refusal(adapting(1e8, level=1)).kind == "equilibrium"


@pytest.mark.parametrize("power", [0, -1])
def test_a_slow_drift_that_never_ends(power):
    error = refusal(study(VAN_DER_POL + " + 0.01*tanh(z); z' = 1e-3*x^2*z^p", {"x": 2, "z": 1}, {"mu": 1, "p": power}))
    assert error.kind == "divergence"
    assert "z_1 grows" in error.message
    assert "angles" not in error.message


def test_a_slow_way_out_to_a_cycle_is_no_divergence():
    error = refusal(stuart_landau(g=1e-5, w=1, c=0, x=1e-8))
    assert "still creeping" in error.message
    assert not re.search("chaotic|torus", error.message)


@pytest.mark.parametrize(
    ("words", "network"),
    [
        ("p_1 winds.*List p under", study("p' = -1.25 - 0.75*cos(p)")),
        ("p_1, q_1 wind.*List p and q", study("p' = 1 + 0.5*sin(q + p); q' = -1.2 + 0.5*sin(q + p)")),
        ("p_. winds.*List p under", study("p' = w", {"p": [0, 1, 2]}, {"w": [1, 1.1, 1.3]}, **PHASES)),
        ("p_. winds.*List p under", study("p' = w", {"p": [0, 1, 2]}, {"w": [-3, 0.1, 1.3]}, **PHASES)),
        ("p_1 winds.*a whole turn is 2 pi", study("p' = 1.25 - 0.75*cos(2*pi*p)")),
        ("p_1 winds", study("x' = y; y' = 1 - x - y; p' = 1 + x + sin(p)/2")),
    ],
)
def test_a_phase_that_winds_is_named(words, network):
    error = refusal(network)
    assert error.kind == "divergence"
    assert re.search(words, error.message)
    assert "`angles`" in error.message


def test_a_phase_that_only_counts_is_pointed_out():
    error = refusal(study("r' = r*(1 - q); q' = r^2 - q; p' = 2 + r^2", {"r": 0.5}))
    assert re.search("Only p_1 goes on.*`angles`", error.message)


@pytest.mark.parametrize(
    ("kind", "network"),
    [
        ("equilibrium", study("p' = v; v' = -sin(p) - 0.003*v", {"v": 30})),
        ("equilibrium", study("x' = x*(1 - x - y); y' = 2*y*(1 - x - y)", {"x": 0.1, "y": 0.2})),
        ("equilibrium", study("x' = -x^2; y' = 1 + x - y", {"x": 2})),
        ("divergence", study("x' = 1e-4*x^2 + q; q' = -q", {"x": 1, "q": 1})),
        ("divergence", study("y' = 1 - y + tanh(x); x' = y")),
        ("neutral", study("x' = y; y' = -x", {"x": 1})),
    ],
)
def test_advice_fits_a_single_cell_with_no_phase_and_no_parameter(kind, network):
    error = refusal(network)
    assert error.kind == kind
    assert not re.search("coupl|elements|angles|--set", error.message)


def test_a_network_is_advised_on_its_coupling():
    assert "coupling" in refusal(cells([[0, 0.1], [0.1, 0]], current=0)).message


@pytest.mark.parametrize(
    ("exponent", "network"),
    [
        (0.0714, study(ROESSLER, {"x": 1, "y": 1}, {"c": 5.7})),
        (0.906, study("x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z", {"x": 1})),
    ],
)
def test_chaos_comes_with_its_known_lyapunov_exponent(exponent, network):
    error = refusal(network)
    assert error.kind == "aperiodic"
    assert float(re.search(r"chaotic.*about ([\d.]+)", error.message)[1]) == pytest.approx(exponent, rel=0.15)
    assert not re.search("coupl|elements", error.message)


def test_a_torus_is_not_chaotic_and_its_angles_do_not_creep():
    error = refusal(study("x' = y; y' = (1 - x^2)*y - x + 0.1*sin(p); p' = 1.618", {"x": 1}, angles=["p"]))
    assert "torus" in error.message
    assert not re.search("chaotic|creeping", error.message)
