"""Files in and out, and the link."""

import json
from collections.abc import Sequence

import numpy as np
from dash import dcc, html
from dash.development.base_component import Component

from layouts.controls import bar
from layouts.fields import Field
from layouts.panels import panel, presses
from layouts.parts import Section, aria, box, button, notes, number, offer, opens, table
from layouts.state import Page
from netphase_core.control.methods import TABLE
from netphase_core.errors import NetphaseError
from netphase_core.formats.networks.result import CouplingFile, counted
from netphase_core.study.elements import element_count
from netphase_core.study.schema import Study
from netphase_service.exports.files import FORMATS
from netphase_service.settings import MB, read_settings

_CORNER = 8  # rows and columns of a coupling file that are shown


def transfers() -> list[Component]:
    """What takes files in and out, wherever on the page they are asked for."""

    def row(title: str, buttons: list[Component]) -> Component:
        return html.Div([html.Span(title), *buttons], role="group", **aria(label=title))

    pictures = [button(kind.upper(), {"type": "picture", "format": kind}, "plain") for kind in ("svg", "png")]
    tables = [button(kind.upper(), presses("export", kind), "plain") for kind in FORMATS]
    return [
        dcc.Upload("Drop it to open it", "file", multiple=True, className="drop-anywhere"),
        dcc.Store("upload"),
        dcc.Store("largest-upload", data=round(0.67 * read_settings().request_mb * MB, -6)),  # it grows when encoded
        dcc.Download("download"),
        dcc.Store("menu-of"),
        box("menu", row("Picture", pictures), row("Data", tables), id="menu", hidden=True),
        panel("export", style="afloat"),
    ]


def _reading(page: Page) -> list[Field]:
    """The ways to read the file that are on offer. One that was chosen stays, so that it can be taken back."""
    chosen, offered = page.at("form", "reading", default={}), page.at("facts", "upload", default={})
    sets = {name: name for name in offered.get("sets") or filter(None, [chosen.get("set")])}
    toggles = {
        "as_network": "Read its arrays as a network",
        "transpose": "Transpose",
        "undirected": "Links go both ways",
    }
    return [
        Field(
            "named-set",
            "Named set",
            ("form", "reading", "set"),
            "select",
            choices={None: "none", **sets},
            hidden=not sets,
        ),
        *(
            Field(key, label, ("form", "reading", key), "toggle", hidden=not (offered.get(key) or chosen.get(key)))
            for key, label in toggles.items()
        ),
    ]


def _upload(page: Page) -> list[Component]:
    other_ways = html.P("or drop it on the page, or paste a matrix now", className="quiet")
    preview = panel("upload", html.Div(id="preview", className="stack"), style="inline")
    return [
        box("drop", button("Choose a file", "choose-file", "primary"), other_ways),
        bar(_reading(page), page),
        preview,
    ]


def _reads(label: str, option: str, value: object) -> Component:
    return button(label, {"type": "reading", "option": option, "value": json.dumps(value)})


def study_preview(name: str, study: Study) -> list[Component]:
    links = sum(len(coupling.weights) for coupling in study.couplings)
    summary = f"{study.title or 'A study'}: {counted(element_count(study), 'element')}, {counted(links, 'link')}."
    equations = "\n\n".join(group.equations.strip() for group in study.groups)[:1500]
    use = box("row", button("Open this study", presses("upload", "use"), "primary push"))
    source = html.Pre(equations, className="part scroll", tabIndex=0)
    return [html.H3(name), html.P(summary), *notes(study.notes), use, source]


def links_preview(name: str, found: CouplingFile) -> list[Component]:
    count = min(found.size, _CORNER)
    inside = (found.sources < count) & (found.targets < count)
    corner = np.zeros((count, count))
    corner[found.targets[inside], found.sources[inside]] = found.weights[inside]
    labels = [f"{k} {label[:16]}".strip() for k, label in enumerate(found.labels[:count] or [""] * count, 1)]
    rows = [[label, *map(number, row)] for label, row in zip(labels, corner.tolist(), strict=True)]
    meaning = "Rows are targets and columns are sources. If your file has it the other way round, transpose it."
    return [
        html.H3(name),
        html.P(f"{found.notes[0]} The first {count} are shown." if count < found.size else found.notes[0]),
        *notes(found.notes[1:]),
        table(dict.fromkeys(["to ╲ from", *labels]), rows),
        html.P(meaning, className="quiet"),
        box(
            "row",
            *(_reads(f"Weights from {column[:40]}", "name", column) for column in found.unused),
            button("Use with FitzHugh-Nagumo cells", presses("upload", "fresh"), "push"),
            button("Use with this model", presses("upload", "use"), "primary"),
        ),
    ]


def ambiguity(error: NetphaseError) -> list[Component]:
    """A button for each way to read a file that could mean several things."""
    option: str = error.details.get("option", "")
    choices: Sequence[object] = error.details.get("choices", ())
    ways = [_reads(str(choice), option, choice) for choice in choices[:40]]
    return [box("row", f"Read it with {option.replace('_', ' ')}:", *ways)] if ways else []


def _signal(page: Page) -> list[Field]:
    method, rate, periods, kind = (("form", "signal", key) for key in ("method", "rate", "periods", "format"))
    hint = "Samples in one unit of the model's time."
    return [
        Field("signal-method", "Method", method, "select", choices={name: name for name in TABLE}, default="phase"),
        Field("signal-rate", "Sample rate", rate, above=0, placeholder="automatic", hint=hint),
        Field("signal-periods", "Periods", periods, "whole", default=1, least=1, most=100_000, style="short"),
        Field("signal-format", "Format", kind, "select", choices={each: each.upper() for each in FORMATS}),
    ]


def _download(page: Page) -> list[Component]:
    offers = box(
        "offers",
        offer("Study", "TOML, for this page, the command line and Python", presses("files", "toml")),
        offer("Python script", "Reproduces the designs and the runs", presses("files", "script")),
        offer("Report", "One HTML file with every figure; it works offline", presses("files", "report")),
        offer("XPPAUT model", "The network as an .ode file", presses("files", "ode")),
    )
    signal = bar(_signal(page), page, button("Save signal", presses("files", "signal"), "push"))
    return [offers, html.H3("A waveform for a signal generator"), panel("files", signal, style="inline")]


def _share(page: Page) -> list[Component]:
    entry = dcc.Input(id="share-link", value="", readOnly=True)
    link = html.Label([html.Span("Link", className="unseen"), entry], className="field wide")
    too_big = html.P("This study is too big for a link. Send its file, which holds all of it.")
    save = button("Download the study", opens("download", "share"), "primary push")
    return [
        box("row", link, button("Copy link", "copy-link", "primary"), id="linked", hidden=True),
        box("row", too_big, save, id="unlinked", hidden=True),
    ]


UPLOAD = Section(
    "upload",
    "Open a file",
    "A study (TOML, JSON), a model (SBML, .omex, Antimony, or XPPAUT's .ode together with its table files), or the "
    "links alone as a matrix or an edge list (CSV, TSV, text, xlsx, npy, npz, mat, GraphML, GML).",
    _upload,
    _reading,
)
DOWNLOAD = Section(
    "download", "Download", "Each plot has its own button for its picture and its data.", _download, _signal
)
SHARE = Section(
    "share",
    "Share",
    "A link holds the whole study and what is on view. Its part from # on opens on any netphase server.",
    _share,
)
