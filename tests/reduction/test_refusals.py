import numpy as np
import pytest
from small_studies import VAN_DER_POL, cells, stuart_landau, study

import netphase_core as npc

REFUSED = {
    "a node": ("equilibrium", "x_1 = 0", study("x' = -x", {"x": 1})),
    "a slowly dying spiral": ("equilibrium", "rest", study("x' = y; y' = -x - 1e-6*y", {"x": 1})),
    "exactly at a Hopf point": ("equilibrium", "slowly", stuart_landau(g=0, w=1)),
    "an excitable angle": ("equilibrium", "t_1 = -0.9273", study("t' = 0.75 - 1.25*cos(t)", angles=["t"])),
    "noise round a focus": (
        "equilibrium",
        "comes to rest",
        npc.network(model="morris-lecar", parameters={"I": 218.8998014}, initial={"V": -12.38713406, "w": 0.47716467}),
    ),
    "finite time": ("divergence", "blows up", study("x' = 1 + x^2")),
    "a growing spiral": ("divergence", "blows up", study("x' = y; y' = -x + 1e-3*y", {"x": 1})),
    "a drift": ("divergence", "z_1 grows", study(VAN_DER_POL + " + 0.01*tanh(z); z' = x^2", {"x": 2}, {"mu": 1})),
    "an undeclared angle": ("divergence", "`angles`", study("t' = 1.25 - 0.75*cos(t)")),
    "leaving the domain": ("divergence", "undefined", study("x' = -1; y' = log(x)", {"x": 1})),
    "a torus": ("aperiodic", "torus", cells([[0, 1e-3], [1e-3, 0]], current=[0.8, 0.4])),
    "a heteroclinic cycle": (
        "aperiodic",
        "heteroclinic",
        study(
            "a' = a*(1 - a - 1.5*b - 0.8*c); b' = b*(1 - b - 1.5*c - 0.8*a); c' = c*(1 - c - 1.5*a - 0.8*b)",
            {"a": 0.2, "b": 0.3, "c": 0.1},
        ),
    ),
    "a nonlinear centre": ("neutral", "at 1", study("x' = x*(1 - y); y' = y*(x - 1)", {"x": 3, "y": 1})),
    "like parts, not coupled": ("neutral", "not coupled", cells(np.zeros((2, 2)))),
    "unlike parts, not coupled": ("neutral", "u_1 and u_2", cells(np.zeros((2, 2)), current=[0.8, 0.6])),
}


@pytest.mark.parametrize("name", REFUSED)
def test_the_verdict_comes_with_its_trajectory(name):
    kind, words, network = REFUSED[name]
    with pytest.raises(npc.NetphaseError, match=words) as caught:
        npc.reduce(network)
    trajectory = caught.value.trajectory
    assert caught.value.kind == kind
    assert trajectory.states.shape == (len(trajectory.times), len(trajectory.variables))
    assert np.isfinite(trajectory.states).all()


@pytest.mark.parametrize(
    ("words", "network"),
    [
        ("x_1 is undefined at the initial state", study("x' = 1/x")),
        ("not an angle", study("t' = 2 + sin(t/2)", angles=["t"])),
        ("not an angle", study("t' = 2 + sin(t/1e9)", angles=["t"])),
    ],
)
def test_faults_of_the_input(words, network):
    with pytest.raises(npc.NetphaseError, match=words) as caught:
        npc.reduce(network)
    assert caught.value.kind == "input"
