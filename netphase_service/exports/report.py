"""One study's results as an HTML page that needs nothing else."""

from collections.abc import Sequence

from netphase_core import NetphaseError, Reduction, Run, Study, Waveform, figures
from netphase_core.study.write import to_toml
from netphase_core.tables import summary
from netphase_service.exports import locked, markup


def report(
    reduction: Reduction,
    waveforms: Sequence[Waveform] = (),
    runs: Sequence[Run] = (),
    *,
    study: Study | None = None,
    notes: Sequence[str] = (),
) -> str:
    """`study` is the reduction's with a newer title or forcing; `notes` may say which methods failed."""
    study = study or reduction.study
    driven = waveforms[0].forcing.elements if waveforms else ()
    pieces = [
        markup.notes([*summary.notes(reduction, *waveforms, *runs), *notes]),
        markup.heading("Rhythm"),
        markup.table(summary.rhythm(reduction)),
        markup.row(_network(study, driven), markup.plot("One period", figures.traces(reduction))),
        markup.row(
            markup.plot("Floquet exponents", figures.spectrum(reduction), 280),
            markup.table(summary.exponents(reduction)),
        ),
        markup.heading("Sensitivity"),
        markup.row(markup.plot("Phase sensitivity (PSF)", figures.psf(reduction), 520), _isf(reduction)),
    ]
    if waveforms:
        pieces += [
            markup.heading("Design"),
            markup.table(summary.forcing(waveforms[0], study), header=False),
            markup.row(
                markup.plot("Inputs", figures.waveforms(waveforms, study=study), 410),
                markup.plot("Phase coupling", figures.gamma(waveforms), 410),
            ),
            markup.table(summary.designs(waveforms, study)),
        ]
    if states := {waveform.method: waveform.locked_state for waveform in waveforms if waveform.locked_state}:
        plot = markup.plot("The true locked state, once calibrated", figures.locked_states(states), 320)
        pieces += [plot, markup.table(locked.locked_rows(states))]
    if runs:
        pieces += [
            markup.heading("Locking"),
            markup.plot("The full network under each input", figures.locking(runs), 460),
            markup.table(summary.runs(runs, study)),
        ]
    pieces += [
        markup.heading("Numerical checks"),
        markup.table(summary.checks(reduction)),
        markup.heading("Study"),
        markup.folded_table("The elements' names", labels) if len(labels := summary.labels(study)) > 1 else "",
        markup.folded_table("The authors' names", names) if len(names := summary.names(study)) > 1 else "",
        markup.listing("Save this text as a .toml file to compute it all again", to_toml(study)),
    ]
    return markup.page(study.title or "netphase report", pieces)


def _network(study: Study, driven: Sequence[int]) -> str:
    if sum(group.size for group in study.groups) == 1:
        return ""
    return markup.plot("Network (squares are driven)" if driven else "Network", figures.network(study, driven=driven))


def _isf(reduction: Reduction) -> str:
    try:
        return markup.plot("Amplitude sensitivity (ISF) of the slowest mode", figures.isf(reduction), 520)
    except NetphaseError as error:
        return f"<div>{markup.notes([f'The ISF is left out. {error.message}'])}</div>"
