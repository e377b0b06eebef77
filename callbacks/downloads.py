"""Files to take away: a plot's data, the study in its forms, a report and a signal."""

import re

from dash.dcc.express import send_bytes

from callbacks.changes import store
from callbacks.dependencies import inputs, states
from callbacks.jobs import Jobs, with_methods
from callbacks.messages import say
from callbacks.panels import PANELS, as_drawn, panel_callback
from layouts.files import DOWNLOAD
from layouts.outline import chosen_methods
from layouts.state import Page, Values
from netphase_core.control.methods import TABLE
from netphase_core.formats.xpp import write_ode
from netphase_core.study.write import to_toml
from netphase_core.tables.data import Table, labelled
from netphase_service.exports import files, tables
from netphase_service.exports.report import report
from netphase_service.exports.script import script
from netphase_service.jobs.tasks.design import DESIGN
from netphase_service.jobs.tasks.lock import LOCK


def _send(name: str, content: str | bytes) -> None:
    data = content.encode() if isinstance(content, str) else content
    store(download=send_bytes(data, name))  # type: ignore[no-untyped-call]


def _save(name: str, table: Table, kind: str) -> None:
    say(" ".join(table.notes))
    _send(f"{name}.{kind}", files.encode(table, kind))


_DRAWN = states("menu-of", "study", "view", "launched", "pinned")


@panel_callback("export", stores=_DRAWN, in_shell=True, starts="on each press")
def export(page: Page, jobs: Jobs) -> None:
    panels = {plot: panel for panel in PANELS.values() for plot in panel.data}
    plot = page.choice("menu-of", panels)
    _save(plot, panels[plot].data[plot](as_drawn(panels[plot], page), jobs), page.choice("pressed", files.FORMATS))


@panel_callback("files", stores=inputs("form") | states("study", "view"), starts="on each press")
def download(page: Page, jobs: Jobs) -> None:
    study = page.study
    name = "-".join(re.findall(r"[^\W_]+", study.title.lower()))[:60] or "study"
    match page.choice("pressed", ("toml", "ode", "script", "report", "signal")):
        case "toml":
            _send(f"{name}.toml", to_toml(study))
        case "ode":
            _send(f"{name}.ode", write_ode(study))
        case "script":  # the prefix keeps a study called "random" from hiding Python's own module
            _send(f"run-{name}.py", script(study, chosen_methods(page)))
        case "report":
            waveforms = jobs.result(DESIGN, with_methods(page)).waveforms
            reduction = jobs.reduction(study, isf=any(TABLE[each.method].needs_isf for each in waveforms))
            runs = jobs.result(LOCK, with_methods(page)).runs if waveforms else []
            _send(f"{name}.html", report(reduction, waveforms, runs, study=study))
        case _:
            _signal(page, jobs)


def _signal(page: Page, jobs: Jobs) -> None:
    form = Values({str(field.at[-1]): field.value(page) for field in DOWNLOAD.fields(page)}, "signal")
    method = form.text("method")
    made = jobs.result(DESIGN, (with_methods(page)[0], [method]))
    if made.refusals:
        raise made.refusals[method]
    rate = form.number("rate") if "rate" in form else None
    table = tables.signal(made.waveforms[0], rate=rate, periods=form.whole("periods", 1, 100_000))
    _save(f"signal-{method}", labelled(table, page.study), form.text("format"))
