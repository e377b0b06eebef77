"""The content of the paper's eight figures and a table of its experiments, computed into one page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

import netphase_core as npc
from netphase_core import figures
from netphase_core.progress import Progress, part
from netphase_core.tables import summary
from netphase_service.exports.experiments import EXPERIMENTS, Experiment
from netphase_service.exports.markup import render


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
    return render(
        "paper.html",
        "Phase-amplitude reduction and optimal phase locking, computed again",
        networks=[_network(name, reduction) for name, reduction in reductions.items()],
        outcomes=[_locking(reductions[outcome.experiment.preset], outcome) for outcome in outcomes],
        final_phases=final_phases(outcomes),
    )


def _network(name: str, reduction: npc.Reduction) -> dict[str, object]:
    voltages = [k for k, variable in enumerate(reduction.variables) if variable.startswith("v_")]
    return {
        "title": f"{name.capitalize()} network",
        "period": reduction.period,
        "slowest": reduction.exponents[1],
        "notes": reduction.notes,
        "graph": figures.network(reduction.study, reduction.orbit_at(np.pi)[voltages], label="v"),
        "traces": figures.traces(reduction),
        "psf": figures.psf(reduction),
        "isf": figures.isf(reduction),
        "checks": summary.checks(reduction),
    }


def _locking(reduction: npc.Reduction, outcome: Outcome) -> dict[str, object]:
    runs, waveforms = outcome.runs, outcome.waveforms
    plots = {
        "optimal inputs": figures.locking([run for run in runs if run.method != "sinusoid"], show=("phase",)),
        "sine wave": figures.locking([run for run in runs if run.method == "sinusoid"], show=("phase",)),
        "phase coupling": figures.gamma([waveform for waveform in waveforms if waveform.method != "feedback"]),
    }
    notes = [note for note in summary.notes(reduction, *waveforms, *runs) if note not in reduction.notes]
    return {"experiment": outcome.experiment, "plots": plots, "notes": notes, "runs": summary.runs(runs)}
