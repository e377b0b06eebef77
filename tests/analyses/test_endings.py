"""Sweeps of normal forms, whose ends are known exactly."""

import math

import numpy as np
import pytest

import netphase_core as npc
from netphase_core.digits import held

# The rider z settles at a level and sets the clock's speed. Its rate is in turn each of the normal forms, with the
# parameter in units of P, time in units of 1/S, and z in units of Z.
RIDDEN = """
p = m/P
u = z/Z
x' = S*(x*(1 - x^2 - y^2) - (1 + u/2)*y)
y' = S*(y*(1 - x^2 - y^2) + (1 + u/2)*x)
z' = S*Z*(a0 + a1*p + (b0 + b1*p + b2*p^2)*u + c*u^2 + d*u^3)
"""
RADIAL = "q = x^2 + y^2\ng = m + b*q - q^2\nx' = g*x - y\ny' = g*y + x"
FOOD_CHAIN = """
x' = x*(1 - x) - 5*x*y/(1 + 3*x)
y' = 5*x*y/(1 + 3*x) - 0.1*y*z/(1 + 2*y) - 0.4*y
z' = 0.1*y*z/(1 + 2*y) - d*z
"""


def ridden(m, z, **given):
    values = dict.fromkeys(("a0", "a1", "b0", "b1", "b2", "c", "d"), 0) | {"P": 1, "S": 1, "Z": 1} | given
    values["m"] = m * values["P"]
    return npc.network(equations=RIDDEN, parameters=values, initial={"x": 1, "z": z * values["Z"]})


def assert_ends(found, kind, value, within):
    (ending,) = found.endings
    assert ending.kind == kind
    assert abs(ending.value - value) <= ending.uncertainty < within


@pytest.mark.parametrize("own", [0.5, 0])
def test_a_level_that_passes_through_zero_ends_nothing(own):
    found = npc.sweep(ridden(own, own, a1=1, b0=-1), "m", -0.5, 1, points=4)
    assert (found.values.tolist(), found.endings, found.notes) == ([-0.5, 0, 0.5, 1], (), ())
    assert (np.abs(found.periods - 2 * np.pi / (1 + found.values / 2)) <= found.period_uncertainties).all()


@pytest.mark.parametrize(
    ("study", "kind", "value"),
    [
        pytest.param(ridden(0.7, 0.1, b0=-0.2, b1=1, c=-1), "branch point", 0.2, id="exchange"),
        pytest.param(ridden(-0.5, 0.1, b0=-0.0899, b1=0.6, b2=-1, d=-1), "branch point", 0.29, id="narrow window"),
        pytest.param(ridden(-0.5, 0.1, b0=-0.09, b1=0.6, b2=-1, d=-1), "branch point", 0.3, id="touch"),
        pytest.param(ridden(0.5, -0.5, a0=2e-6, b1=1, d=-1), "fold", 3e-4, id="imperfect pitchfork"),
    ],
)
def test_an_end_between_two_values_is_found(study, kind, value):
    assert_ends(npc.sweep(study, "m", -1, 1, points=2), kind, value, 1e-6)


def test_a_multiplier_that_only_comes_near_1_ends_nothing():
    assert npc.sweep(ridden(-0.5, 0.1, b0=-0.0901, b1=0.6, b2=-1, d=-1), "m", -1, 1, points=2).endings == ()


@pytest.mark.parametrize("units", [{"P": 1e9, "S": 1e-9, "Z": 1e9}, {"P": 1e-9, "S": 1e9, "Z": 1e-9}])
def test_a_pitchfork_is_the_same_in_any_units(units):
    found = npc.sweep(ridden(0.5, 0.5, b0=-0.2, b1=1, d=-1, **units), "m", stop=-units["P"], points=2)
    assert_ends(found, "branch point", 0.2 * units["P"], 1e-7 * units["P"])


@pytest.mark.parametrize(
    ("b", "stop", "kind"),
    [(0.03, -1, "fold"), (0.003, -1e4, "fold"), (1, -0.25, "fold"), (0, -1, "hopf"), (-0.03, -1, "hopf")],
)
def test_a_fold_is_told_from_a_hopf_point_beside_it(b, stop, kind):
    study = npc.network(equations=RADIAL, parameters={"m": 0.5, "b": b}, initial={"x": 1})
    assert_ends(npc.sweep(study, "m", stop=stop, points=2), kind, -(max(b, 0) ** 2) / 4, 1e-7)


def test_an_invasion_is_not_said_to_blow_up():
    study = npc.network(equations=FOOD_CHAIN, parameters={"d": 0.03}, initial={"x": 0.8, "y": 0.2, "z": 1})
    (ending,) = npc.sweep(study, "d", 0.005, 0.03, points=2).endings
    prey = npc.reduce(study, modes=0).orbit_at(np.linspace(0, 2 * np.pi, 4096, endpoint=False))[:, 1]
    assert (ending.kind, ending.value) == ("branch point", pytest.approx(np.mean(0.1 * prey / (1 + 2 * prey))))
    assert "settles on a rhythm" in ending.message


def test_a_planar_cell_ends_in_a_fold_though_rounding_makes_its_multipliers_complex():
    (ending,) = npc.sweep(npc.network(model="morris-lecar"), "g_Ca", stop=2.2, points=3).endings
    assert (ending.kind, ending.value) == ("fold", pytest.approx(3.4244, abs=1e-4))


def test_a_leaky_cell_slows_without_bound_at_its_threshold():
    found = npc.sweep(npc.network(model="leaky-integrate-and-fire"), "I", stop=10, points=2)
    assert_ends(found, "infinite period", 15, 1e-3)


@pytest.mark.parametrize(
    ("value", "uncertainty", "text"),
    [
        (312.97353, 3e-4, "312.974"),
        (-2.2502e-4, 4e-8, "-0.000225"),
        (1e-9, 2e-9, "0"),
        (3.2, 2, "~3"),
        (1.234, math.nan, "~1.2"),
    ],
)
def test_only_the_digits_that_hold_are_printed(value, uncertainty, text):
    assert held(value, uncertainty) == text
