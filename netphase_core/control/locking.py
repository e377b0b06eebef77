"""The proof of a design: the full nonlinear network under its input."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.control.defaults import driven_columns, forcing_values, mode_at_hand
from netphase_core.control.displaced_starts import cycles_per_period, forks
from netphase_core.control.estimator import PhaseEstimator
from netphase_core.control.feedback import FeedbackNetwork, drive_of, driven_network
from netphase_core.control.forced import ForcedNetwork, transient
from netphase_core.control.outcome import Conclusion, Expectation, Outcome, ending, so_far
from netphase_core.control.prediction import predict_amplitude, predict_phase
from netphase_core.control.waveform import Waveform
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import wrap
from netphase_core.integrate.stepper import Monitor
from netphase_core.progress import Progress
from netphase_core.reduction.asymptotic import Locator
from netphase_core.reduction.result import Reduction
from netphase_core.study.resolve import check_forcing
from netphase_core.study.schema import Forcing

PHASE_TOLERANCE = 1e-6
_BATCH_WORK = 1e7  # phases are found for several periods at once, which is cheaper
_LOST_FOR = 8  # periods in a row without a phase end the run


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """Each curve has a value at t = 0 and after every forcing period; NaN where there is none."""

    method: str
    target: float
    times: Floats
    phase: Floats  # the true relative phase, in (-pi, pi]
    amplitude: Floats  # |r| of the slowest mode
    predicted_phase: Floats
    predicted_amplitude: Floats
    applied_power: float  # of the whole input, feedback included, over the last period
    outcome: Outcome
    final_error: float
    time_to_lock: float | None
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Run {self.method}: {self.outcome}, final error {self.final_error:.4g}>"


def simulate(
    reduction: Reduction,
    waveform: Waveform,
    forcing: Forcing | None = None,
    *,
    progress: Progress | None = None,
    watch: Callable[[Run], None] | None = None,
) -> Run:
    """Play the waveform to the network, starting on the cycle. `watch` is given the run so far, as it grows.

    The forcing, by default the waveform's own, gives the start, the periods, the detuning and the feedback.
    """
    forcing = waveform.forcing if forcing is None else forcing
    _check_fit(reduction, waveform, forcing)
    drive = drive_of(reduction, waveform, forcing)
    chosen, monitor = forcing_values(reduction, forcing, waveform.columns), Monitor(progress)
    title = f"Running {waveform.method}"
    monitor.report(0.0, title)
    network = driven_network(reduction, drive, chosen.start, monitor)

    mode, times = mode_at_hand(reduction), network.period * np.arange(forcing.periods + 1, dtype=float)
    expected = predict_phase(waveform.gamma, forcing.detuning, chosen.start, times)
    phase, amplitude, expected_amplitude = np.full((3, len(times)), np.nan)
    if mode and (drive.gains is None or forcing.feedback_on == "all"):
        gain = 0.0 if drive.gains is None else chosen.gain
        expected_amplitude = predict_amplitude(reduction, mode, waveform, expected, network.period, gain)
    phase[0], amplitude[0] = wrap(chosen.start), 0.0 if mode else np.nan
    settling = transient(reduction, network.period)
    known = Expectation(waveform.gamma, forcing.detuning, forcing.target, network.period, settling)

    def result(count: int, verdict: Conclusion) -> Run:
        return Run(
            method=waveform.method,
            target=float(wrap(forcing.target)),
            times=times[:count],
            phase=phase[:count].copy(),
            amplitude=amplitude[:count].copy(),
            predicted_phase=wrap(expected[:count]),
            predicted_amplitude=expected_amplitude[:count],
            applied_power=network.power if isinstance(network, FeedbackNetwork) else waveform.power,
            outcome=verdict.outcome,
            final_error=float(wrap(phase[count - 1] - forcing.target)),
            time_to_lock=None if verdict.locked_after is None else float(times[verdict.locked_after]),
            notes=(*verdict.notes, *_remarks(network, phase[:count], has_mode=mode is not None)),
        )

    locator, done, batch = Locator(reduction, mode, PHASE_TOLERANCE, monitor), 1, 1
    with np.errstate(all="ignore"):
        while done < len(times) and np.isfinite(network.state).all() and not np.isnan(phase[:done][-_LOST_FOR:]).all():
            states, work = [], monitor.work
            for _ in range(min(batch, len(times) - done)):
                network.advance()
                states.append(network.state)
            new = slice(done, done + len(states))
            phase[new], amplitudes = locator.follow(np.array(states))
            amplitude[new], done = np.linalg.norm(amplitudes, axis=1), new.stop
            batch = int(np.clip(3 * _BATCH_WORK * len(states) / (monitor.work - work + 1), 1, min(2 * batch + 2, 32)))
            monitor.report((done - 1) / forcing.periods, f"{title}: period {done - 1} of {forcing.periods}")
            if watch:
                watch(result(done, so_far(phase[:done], known)))
        monitor.report(1.0, f"{title}: displaced starts")
        estimator, true = PhaseEstimator(reduction, monitor), Locator(reduction, None, 10 * PHASE_TOLERANCE, monitor)
        fork = forks(network, estimator, lambda states: true(states)[0])
        verdict = ending(phase, known, fork, lambda count: round(cycles_per_period(network, estimator, count).sum()))
    return result(len(times), verdict)


def _check_fit(reduction: Reduction, waveform: Waveform, forcing: Forcing) -> None:
    """A run must not seem to answer for settings that its waveform was not made for."""
    asked = replace(forcing, variables=forcing.variables or waveform.forcing.variables)
    columns = driven_columns(reduction, check_forcing(reduction.study, asked))
    if tuple(reduction.variables[column] for column in columns) != waveform.variables:
        fault = f"drives {', '.join(waveform.variables[:6])}, and the forcing names other variables"
    elif forcing.power is not None and forcing.power != waveform.forcing.power:
        fault = f"was designed for the power {waveform.forcing.power}, and the forcing has {forcing.power:g}"
    else:
        return
    raise NetphaseError("input", f"The waveform {fault}. Design it again with this reduction and forcing.")


def _remarks(network: ForcedNetwork, phase: Floats, *, has_mode: bool) -> list[str]:
    notes = [] if has_mode else ["There is no amplitude, since the slowest ISF is not at hand."]
    if network.halt:
        notes.append(f"The run could not go on. {network.halt}")
    elif not np.isfinite(network.state).all():
        feedback = isinstance(network, FeedbackNetwork)
        cause = "strayed so far from the cycle that the feedback lost track of the phase" if feedback else "blew up"
        notes.append(f"The network {cause}. Try less power" + (", or feedback on every variable." if feedback else "."))
    elif np.isnan(phase).any():
        first = int(np.isnan(phase).argmax())
        notes.append(f"After period {first} the network, left alone, would not return to this rhythm. Try less power.")
    return notes
