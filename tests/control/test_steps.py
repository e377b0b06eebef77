"""Gamma and its slope where the PSF jumps, against quadrature."""

import numpy as np
import pytest

from netphase_core.control.bandwidth import bandwidth, cut, spectrum
from netphase_core.control.gamma import correlate, mean_product, stability_of
from netphase_core.integrate.curve import Curve

TAU = 2 * np.pi


def through(function, *places):
    breaks = np.union1d(np.linspace(0, TAU, 9), places) + 0.3
    return Curve.fit(lambda theta: function(theta - 0.3), breaks, 1e-12)


CURVES = {
    "exponential": lambda: through(lambda x: np.exp(x / 5)),
    "square": lambda: through(lambda x: np.where(x < np.pi, 1.0, -1.0)),
    "three jumps": lambda: through(lambda x: np.sin(3 * x) + x * (x > 1) - 2 * (x > 4), 1, 4),
    "narrow pulse": lambda: through(lambda x: 1.0 * (x < 0.01), 0.01),
    "kinked": lambda: through(lambda x: np.abs(x - np.pi)),
    "banded": lambda: cut(through(lambda x: x**2), 40),
    "second harmonic": lambda: through(lambda x: np.sin(2 * x)),
}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        *(("three jumps", second) for second in ("square", "narrow pulse", "kinked", "banded")),
        ("exponential", "exponential"),
        ("square", "square"),
        ("square", "second harmonic"),
    ],
)
def test_gamma_and_its_slope(first, second):
    z, p = CURVES[first](), CURVES[second]()
    gamma, size = correlate(z, p), np.abs(z.at_gauss()).max() * mean_product(p, p) ** 0.5
    phases = np.append(np.linspace(0.1, 6.2, 23), [0.995, 3.997])
    assert gamma(phases)[:, 0] == pytest.approx([mean_product(z, p, phi) for phi in phases], abs=1e-7 * size)
    slopes = [(mean_product(z, p, phi + 1e-6) - mean_product(z, p, phi - 1e-6)) / 2e-6 for phi in phases]
    assert [-stability_of(z, p, phi) for phi in phases] == pytest.approx(slopes, abs=1e-6 * size)
    assert len(gamma.breaks) < 2000


def test_at_a_kink_of_gamma_the_stability_is_that_of_its_weaker_side():
    square = CURVES["square"]()
    assert stability_of(square, square) == pytest.approx(-2 / np.pi)


def test_the_harmonics_of_a_jump_are_exact():
    k = np.arange(513)
    exact = (np.exp(TAU / 5) - 1) / (TAU * (0.2 - 1j * k)) * np.exp(-0.3j * k)
    assert spectrum(CURVES["exponential"](), 512)[:, 0] == pytest.approx(exact, rel=1e-8)


def test_only_a_jump_needs_a_limit_and_a_sharp_curve_a_wider_one():
    found = [bandwidth(CURVES[name](), None) for name in ("kinked", "banded", "exponential", "narrow pulse")]
    assert found == [None, None, 8, 128]
