"""The content of the paper's eight figures and a table of its experiments, computed into one page."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

import netphase_core as npc
from netphase_core import figures
from netphase_core.progress import Progress, part
from netphase_core.tables import summary
from netphase_service.exports import markup
from netphase_service.exports.experiments import EXPERIMENTS, Experiment

_LOCKING = (
    "Each row is one input power. Left: the full network's phase relative to the input after each period, with the "
    "reduced model dotted. Middle: the same under the best sine wave of that power. Right: the phase coupling "
    "functions; feedback shares that of the phase design."
)
_LINGERS = (
    "A run shows only as much as its length allows. In the last experiment the phase design has not locked: "
    "it lingers for hundreds of periods, and then locks further from the target. To see this, run "
    "'netphase lock random --method phase --periods 1000'."
)


@dataclass(frozen=True, eq=False)
class Outcome:
    experiment: Experiment
    waveforms: Sequence[npc.Waveform]
    runs: Sequence[npc.Run]


def compute(progress: Progress | None = None) -> tuple[dict[str, npc.Reduction], list[Outcome]]:
    reductions = {
        name: npc.reduce(npc.load(name), progress=part(progress, 0.05 * k, 0.05 * (k + 1)))
        for k, name in enumerate(("ring", "random"))
    }
    share = 0.9 / (len(EXPERIMENTS) * len(npc.METHODS))
    outcomes = []
    for k, experiment in enumerate(EXPERIMENTS):
        reduction, forcing = reductions[experiment.preset], experiment.study().forcing
        waveforms = [npc.design(reduction, forcing, method=method) for method in npc.METHODS]
        runs = [
            npc.simulate(reduction, waveform, progress=part(progress, 0.1 + share * n, 0.1 + share * (n + 1)))
            for n, waveform in enumerate(waveforms, k * len(waveforms))
        ]
        outcomes.append(Outcome(experiment, waveforms, runs))
    return reductions, outcomes


def final_phases(outcomes: Sequence[Outcome]) -> summary.Rows:
    """The relative phase at the end of each run."""
    rows = [["network", "driven", "P", "periods", *npc.METHODS]]
    for outcome in outcomes:
        given = outcome.experiment
        ends = [f"{round(float(run.phase[-1]), 3) + 0.0:.3f}" for run in outcome.runs]
        rows.append([given.preset, summary.listed(given.elements), f"{given.power:g}", str(given.periods), *ends])
    return rows


def page(reductions: Mapping[str, npc.Reduction], outcomes: Sequence[Outcome]) -> str:
    introduction = (
        "Two networks of FitzHugh-Nagumo cells are reduced to a phase and their slowest amplitude, then locked to "
        "periodic inputs on the variable v. Every curve and number here was computed from the presets ring and "
        "random. The figures are numbered as in the paper."
    )
    pieces = [markup.paragraph(introduction), *_networks(reductions), *_locking(reductions, outcomes)]
    pieces += [
        markup.heading("The ten experiments"),
        markup.paragraph("The relative phase in rad at the end of each run. The target is 0."),
        markup.table(final_phases(outcomes)),
        markup.paragraph(_LINGERS),
        markup.heading("Numerical checks"),
        markup.row(*(_checks(name, reduction) for name, reduction in reductions.items())),
    ]
    return markup.page("Phase-amplitude reduction and optimal phase locking, computed again", pieces)


def _checks(name: str, reduction: npc.Reduction) -> str:
    return f"<div>{markup.paragraph(f'{name.capitalize()} network')}{markup.table(summary.checks(reduction))}</div>"


def _networks(reductions: Mapping[str, npc.Reduction]) -> Iterator[str]:
    yield markup.heading("Figure 1. The two networks")
    yield markup.paragraph("Arrows run from source to target. A cell's colour is its v at the collective phase θ = π.")
    graphs, cycles = [], []
    for name, reduction in reductions.items():
        voltages = [k for k, variable in enumerate(reduction.variables) if variable.startswith("v_")]
        graph = figures.network(reduction.study, reduction.orbit_at(np.pi)[voltages], label="v")
        graphs.append(markup.plot(f"{name.capitalize()} network", graph, 460))
        caption = f"{name.capitalize()} network, period {reduction.period:.6f}"
        cycles.append(markup.plot(caption, figures.traces(reduction), 420))
    yield markup.row(*graphs)
    yield markup.heading("Figure 2. One period of each rhythm")
    yield markup.row(*cycles)
    for number, (name, reduction) in enumerate(reductions.items(), 3):
        slowest = reduction.exponents[1]
        exponent = f"{slowest.real:.5g}" + (f" ± {slowest.imag:.5g} i, so its ISF is complex" if slowest.imag else "")
        yield markup.heading(f"Figure {number}. Sensitivity of the {name} network")
        yield markup.paragraph(f"The slowest mode has the Floquet exponent {exponent}.")
        yield markup.notes(reduction.notes)
        yield markup.row(
            markup.plot("Phase sensitivity (PSF)", figures.psf(reduction), 520),
            markup.plot("Amplitude sensitivity (ISF)", figures.isf(reduction), 520),
        )


def _locking(reductions: Mapping[str, npc.Reduction], outcomes: Sequence[Outcome]) -> Iterator[str]:
    shown = None
    for outcome in outcomes:
        experiment = outcome.experiment
        if experiment.figure != shown:
            shown = experiment.figure
            driven = f"element{'s' * (len(experiment.elements) > 1)} {summary.listed(experiment.elements)}"
            yield markup.heading(f"Figure {shown}. Locking the {experiment.preset} network through {driven}")
            yield markup.paragraph(_LOCKING)
        optimal = [run for run in outcome.runs if run.method != "sinusoid"]
        sinusoid = [run for run in outcome.runs if run.method == "sinusoid"]
        distinct = [waveform for waveform in outcome.waveforms if waveform.method != "feedback"]
        power = f"P = {experiment.power:g}"
        yield markup.row(
            markup.plot(f"{power}: optimal inputs", figures.locking(optimal, show=("phase",)), 320),
            markup.plot(f"{power}: sine wave", figures.locking(sinusoid, show=("phase",)), 320),
            markup.plot(f"{power}: phase coupling", figures.gamma(distinct), 320),
        )
        reduction = reductions[experiment.preset]
        notes = summary.notes(reduction, *outcome.waveforms, *outcome.runs)
        yield markup.notes(note for note in notes if note not in reduction.notes)
        yield markup.table(summary.runs(outcome.runs))
