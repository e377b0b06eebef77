import numpy as np
import pytest
from small_studies import study

from netphase_core.control.gamma import correlate
from netphase_core.integrate import problems
from netphase_core.integrate.curve import Curve, uniform
from netphase_core.integrate.stepper import Monitor, Stepper
from netphase_core.model.build import build_model

TURN = np.linspace(0, 2 * np.pi, 9)


def spiral(t):
    """The exact solution of the model in `fixed_steps`."""
    return np.array([np.cos(4 * t), np.sin(4 * t)]) / np.sqrt(1 + 3 * np.exp(-2 * t))


def fixed_steps(count, *, stiff):
    """Breaks set the steps, since the loose tolerance never would."""
    model = build_model(study("r2 = x^2 + y^2; x' = x*(1 - r2) - 4*y; y' = y*(1 - r2) + 4*x"))
    problem = problems.free(model)._replace(breaks=np.linspace(0, 2, count + 1))
    stepper = Stepper(model, problem, 1.0, Monitor())
    stepper.stiff, stepper.step = stiff, 10.0
    flow = stepper.run(spiral(0), 0.0, 2.0, np.ones(2), "pieces")
    assert len(flow.record) == count
    return flow


def test_the_explicit_method_has_order_8():
    errors = [np.abs(fixed_steps(n, stiff=False).state - spiral(2)).max() for n in (16, 32)]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(8, abs=0.4)


def test_its_dense_output_has_degree_7():
    def error(n):
        flow = fixed_steps(n, stiff=False)
        return np.abs(flow.record[:, 0] - spiral((flow.times[1:] + flow.times[:-1]) / 2).T).max()

    assert np.log2(error(16) / error(32)) == pytest.approx(8, abs=0.5)


def test_the_implicit_method_has_order_13():
    """On a linear problem Newton's iteration is exact, so only the method's own error is left."""
    model = build_model(study("x' = -y; y' = x"))

    def error(count):
        problem = problems.free(model)._replace(breaks=np.linspace(0, 24, count + 1))
        stepper = Stepper(model, problem, 1.0, Monitor())
        stepper.stiff, stepper.step = True, 100.0
        return np.linalg.norm(stepper.run(np.array([1.0, 0]), 0.0, 24.0, np.ones(2)).state - [np.cos(24), np.sin(24)])

    assert np.log2(error(6) / error(12)) == pytest.approx(13, abs=0.4)


@pytest.mark.parametrize("tolerance", [1e-6, 1e-10])
def test_a_stiff_problem_is_handed_to_the_implicit_method(tolerance):
    model = build_model(study("s' = 1; x' = -1e7*(x - cos(s)) - sin(s)"))
    flow = Stepper(model, problems.free(model), tolerance, Monitor()).run(np.array([0.0, 1]), 0.0, 10.0, np.ones(2))
    assert len(flow.times) < 1000
    assert flow.state[1] == pytest.approx(np.cos(10), abs=100 * tolerance)


def spike(theta, width=1e-2):
    return np.exp((np.cos(theta - 1) - 1) / width**2)


def test_a_curve_follows_a_spike():
    curve, theta = Curve.fit(spike, np.linspace(0, 2 * np.pi, 65)), np.linspace(-7, 13, 20001)
    assert curve(theta)[:, 0] == pytest.approx(spike(theta), abs=1e-8)
    assert curve.delayed(2).mirrored().from_zero()(theta)[:, 0] == pytest.approx(spike(-theta - 2), abs=1e-8)
    assert curve.peak() == pytest.approx((1, 1), abs=1e-8)
    assert curve.averages(16).mean() == pytest.approx(curve.mean()[0])


def test_derivative_and_crossings():
    curve = Curve.fit(np.sin, TURN)
    assert curve.derivative()(uniform(50))[:, 0] == pytest.approx(np.cos(uniform(50)), abs=1e-7)
    phases, rising = curve.crossings(0.5)
    assert phases == pytest.approx([np.pi / 6, 5 * np.pi / 6])
    assert rising.tolist() == [True, False]


def test_gamma_of_pulses_too_short_for_any_even_grid():
    width = 1e-5
    breaks = np.array([0, width, 2 * np.pi])
    pulse, step = (Curve.through(b, np.repeat([1.0, 0.0], 8)) for b in (breaks, np.array([0, 1, 2 * np.pi])))
    assert correlate(step, pulse)([0.5, 1 - width / 2, 2])[:, 0] * 2 * np.pi / width == pytest.approx(
        [1, 0.5, 0], abs=1e-3
    )
