"""What the averaged reduced model expects of a run, at each whole forcing period."""

from math import tau

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.control.defaults import driven_isf
from netphase_core.control.gamma import fixed_points
from netphase_core.control.waveform import Waveform
from netphase_core.integrate.curve import Curve, uniform
from netphase_core.reduction.modes import Mode
from netphase_core.reduction.result import Reduction


def predict_phase(gamma: Curve, detuning: float, start: float, times: Floats) -> Floats:
    """dphi/dt = Delta + Gamma(phi), not wrapped."""
    from scipy.integrate import odeint  # slow to import, and the reduction has no need of it

    def rate(phi: Floats, _: float) -> Floats:
        return np.asarray(detuning + gamma(phi[0]))

    return np.asarray(odeint(rate, [start], times, rtol=1e-9, atol=1e-9, mxstep=100_000)[:, 0])


def time_to_settle(gamma: Curve, detuning: float, start: float, within: float) -> float:
    """Until the phase is `within` its stable point; infinite if there is none."""
    points = fixed_points(gamma, detuning)
    direction = -1.0 if detuning + gamma(start)[0] < 0 else 1.0
    distances = [(direction * (point.phase - start) + within) % tau - within for point in points if point.stable]
    if (distance := min(distances, default=np.inf)) <= 2 * within or not distances:
        return 0.0 if distances else np.inf
    # Steps that are short at both ends, where the phase is slow.
    away = np.geomspace(within, distance / 2, 200)
    phases = start + direction * np.append(away, distance - away[::-1])
    return float(np.abs(np.diff(phases) / (detuning + gamma((phases[1:] + phases[:-1]) / 2)[:, 0])).sum())


def predict_amplitude(
    reduction: Reduction, mode: Mode, waveform: Waveform, phases: Floats, period: float, gain: float = 0.0
) -> Floats:
    """|r| under dr/dt = (lambda - gain) r + I . p, with phi held still over each period."""
    isf, rate = driven_isf(reduction, mode, waveform.columns), mode.exponent - gain
    samples = int(np.clip(2 ** np.floor(np.log2(2e6 / isf.pieces.shape[2])), 128, 4096))
    cell = tau / samples
    left = period * (1 - np.arange(samples + 1) / samples)  # the time that remains at each cell's edges
    pushes = waveform.curve.delayed(-cell / 2).averages(samples) * (-np.diff(np.exp(rate * left)) / rate)[:, None]
    isfs = isf.delayed(-cell / 2).averages(samples).reshape(samples, -1, mode.count)
    spectrum = np.einsum("ncm,nc->nm", np.fft.fft(isfs, axis=0), np.fft.ifft(pushes, axis=0))
    gained = np.fft.ifft(spectrum, axis=0) * samples  # over one period, at each relative phase
    # A mode that decays quickly remembers only the end of the period.
    lag = min(0.5, 1 / abs(rate.real * period))
    held = phases[1:] - lag * np.diff(phases)
    kicks = np.array([np.interp(held, uniform(samples), column, period=tau) for column in gained.T]).T
    amplitudes = [np.zeros(mode.count, dtype=complex)]
    for kick in kicks:
        amplitudes.append(amplitudes[-1] * np.exp(rate * period) + kick)
    return np.asarray(np.linalg.norm(amplitudes, axis=1))
