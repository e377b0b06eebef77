"""Designs the periodic inputs that lock the study's rhythm, and gives each one's phase coupling function."""

import argparse
from dataclasses import asdict

from netphase_core import NetphaseError, Waveform, locked_state
from netphase_core.tables import summary
from netphase_core.tables.data import Table, labelled
from netphase_service.cli import computing, options, saving, terminal
from netphase_service.cli.failure import describe
from netphase_service.exports import files, tables


def add_arguments(parser: argparse.ArgumentParser) -> None:
    computing.add_designs(parser)
    text = "also find where the full network truly locks, and how stably"
    parser.add_argument("--locked-state", action="store_true", help=text)
    samples, text = options.whole(1, 10_000_000), f"of each curve (default: {tables.SAMPLES})"
    parser.add_argument("--samples", type=samples, default=tables.SAMPLES, metavar="N", help=text)
    saving.add_out(parser)
    computing.add_cache(parser)
    add = parser.add_argument_group("for a signal generator").add_argument
    add("--signal", type=saving.destination(*files.FORMATS), metavar="FILE", help="write one method's input in time")
    add("--rate", type=options.number, metavar="R", help="samples to a unit of time (default: --samples to a period)")
    add("--repeat", type=options.whole(1, 1_000_000), metavar="N", help="how many periods (default: 1)")


def run(arguments: argparse.Namespace) -> terminal.Output:
    names = computing.methods(arguments)
    if arguments.signal and len(names) > 1:
        raise NetphaseError("input", "--signal writes one method's input. Choose it, as in --method penalty.")
    if not arguments.signal and (arguments.rate is not None or arguments.repeat):
        raise NetphaseError("input", "--rate and --repeat shape the file of --signal. Add --signal FILE.")
    saving.spare_input(arguments.study, arguments.signal, *arguments.out)
    study = options.with_forcing(options.open_study(arguments), arguments)
    reduction = computing.reduce(study, arguments)
    designs, failures = computing.design(reduction, study, names)
    waveforms, samples, notes = list(designs.values()), arguments.samples, computing.failed(failures)
    wanted = {name: waveform for name, waveform in designs.items() if arguments.locked_state or waveform.locked_state}
    states, unlocked = computing.each(locked_state, reduction, wanted)
    notes += [f"{name}: {error.message}" for name, error in unlocked.items()]

    def table() -> Table:
        curves = tables.waveforms(waveforms, samples, study), tables.gamma(waveforms, samples)
        return tables.joined(*curves, tables.locked_states(states, samples))

    saving.write_results(arguments.out, table, study, reduction, waveforms, notes=notes)
    if arguments.signal:
        signal = tables.signal(waveforms[0], samples, arguments.rate, arguments.repeat or 1)
        saving.write_table(arguments.signal, labelled(signal, study))
    if not arguments.json:
        settings, rows = summary.forcing(waveforms[0], study), summary.designs(waveforms, study)
        more = summary.locked_states(states) if states else None
        return computing.methods_text(study, reduction, settings, rows, waveforms, notes, more)
    answers = {name: _json(waveform, samples) for name, waveform in designs.items()}
    for name in states | unlocked:
        locked = computing.locked_json(states[name]) if name in states else {"error": describe(unlocked[name])}
        answers[name]["locked_state"] = locked
    return computing.rhythm_json(study, reduction) | computing.methods_json(names, answers, failures, waveforms[0])


def _json(waveform: Waveform, samples: int) -> terminal.Json:
    table = tables.waveforms([waveform], samples)
    phases, values = (block.values for block in table.blocks)
    return {
        **{key: getattr(waveform, key) for key in ("stability", "power", "mu", "nu", "peak", "mean", "locking_range")},
        **{key: getattr(waveform, key) for key in ("stability_without_limits", "shift")},
        "fixed_points": [asdict(point) for point in waveform.fixed_points],
        "notes": [*waveform.notes, *table.notes],
        "waveform": values,
        "gamma": waveform.gamma_at(phases),
    }
