"""Resets and switches: the integrators, the reduction across them, and the runs."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from small_studies import study

import netphase_core as npc
from netphase_core.integrate import problems
from netphase_core.integrate.stepper import Monitor, Stepper
from netphase_core.model.build import build_model
from netphase_core.reduction.kick import kick
from netphase_core.reduction.search import other_rhythms

LEAKY = "v' = I - v\nwhen v >= 1: v = 0"
CIRCLE = "x' = x*(1 - x^2 - y^2) - y\ny' = y*(1 - x^2 - y^2) + x"


@pytest.fixture(scope="module")
def leaky():
    return npc.reduce(study(LEAKY, parameters={"I": 1.5}))


@pytest.fixture(scope="module")
def izhikevich():
    return npc.reduce(npc.network(model="izhikevich"))


def kicked(pair, **parameters):
    """Two leaky cells whose spikes kick each other."""
    return study(LEAKY, {"v": pair}, parameters, matrix=[[0, 0.05], [0.1, 0]], terms={"v": "on spike: 1"})


def psf_by_kicks(reduction, column, theta):
    size = 1e-5 * np.ptp(reduction.orbit[:, column])
    return (kick(reduction, column, theta, size) - kick(reduction, column, theta, -size)) / (2 * size)


@pytest.mark.parametrize("stiff", [False, True])
def test_both_integrators_locate_events(stiff):
    def run(network, time):
        model = build_model(network)
        stepper = Stepper(model, problems.free(model), 1e-11, Monitor())
        stepper.stiff = stiff
        return stepper.run(model.initial, 0.0, time, np.full(model.size, 1e-2), "states")

    spikes = [event.time for event in run(study(LEAKY, parameters={"I": 1.5}), 5.0).events]
    assert spikes == pytest.approx(np.log(3) * np.arange(1, 5), abs=1e-10)
    # Nothing limits the steps here, yet no half turn of the sine may be stepped over.
    assert run(study("s' = 1; x' = heav(sin(s))"), 100.0).state[1] == pytest.approx(16 * np.pi, abs=1e-10)


def test_the_leaky_cell_has_its_exact_psf(leaky):
    theta = np.linspace(0, 2 * np.pi, 50, endpoint=False)
    assert leaky.period == pytest.approx(np.log(3), rel=1e-10)
    assert leaky.psf_at(theta)[:, 0] == pytest.approx(leaky.omega * np.exp(theta / leaky.omega) / 1.5, rel=1e-9)
    assert leaky.orbit_at(0.0)[0] == pytest.approx(0, abs=1e-12)  # theta = 0 is just after the reset


def test_a_kick_past_the_threshold_fires_the_reset(leaky):
    assert kick(leaky, 0, 5.0, 0.5) == pytest.approx(2 * np.pi - 5.0, abs=1e-8)
    assert np.sin(npc.asymptotic_phase(leaky, [1.01])) == pytest.approx(0, abs=1e-8)


def test_the_psf_agrees_with_kicks_that_scipy_integrates(izhikevich):
    def rates(_, x):
        return [0.04 * x[0] ** 2 + 5 * x[0] + 150 - x[1], 0.02 * (0.2 * x[0] - x[1])]

    def threshold(_, x):
        return x[0] - 30

    def third_spike(state):
        time = 0.0
        for _ in range(3):
            run = solve_ivp(rates, (0, 100), state, "DOP853", events=threshold, rtol=1e-12, atol=1e-12)
            time, state = time + run.t[-1], [-65, run.y[1, -1] + 8]
        return time

    threshold.terminal = True
    for theta in (1.0, 5.0):
        state = izhikevich.orbit_at(theta)
        delays = [(third_spike(state + push) - third_spike(state - push)) / 2e-4 for push in 1e-4 * np.eye(2)]
        assert izhikevich.psf_at(theta) == pytest.approx(-izhikevich.omega * np.array(delays), abs=1e-6)


HYBRID = {
    "a field that jumps": study("x' = y; y' = -x - 0.2*y + 0.5*sign(y)", {"x": 2}),
    "a synapse that switches, link by link": study(
        "u' = 0.08*(v + 0.7 - 0.8*u); v' = v - v^3/3 - u + I",
        parameters={"I": [0.8, 0.7]},
        matrix=[[0, 0.05], [0.05, 0]],
        terms={"v": "heav(v_j)*(2 - v_i)"},
    ),
    "kicks and refractory periods": npc.load("spiking"),
    "a spike that is all but vertical": npc.network(model="adex", parameters={"V_peak": 20}),
    "a burst of resets": npc.network(model="izhikevich", parameters={"c": -50, "d": 2}),
}


@pytest.mark.parametrize("name", HYBRID)
def test_the_psf_and_the_isf_hold_across_events(name):
    reduction = npc.reduce(HYBRID[name])
    assert all(check.passed for check in reduction.checks)
    for theta in (2.1, 5.5):
        scale = np.abs(reduction.psf[:, 0]).max()
        assert psf_by_kicks(reduction, 0, theta) == pytest.approx(reduction.psf_at(theta)[0], abs=1e-5 * scale)
    if name != "a burst of resets":  # it forgets a push too fast for one to be measured
        state, push = reduction.orbit_at(2.1), np.eye(len(reduction.variables))[0] * 1e-4
        change = npc.amplitude(reduction, state + push) - npc.amplitude(reduction, state - push)
        assert change / 2 == pytest.approx(reduction.isf_at(2.1) @ push, rel=1e-3)


def test_a_field_that_jumps_keeps_its_exact_exponent():
    reduction = npc.reduce(HYBRID["a field that jumps"])
    # Each half turn is a damped oscillation about a shifted centre, and contracts as one does.
    assert reduction.period == pytest.approx(2 * np.pi / np.sqrt(0.99), rel=1e-9)
    assert reduction.exponents == pytest.approx([0, -0.1], abs=1e-9)


def test_a_refractory_cell_ignores_pushes_and_has_a_multiplier_of_0():
    reduction = npc.reduce(npc.network(model="lif"))
    assert reduction.period == pytest.approx(2 + 10 * np.log(4), rel=1e-10)
    assert reduction.exponents[1] == -np.inf
    assert reduction.psf_at(1.9 * reduction.omega)[0] == pytest.approx(0, abs=1e-10)
    assert reduction.psf_at(2.1 * reduction.omega)[0] == pytest.approx(reduction.omega * np.exp(0.01) / 2)
    with pytest.raises(npc.NetphaseError, match="multiplier 0"):
        reduction.isf_at(1.0)


def test_a_kick_that_fires_its_target_makes_the_pair_one_cell():
    reduction = npc.reduce(kicked([0, 0.5], I=[1.5, 1.48]))
    # Cell 2 starts each period with the kick that it got back from the cell that it fired.
    assert reduction.period == pytest.approx(np.log((1.48 - 0.1) / 0.48), rel=1e-9)
    assert np.abs(reduction.psf[:, 0]).max() < 1e-9


def test_a_large_spiking_network_takes_the_matrix_free_path():
    links = np.zeros((34, 34))
    links[1:, 0], links[0, 1:] = 1, 0.003
    equations = "v' = I - v + s\nq' = -6*q\ns' = 6*(q - s)\nwhen v >= 1: v = 0"
    currents = [1.2, *np.linspace(0.6, 0.7, 33)]
    reduction = npc.reduce(study(equations, {}, {"I": currents}, matrix=links, terms={"q": "on spike: 5.5"}), modes=0)
    assert len(reduction.variables) > 96
    assert all(check.passed for check in reduction.checks)
    assert psf_by_kicks(reduction, 0, 2.0) == pytest.approx(reduction.psf_at(2.0)[0], rel=1e-5)


def test_a_division_that_keeps_its_concentrations_fires_once():
    equations = "m' = 0.1*m\nx' = 0.3*m\nwhen x/m >= 2: m = 0.37*m;x = 0.37*x;n = n + 1"
    for start in (1.0, 1.1, 1.3, 1.7, 2.3):
        assert npc.trace(study(equations, {"m": start}, {"n": 0}), 30, 2).states[-1, 2] == 1


REFUSED = {
    "sliding along a switch on y_1": study("x' = y; y' = -x - 0.5*sign(y)", {"x": 5}),
    "Events on y_1 pile up": study("y' = v\nv' = -1\nwhen y <= 0: v = -0.5*v", {"y": 1}),
    "without end": study("x' = 1\nwhen x > 1: x = -2\nwhen x < -1: x = 2"),
    "grazing a switch on x_1": study(CIRCLE + "\nwhen x >= 1 + 1e-9: y = y + 0.1", {"x": 0.5}),
    "simultaneous events .on V_1 and V_2. whose order matters": npc.network(
        [[0, 1], [1, 0]], model="lif", terms="kick"
    ),
}


@pytest.mark.parametrize("words", REFUSED)
def test_events_without_a_gradient_are_refused_by_name(words):
    with pytest.raises(npc.NetphaseError, match=words) as caught:
        npc.reduce(REFUSED[words])
    assert caught.value.kind == "unresolved"


def test_simultaneous_events_are_fine_where_their_order_does_not_matter():
    equations = "v' = 1.5 - v + s\nq' = -4*q\ns' = 4*(q - s)\nwhen v >= 1: v = 0"
    reduction = npc.reduce(study(equations, matrix=[[0, 1], [1, 0]], terms={"q": "on spike: -0.5"}))
    assert reduction.orbit[:, 0] == pytest.approx(reduction.orbit[:, 3], abs=1e-8)
    assert psf_by_kicks(reduction, 0, 3.0) == pytest.approx(reduction.psf_at(3.0)[0], rel=1e-4)


def test_a_reset_must_treat_every_turn_of_an_angle_alike():
    with pytest.raises(npc.NetphaseError, match="not an angle"):
        npc.reduce(study("p' = 1 - a\na' = -a\nwhen p > 3: a = a + 0.1", angles=["p"]))


@pytest.mark.parametrize("method", npc.METHODS[1:])
def test_a_spiking_cell_locks_as_predicted(izhikevich, method):
    run = npc.simulate(izhikevich, npc.design(izhikevich, method=method))
    assert run.outcome == "locked at the target"
    assert run.phase[:10] == pytest.approx(run.predicted_phase[:10], abs=0.04)


def test_the_locked_state_of_a_cell_that_fires_just_as_the_period_ends(leaky):
    waveform = npc.design(leaky, npc.Forcing(power=1e-7, harmonics=4, periods=5))
    assert npc.locked_state(leaky, waveform).stability == pytest.approx(waveform.stability, rel=0.02)


def test_maps_work_across_resets(leaky):
    waveform = npc.design(leaky, method="sinusoid")
    assert npc.basins(leaky, waveform, 3).agrees.all()
    found = npc.sweep(leaky, "I", 1.3, 2.0, points=3)
    assert found.periods == pytest.approx(np.log(found.values / (found.values - 1)), rel=1e-9)
    # Gap junctions push leaky cells apart if the spike itself passes no current.
    assert [point.phase for point in npc.pair(leaky, starts=1, periods=20).fixed_points if point.stable] == [np.pi]
    assert [rhythm.count for rhythm in other_rhythms(leaky.study, starts=4).rhythms] in ([3], [4])
