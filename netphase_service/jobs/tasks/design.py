"""Each chosen method's input, and the state that it locks the full network into."""

from dataclasses import dataclass, replace
from typing import Any

import netphase_core as npc
from netphase_core import Forcing, LockedState, Reduction, Study, Waveform
from netphase_core.control.defaults import with_defaults
from netphase_core.control.design import design_all
from netphase_core.control.methods import method_named
from netphase_core.errors import NetphaseError
from netphase_core.progress import part
from netphase_core.tables import summary
from netphase_service.jobs.reductions import modes_for
from netphase_service.jobs.task import Context, Task

Chosen = tuple[Study, list[str]]  # with the names of methods


@dataclass(frozen=True)
class Defaults:
    used: Forcing  # the study's, with a value for all that it leaves open
    power: float  # these two suit the cycle, whatever the study sets
    penalty_weight: float
    omega: float
    variables: tuple[str, ...]  # that the driven elements have


@dataclass(frozen=True, eq=False)
class Designs:
    """One method may be refused and the others stand."""

    waveforms: list[Waveform]
    refusals: dict[str, NetphaseError]
    notes: list[str]  # past those of the reduction
    defaults: Defaults


def reduction_for(chosen: Chosen, context: Context) -> Reduction:
    study, methods = chosen
    return context.reduction(study, modes_for(study, any(method_named(name).needs_isf for name in methods)))


def design(chosen: Chosen, context: Context) -> Designs:
    (study, methods), reduction = chosen, reduction_for(chosen, context)
    waveforms, refusals = design_all(reduction, study.forcing, methods, context.progress)
    notes = [note for note in summary.notes(reduction, *waveforms.values()) if note not in reduction.notes]
    return Designs(list(waveforms.values()), refusals, notes, _defaults(reduction))


def defaults(study: Study, context: Context) -> Defaults:
    return _defaults(context.reduction(study, modes_for(study)))


def _defaults(reduction: Reduction) -> Defaults:
    forcing = reduction.study.forcing
    used, driven = with_defaults(reduction, forcing), set(forcing.elements)
    usual: Any = with_defaults(reduction, replace(forcing, power=None, detuning=0.0, penalty_weight=None))
    columns = zip(reduction.variables, reduction.elements, strict=True)
    states = dict.fromkeys(name.rpartition("_")[0] for name, element in columns if element in driven)
    return Defaults(used, usual.power, usual.penalty_weight or 1.0, reduction.omega, tuple(states))


def locked_states(chosen: Chosen, context: Context) -> tuple[Designs, dict[str, LockedState]]:
    study, methods = chosen
    # Feedback has no part in this, which needs saying only if it is all that was chosen.
    chosen = study, [name for name in methods if not method_named(name).feedback] or methods
    made, reduction, states = design(chosen, context), reduction_for(chosen, context), {}
    for k, waveform in enumerate(made.waveforms):
        progress = part(context.progress, k / len(made.waveforms), (k + 1) / len(made.waveforms))
        try:
            states[waveform.method] = npc.locked_state(reduction, waveform, progress=progress)
        except NetphaseError as error:
            made.refusals[waveform.method] = error
    return made, states


DESIGN, DEFAULTS, LOCKED_STATES = Task(design, quick=True), Task(defaults, quick=True), Task(locked_states)
