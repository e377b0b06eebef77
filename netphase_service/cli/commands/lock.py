"""Runs the full network under each designed input, and follows its phase relative to the input."""

import argparse

import netphase_core as npc
from netphase_core.tables import summary
from netphase_service.cli import computing, options, saving, terminal
from netphase_service.exports import tables


def add_arguments(parser: argparse.ArgumentParser) -> None:
    computing.add_designs(parser)
    saving.add_out(parser)
    computing.add_cache(parser)


def run(arguments: argparse.Namespace) -> terminal.Output:
    saving.spare_input(arguments.study, *arguments.out)
    study = options.with_forcing(options.open_study(arguments), arguments)
    reduction = computing.reduce(study, arguments)
    names = computing.methods(arguments)
    designs, failures = computing.design(reduction, study, names)
    results, stopped = computing.unless_all_refused(*computing.each(npc.simulate, reduction, designs))
    failures |= stopped
    waveforms, runs, notes = list(designs.values()), list(results.values()), computing.failed(failures)
    saving.write_results(arguments.out, lambda: tables.runs(runs), study, reduction, waveforms, runs, notes)
    if not arguments.json:
        used = waveforms[0].forcing
        settings = [*summary.forcing(waveforms[0], study), ["run", f"{used.periods} periods from {used.start:.5g} rad"]]
        rows = summary.runs(runs, study)
        return computing.methods_text(study, reduction, settings, rows, [*waveforms, *runs], notes)
    answers = {name: _json(designs[name], result) for name, result in results.items()}
    return computing.rhythm_json(study, reduction) | computing.methods_json(names, answers, failures, waveforms[0])


def _json(waveform: npc.Waveform, run: npc.Run) -> terminal.Json:
    return {
        **{key: getattr(run, key) for key in ("outcome", "final_error", "time_to_lock", "applied_power")},
        "stability": waveform.stability,
        **({"locked_state": computing.locked_json(waveform.locked_state)} if waveform.locked_state else {}),
        "notes": list(dict.fromkeys([*waveform.notes, *run.notes])),
        **{key: getattr(run, key) for key in ("times", "phase", "predicted_phase", "amplitude", "predicted_amplitude")},
    }
