"""Files in and out, and the link."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from layouts import controls
from layouts.parts import box, button, notes, number, offer, panel, sheet, table
from netphase_core.control.methods import TABLE
from netphase_core.errors import NetphaseError
from netphase_service.page.uploads import Preview


def sheets() -> list[Component]:
    return [_upload(), _download(), _share()]


def _upload() -> Component:
    drop = box(
        "drop",
        button("Choose a file", "primary", command="chooseFile"),
        html.P("or drop it on the page, or paste a matrix now", className="quiet"),
    )
    preview = panel(
        "upload",
        html.Div(id="preview", className="stack"),
        needs="temp.upload temp.reading",
        after=None,
        style="inline",
    )
    lead = (
        "A study (TOML, JSON), a model (SBML, .omex, Antimony, or XPPAUT's .ode together with its table files), or the "
        "links alone as a matrix or an edge list (CSV, TSV, text, xlsx, npy, npz, mat, GraphML, GML)."
    )
    ways = box(
        "controls",
        controls.select("named-set", "Named set", "temp.reading.set", "facts.upload.sets", when="facts.upload.sets.1"),
        button("Read its arrays as a network", toggle="temp.reading.as_network", when="facts.upload.arrays"),
    )
    return sheet("upload", "Open a file", lead, drop, box("stack", ways, preview, when="temp.upload"), narrow=True)


def preview(name: str, found: Preview) -> list[Component]:
    content = [html.H3(name), html.P(found.summary), *notes(found.notes)]
    use = {"action": "use-upload", "sends": "study temp.upload temp.reading"}
    if found.equations:
        source = html.Pre(found.equations, className="part scroll", tabIndex=0)
        return [*content, box("row", button("Open this study", "primary push", **use)), source]
    rows = [[label, *map(number, row)] for label, row in zip(found.labels, found.corner, strict=True)]
    options = box(
        "row",
        button("Transpose", toggle="temp.reading.transpose"),
        button("Links go both ways", toggle="temp.reading.undirected"),
        *(button(f"Weights from {name[:40]}", set={"temp.reading.name": name}) for name in found.unused),
    )
    uses = box(
        "row",
        button("Use with FitzHugh-Nagumo cells", "push", args={"fresh": True}, **use),
        button("Use with this model", "primary", **use),
    )
    meaning = "Rows are targets and columns are sources. If your file has it the other way round, transpose it."
    return [
        *content,
        table(dict.fromkeys(["to ╲ from", *found.labels]), rows),
        html.P(meaning, className="quiet"),
        options,
        uses,
    ]


def ambiguity(error: NetphaseError) -> list[Component]:
    """A button for each way to read a file that could mean several things."""
    option: str = error.details.get("option", "")
    choices: Sequence[object] = error.details.get("choices", ())
    ways = [button(str(choice), set={f"temp.reading.{option}": choice}) for choice in choices[:40]]
    return [box("row", f"Read it with {option.replace('_', ' ')}:", *ways)] if ways else []


def _download() -> Component:
    def file(title: str, detail: str, kind: str) -> Component:
        return offer(title, detail, action="download", args={"kind": kind}, sends="study view.methods")

    form = "local.signal"
    rate = {"placeholder": "automatic", "limits": {"above": 0}, "hint": "Samples in one unit of the model's time."}
    periods = {"kind": "whole", "default": 1, "limits": {"least": 1, "most": 100_000}, "style": "short"}
    formats = {kind: kind.upper() for kind in ("csv", "npz", "mat")}
    sends = " ".join(["study", *(f"{form}.{key}" for key in ("method", "rate", "periods", "format"))])
    return sheet(
        "download",
        "Download",
        "Each plot has its own button for its picture and its data.",
        box(
            "offers",
            file("Study", "TOML, for this page, the command line and Python", "toml"),
            file("Python script", "Reproduces the designs and the runs", "script"),
            file("Report", "One HTML file with every figure; it works offline", "report"),
            file("XPPAUT model", "The network as an .ode file", "ode"),
        ),
        html.H3("A waveform for a signal generator"),
        box(
            "controls",
            controls.select("signal-method", "Method", f"{form}.method", {m: m for m in TABLE}, default="phase"),
            controls.number("signal-rate", "Sample rate", f"{form}.rate", **rate),
            controls.number("signal-periods", "Periods", f"{form}.periods", **periods),
            controls.select("signal-format", "Format", f"{form}.format", formats, default="csv"),
            button("Save signal", "push", action="signal", sends=sends),
        ),
        narrow=True,
    )


def _share() -> Component:
    link = controls.text("share-link", "Link", "temp.link", unlabelled=True, style="wide")
    too_big = html.P("This study is too big for a link. Send its file, which holds all of it.")
    return sheet(
        "share",
        "Share",
        "A link holds the whole study and what is on view. Its part from # on opens on any netphase server.",
        box("row", link, button("Copy link", "primary", command="copyLink"), when="temp.link"),
        box(
            "row",
            too_big,
            button("Download the study", "primary push", action="download", args={"kind": "toml"}, sends="study"),
            when="temp.unlinked",
        ),
        narrow=True,
    )
