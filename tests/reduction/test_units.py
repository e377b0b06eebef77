"""No verdict and no check may depend on the units of a variable or of time, or on where a variable's zero is."""

import re

import pytest
from small_studies import FITZHUGH, VAN_DER_POL, in_units, study

import netphase_core as npc

MU = {"parameters": {"mu": 1}}
STUDIES = {
    "a cycle": ("cycle", "x' = y; y' = (1 - x^2)*y - x + q; q' = 0.1 - q", {"x": 2}, {}),
    "a variable that stays at 0": ("cycle", VAN_DER_POL + " + q; q' = -0.3*q", {"x": 2}, MU),
    "a start at 0, inside a basin": ("cycle", "x' = y; y' = -x + 0.5*y*(1 - x^2 + 0.02*x^4)", {}, {}),
    "a total": ("cycle", VAN_DER_POL + " + 0.3*b; a' = b - (1 + x^2)*a; b' = (1 + x^2)*a - b", {"x": 2, "a": 1}, MU),
    "a reset": (
        "cycle",
        "v' = 0.04*v^2 + 5*v + 150 - u; u' = 0.02*(0.2*v - u); when v >= 30: v = -65 & u = u + 8",
        {"v": -65, "u": -13},
        {},
    ),
    "a pair": (
        "cycle",
        FITZHUGH,
        {"v": [1, 0.5]},
        {"parameters": {"I": [0.8, 0.7]}, "matrix": [[0, 0.1], [0.1, 0]], "terms": {"v": "v_j - v_i"}},
    ),
    "a slow approach to rest": ("equilibrium", "x' = -(x - 1)^3; y' = x - y", {"x": 2}, {}),
    "rest with totals": ("equilibrium", "a' = c - a*b; b' = c - a*b; c' = a*b - c", {"a": 1, "b": 2}, {}),
    "a blow-up": ("divergence", "x' = x^2*y; y' = 1 - y", {"x": 1, "y": 2}, {}),
    "a phase that winds": ("divergence", "p' = v; v' = 1.2 - sin(p) - 0.5*v", {}, {}),
    "a centre": ("neutral", "x' = x*(1 - y); y' = y*(x - 1)", {"x": 3, "y": 1}, {}),
    "a slow variable": ("neutral", FITZHUGH + "; I' = (0.8 - I)/1e13", {"v": 1, "I": 0.6}, {}),
    "a heteroclinic cycle": (
        "aperiodic",
        "a' = a*(1 - a - 1.5*b - 0.8*c); b' = b*(1 - b - 1.5*c - 0.8*a); c' = c*(1 - c - 1.5*a - 0.8*b)",
        {"a": 0.2, "b": 0.3, "c": 0.1},
        {},
    ),
    "sliding": ("unresolved", "x' = 0.5 - heav(x); y' = x - y", {"x": 1}, {}),
}


def verdict(name, units):
    _, equations, initial, group = STUDIES[name]
    try:
        reduction = npc.reduce(in_units(equations, initial, units, **group))
    except npc.NetphaseError as error:
        return error.kind, re.findall(r"\b[a-z]{4,}\b", error.message)[:6]
    assert all(check.passed for check in reduction.checks), units
    return "cycle", f"{reduction.period * units.get('time', 1):.7g}", len(reduction.checks), len(reduction.notes)


@pytest.mark.parametrize("name", STUDIES)
def test_units_change_no_verdict_and_no_check(name):
    kind, equations, *_ = STUDIES[name]
    plain = verdict(name, {})
    assert plain[0] == kind
    for quantity in [*re.findall(r"(\w+)'", equations), "time"]:
        for factor in (1e-9, 1e9):
            assert verdict(name, {quantity: factor}) == plain, (quantity, factor)


@pytest.mark.parametrize("offset", [1e6, 1e9])
def test_a_cell_that_fires_far_from_zero_is_not_at_rest(offset):
    network = study("v' = 1.5 + o - v; when v >= o + 1: v = o", {"v": offset}, {"o": offset})
    assert npc.reduce(network).period == pytest.approx(1.0986123, rel=1e-5)


def test_a_swing_that_is_lost_beside_its_offset_is_refused_as_such():
    equations = "x' = y - 1e9; y' = (1 - (x - 1e9)^2)*(y - 1e9) - (x - 1e9)"
    with pytest.raises(npc.NetphaseError, match="too small beside its value"):
        npc.reduce(study(equations, {"x": 1e9 + 2, "y": 1e9}))
