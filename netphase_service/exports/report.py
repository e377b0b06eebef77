"""One study's results as an HTML page that needs nothing else."""

from collections.abc import Sequence

from netphase_core import NetphaseError, Reduction, Run, Study, Waveform, figures
from netphase_core.study.elements import element_count
from netphase_core.study.write import to_toml
from netphase_core.tables import summary
from netphase_service.exports.markup import render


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
    plots = {
        "traces": figures.traces(reduction),
        "spectrum": figures.spectrum(reduction),
        "psf": figures.psf(reduction),
    }
    tables = {
        "rhythm": summary.rhythm(reduction),
        "exponents": summary.exponents(reduction),
        "checks": summary.checks(reduction),
        "labels": summary.labels(study),
        "names": summary.names(study),
    }
    if element_count(study) > 1:
        plots["network"] = figures.network(study, driven=driven)
    try:
        plots["isf"], why_no_isf = figures.isf(reduction), ""
    except NetphaseError as error:
        why_no_isf = error.message
    if waveforms:
        plots |= {"waveforms": figures.waveforms(waveforms, study=study), "gamma": figures.gamma(waveforms)}
        tables |= {"forcing": summary.forcing(waveforms[0], study), "designs": summary.designs(waveforms, study)}
    if states := {waveform.method: waveform.locked_state for waveform in waveforms if waveform.locked_state}:
        plots["locked"], tables["locked"] = figures.locked_states(states), summary.locked_states(states)
    if runs:
        plots["runs"], tables["runs"] = figures.locking(runs), summary.runs(runs, study)
    remarks = [*summary.notes(reduction, *waveforms, *runs), *notes]
    words = {"remarks": remarks, "why_no_isf": why_no_isf, "toml": to_toml(study)}
    return render("report.html", study.title or "netphase report", plots=plots, tables=tables, driven=driven, **words)
