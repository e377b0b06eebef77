"""When a run is locked: on maps whose answers are known, and on networks."""

import re
from dataclasses import replace

import numpy as np
import pytest
from small_studies import preset, study

import netphase_core as npc
from netphase_core.control.judge import Look, judge

CIRCLE = "x' = w*(x*(1 - (x^2 + y^2)/r^2) - y); y' = w*(y*(1 - (x^2 + y^2)/r^2) + x)"


def verdict(step, start, looks=60):
    """For a map of the phase and any other variables."""

    def orbit(state, count):
        states = [np.atleast_1d(np.array(state, dtype=float))]
        for _ in range(count):
            states.append(np.atleast_1d(step(*states[-1])))
        return np.array(states)

    def fork(lead):
        state = run[-1] + lead * 0.3 ** np.arange(run.shape[1])

        def branch(count):
            nonlocal state
            state = orbit(state, count)[-1]
            return Look(state[0], state[None])

        return branch

    run = orbit(start, looks)
    return judge(run[:, 0], fork, looks, 3)


@pytest.mark.parametrize(
    ("step", "start", "kind"),
    [
        (lambda x: 0.8 * x, 0.5, "locked"),
        (lambda x: 0.8 * x, 0.0, "locked"),
        (lambda x: -0.8 * x, 0.5, "locked"),
        (lambda x: 0 * x, 0.5, "locked"),
        (lambda x, y: (0.8 * x - 0.4 * y, 0.4 * x + 0.8 * y), (0.5, 0), "locked"),
        (lambda x: x - 0.2 * np.sin(300 * x) / 300, 1e-3, "locked"),  # a narrow basin
        (lambda x: 0.98 * x, 0.5, "undecided"),
        (lambda x: 0.9999 * x, 0.0, "undecided"),
        (lambda x: x, 0.3, "undecided"),
        (lambda x: 1.1 * x, 0.0, "undecided"),
        (lambda x: x + 1e-5 + x**2, -0.5, "undecided"),  # a slow passage
        (lambda x: x + 1e-7 + 30 * x**2, -0.02, "undecided"),
        (lambda x, y: (x - 0.3 * y, 0.9 * y), (0.5, 0.1), "undecided"),  # only an amplitude decays
        (lambda x, y: (0.8 * x, 1.05 * y), (0.5, 0), "undecided"),  # a symmetric state that is unstable
        (lambda x, y: (x + 0.2 * np.cos(y), y + 2.2), (0, 0), "undecided"),  # it hops, and nothing holds it
        (lambda x: x + 0.2, 0.0, "slipping"),
        (lambda x: x + np.pi / 2, 0.0, "slipping"),  # it repeats, and nothing holds it
        (lambda x: x + 0.3 + 0.25 * np.sin(x), 0.0, "slipping"),
    ],
)
def test_the_kinds(step, start, kind):
    assert verdict(step, start).kind == kind


def test_a_phase_that_hops_for_ever():
    twice = verdict(lambda x: -1.2 * x + x**3, 0.3)
    assert (twice.kind, twice.repeat) == ("locked", 2)
    assert abs(abs(twice.phase) - 0.2**0.5) <= twice.width / 2 + 1e-9
    band = verdict(lambda x, y: (0.7 * x + 0.2 * np.cos(y), y + 2.2), (0, 0))
    assert band.kind == "trapped"
    assert band.width == pytest.approx(0.4 / abs(np.exp(2.2j) - 0.7), rel=0.1)


def run(reduction, method="phase", **changes):
    return npc.simulate(reduction, npc.design(reduction, replace(reduction.study.forcing, **changes), method))


@pytest.fixture(scope="module")
def circle():
    return npc.reduce(study(CIRCLE, {"x": 1}, {"w": 1, "r": 1}))


def periods_needed(found):
    return int(re.search(r"about ([0-9,]+) periods", found.notes[0])[1].replace(",", ""))


@pytest.mark.parametrize("method", ["phase", "feedback"])
@pytest.mark.parametrize("start", [0.0, 0.05, 0.3])
def test_an_input_that_does_nothing_has_not_locked(method, start):
    found = run(preset("ring"), method, power=1e-12, start=start)
    assert (found.outcome, found.time_to_lock) == ("still converging", None)
    assert periods_needed(found) > 500_000


@pytest.mark.parametrize(("power", "start"), [(1e-5, 0.0), (1e-5, 2.5), (2e-4, 1.0)])
def test_the_periods_that_it_asks_for_are_enough(circle, power, start):
    needed = periods_needed(run(circle, power=power, start=start))
    assert run(circle, power=power, start=start, periods=needed).outcome == "locked at the target"
    assert run(circle, power=power, start=start, periods=needed // 2).outcome == "still converging"


def test_a_rhythm_that_attracts_weakly_asks_for_enough_periods():
    clock = npc.reduce(npc.network(model="goodwin"))
    found = run(clock)
    assert "attracts so weakly" in found.notes[0]
    assert run(clock, periods=periods_needed(found)).outcome.startswith("locked")


def test_a_run_that_sits_on_the_unstable_point_has_not_locked(circle):
    found = run(circle, power=2e-4, start=np.pi)
    assert np.ptp(np.unwrap(found.phase)) < 0.1
    assert found.outcome == "still converging"


def test_a_network_that_only_its_symmetry_keeps_in_step_has_not_locked():
    """The input raises the radius, at which the link between the two cells repels."""
    equations = "q = x^2 + y^2; x' = 0.3*x*(1 - q) - y + (1.2 - q)*a; y' = 0.3*y*(1 - q) + x + (1.2 - q)*b"
    terms = {"a": "x_j - x_i", "b": "y_j - y_i"}
    two = npc.reduce(study(equations, {"x": 1}, {"a": 0, "b": 0}, matrix=[[0, 0.2], [0.2, 0]], terms=terms))
    assert run(two, elements=(1, 2), power=0.15, periods=20).outcome == "locked at the target"
    with pytest.raises(npc.NetphaseError, match="an unstable one"):
        npc.locked_state(two, npc.design(two, npc.Forcing(elements=(1, 2), power=0.6)))
    strong = run(two, elements=(1, 2), power=0.6, periods=20)
    assert np.ptp(strong.phase[-5:]) < 1e-3
    assert strong.outcome == "still converging"


def test_a_lock_at_another_ratio_is_not_one_to_one():
    reduction = npc.reduce(npc.network(model="van-der-pol", parameters={"mu": 2}))
    waveform = npc.design(reduction, npc.Forcing(power=0.05), "sinusoid")
    found = npc.simulate(reduction, waveform, replace(waveform.forcing, detuning=2 / 3 * reduction.omega))
    assert found.outcome == "slipping"
    assert "2:1" in found.notes[0]  # as a count of zeros by SciPy has it: so strong an input slows the rhythm


def test_a_predicted_slip_needs_a_run_that_bears_it_out(circle):
    waveform = npc.design(circle, npc.Forcing(power=2e-4))
    edge = waveform.locking_range[1]
    assert npc.simulate(circle, waveform, replace(waveform.forcing, detuning=1.5 * edge)).outcome == "slipping"
    near = npc.simulate(circle, waveform, replace(waveform.forcing, detuning=1.00001 * edge))
    assert near.outcome == "still converging"


@pytest.mark.parametrize(("w", "r"), [(1e9, 1), (1e-9, 1), (1, 1e9), (1, 1e-9)])
def test_units_change_no_verdict(circle, w, r):
    scaled = npc.reduce(study(CIRCLE, {"x": r}, {"w": w, "r": r}))
    assert run(scaled).outcome == "locked at the target"
    assert run(scaled, power=1e-8 * (w * r) ** 2, start=0.0).outcome == "still converging"
    found = npc.tongue(scaled, npc.design(scaled), detunings=[0, 0.03 * w], powers=[8e-4 * (w * r) ** 2], trust=False)
    assert found.outcomes.tolist() == [["locked", "slipping"]]
    both = npc.pair(scaled, starts=[1.0])
    assert both.basins.outcomes == ("locked",)
    assert both.fixed_points[0].slope == pytest.approx(-both.strength, rel=1e-5)


@pytest.mark.parametrize("model", ["roessler", "adaptive-exponential", "wilson-cowan"])
def test_the_default_power_is_enough_to_tell(model):
    assert run(npc.reduce(npc.network(model=model))).outcome == "locked at the target"
