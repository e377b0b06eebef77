from dataclasses import replace

import numpy as np
import pytest

import netphase_core as npc
from netphase_core.study.edit import with_initial
from netphase_core.study.parameter import find_parameter

RADIUS = "r2 = x^2 + y^2\n"
CIRCLE = RADIUS + "x' = x*(1 - r2) - w*y\ny' = y*(1 - r2) + w*x\n"
RIDER = CIRCLE + "w = 1\nu' = (m - 0.2 + x)*u - k*v - u*(u^2 + v^2)\n"


def model(equations, m, **initial):
    return npc.network(equations=equations, parameters={"m": m}, initial={"x": 1, **initial})


BRUSSELATOR = npc.network(model="brusselator", parameters={"a": 1.3, "b": 3.5})
DOUBLED = npc.network(model="roessler", parameters={"c": 3.3})
FOLD = model(RADIUS + "g = m + r2 - r2^2\nx' = g*x - y\ny' = g*y + x", 0.2)
TORUS = model(RIDER + "k = 0.37\nv' = (m - 0.2 + x)*v + k*u - v*(u^2 + v^2)", 0, u=0.1)
SYMMETRIC, BROKEN = (model(RIDER + "k = 0\nv' = -v", m, u=0.1) for m in (0, 0.5))
LOOP = model("x' = y\ny' = m*y + x - x^2 + x*y", -0.92, x=1.2)


@pytest.mark.parametrize(
    ("study", "parameter", "stop", "kind", "value", "within"),
    [
        (BRUSSELATOR, "b", 1, "hopf", 1 + 1.3**2, 1e-9),
        (npc.network(model="brusselator"), "b", 2, "hopf", 2, 1e-9),  # right at the range's end
        (npc.network(model="roessler"), "c", 4, "period doubling", 2.8324, 1e-4),
        (DOUBLED, "c", 2, "branch point", 2.8324, 1e-4),
        (FOLD, "m", -1, "fold", -0.25, 1e-6),
        (npc.network(model="hodgkin-huxley"), "I", 0, "fold", 6.26, 0.01),
        (TORUS, "m", 1, "torus", 0.2, 1e-7),
        (SYMMETRIC, "m", 1, "branch point", 0.2, 1e-5),
        (BROKEN, "m", -1, "branch point", 0.2, 1e-5),
        (model(CIRCLE + "w = m - y", 2), "m", 0.3, "infinite period", 1, 1e-5),
        (LOOP, "m", -0.7, "infinite period", -0.8645, 1e-4),  # a loop through a saddle
        (npc.network(), "I", 0, "unresolved", 0.3242, 1e-4),  # a canard explosion
    ],
)
def test_every_kind_of_ending_is_named_and_located(study, parameter, stop, kind, value, within):
    found = npc.sweep(study, parameter, stop=stop, points=5)
    (ending,) = found.endings
    assert (ending.kind, ending.value) == (kind, pytest.approx(value, abs=within))
    assert ending.uncertainty < 1e-4
    assert ("canard" in ending.message) == (kind == "unresolved")
    if within <= 1e-5:  # the value is exact, so the stated uncertainty can be tested too
        assert abs(ending.value - value) <= ending.uncertainty
    assert ((found.values - ending.value) * (stop - found.origin) < 0).all()
    assert (found.exponents[:, 0].real < 0).all()


def test_it_does_not_hop_to_a_rhythm_that_is_nearly_the_same():
    """Past the fold of u, a cycle with a period 3% shorter attracts the same state."""
    study = model(CIRCLE + "w = 1 + 0.01*u\nu' = m + u - u^3", 0.3, u=-1)
    found = npc.sweep(study, "m", stop=0.6, points=2)
    (ending,) = found.endings
    assert (ending.kind, ending.value) == ("fold", pytest.approx(2 / 27**0.5, abs=1e-6))
    assert (found.states[:, 2] < 0).all()
    assert "settles on a rhythm of period 6.21" in ending.message


def test_the_curves_are_those_of_the_closed_form(circle):
    found = npc.sweep(circle, "mu", 0.25, 1.5, points=6)
    mu, theta = found.values, found.theta
    assert (mu.tolist(), found.endings, found.notes) == ([0.25, 0.5, 0.75, 1, 1.25, 1.5], (), ())
    assert found.periods == pytest.approx(2 * np.pi / (2 - mu))
    assert (np.abs(found.periods - 2 * np.pi / (2 - mu)) <= found.period_uncertainties).all()
    assert (np.abs(found.exponents[:, 0] + 2 * mu) <= found.exponent_uncertainties[:, 0]).all()
    assert max(found.period_uncertainties.max(), found.exponent_uncertainties.max()) < 1e-7
    assert found.psf[:, :, 0] == pytest.approx(-np.outer(mu**-0.5, np.sin(theta) + np.cos(theta)), abs=1e-6)


def test_it_keeps_to_the_two_pulses_of_the_ring():
    study = npc.load("ring-two-pulses")
    found = npc.sweep(study, "scale", 0.8, 1.2, points=3)
    for value, period, psf in zip(found.values, found.periods, found.psf, strict=True):
        direct = npc.reduce(replace(study, couplings=(replace(study.couplings[0], scale=value),)), modes=0)
        assert period == pytest.approx(direct.period, rel=1e-8)
        assert psf == pytest.approx(direct.psf_at(found.theta), abs=1e-6)


def test_the_random_networks_rhythm_ends_where_a_direct_run_loses_it(random):
    found = npc.sweep(random, "scale", 1, 1.06, points=3)
    (ending,) = found.endings
    swept = find_parameter(random.study, "scale")
    before, after = (
        npc.reduce(with_initial(swept.at(random.study, ending.value + side), found.states[-1]), modes=0)
        for side in (-1e-4, 1e-3)
    )
    assert ending.kind == "fold"
    assert before.period == pytest.approx(ending.period, rel=0.01)
    assert abs(after.period / ending.period - 1) > 0.1


def test_a_short_lived_rhythm_still_gets_its_points():
    found = npc.sweep(BRUSSELATOR, "b", -10, 4, points=8)
    assert len(found.values) >= 6
    assert found.values.min() > 2.69


def test_it_says_when_it_began_elsewhere():
    found = npc.sweep(npc.network(model="brusselator", parameters={"b": 1.5}), "b", 1, 3, points=3)
    assert (found.origin, found.endings[0].kind) == (3, "hopf")
    assert "own b = 1.5 has no stable rhythm" in found.notes[0]
    with pytest.raises(npc.NetphaseError, match="no rhythm to follow") as caught:
        npc.sweep(BRUSSELATOR, "b", 1, 2)
    assert caught.value.kind == "equilibrium"


def test_unlike_elements_shift_together_or_one_alone():
    study = npc.load("random")
    every, one = find_parameter(study, "I"), find_parameter(study, "I_8")
    assert (every.value, one.value) == (0.38, 0.8)
    assert every.at(study, 0.48).groups[0].parameters["I"] == pytest.approx([0.3] * 7 + [0.9] * 3)
    assert one.at(study, 0.5).groups[0].parameters["I"] == pytest.approx([0.2] * 7 + [0.5, 0.8, 0.8])
    gated = npc.network([[0, 1], [1, 0]], terms="sigmoidal")
    assert find_parameter(gated, "width").at(gated, 0.3).couplings[0].parameters["width"] == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(("mu_2",), "no element 2"), (("omga",), "omega"), (("scale",), "not a parameter"), (("mu", 1, 1), "different")],
)
def test_bad_input_is_named(circle, arguments, words):
    with pytest.raises(npc.NetphaseError, match=words):
        npc.sweep(circle, *arguments)
