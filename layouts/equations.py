"""The equation editor: a draft of the groups and couplings, typeset as it is typed."""

import zlib
from collections.abc import Sequence

from dash import dcc, html
from dash.development.base_component import Component

from layouts import controls
from layouts.parts import box, button, panel, sheet
from netphase_core.errors import NetphaseError
from netphase_core.study.library import COUPLINGS, MODELS
from netphase_core.study.limits import MAX_ELEMENTS

_GROUP = "local.draft.groups.{local.part.group}"
_COUPLING = "local.draft.couplings.{local.part.coupling}"
_SENDS = "local.draft local.part"


def _change(label: str, change: str, style: str = "small", **more: str) -> Component:
    return button(label, style, action="redraft", args={"value": change}, sends=_SENDS, **more)


def _library(name: str, prompt: str, titles: dict[str, str]) -> Component:
    choices = {"": prompt, **{f"{name} {key}": title for key, title in titles.items()}}
    return controls.select(f"library-{name}", prompt, None, choices, then="redraft", sends=_SENDS, unlabelled=True)


def _group() -> Component:
    equations = (
        "A line x' = … for each state variable. Other lines, name = …, define helpers. ^ is a power, and t is the "
        "time. A line such as when v >= 1: v = 0 is a reset."
    )
    values = "One name = value a line. A list such as [0.2, 0.8] gives each element its own."
    angles = "State variables that are the same after a full turn of 2π, such as a Kuramoto phase."
    size = {"kind": "whole", "limits": {"least": 1, "most": MAX_ELEMENTS}, "style": "short"}
    tabs = box(
        "row",
        controls.buttons("group", "Group", "local.part.group", "facts.draft.groups", default=0, unlabelled=True),
        _change("+ Group", "add-group"),
        _change("Remove", "remove-group", when="local.draft.groups.1"),
        box("push", _library("model", "From the library…", {key: model.title for key, model in MODELS.items()})),
    )
    form = box(
        "stack",
        controls.text("equations", "Equations", f"{_GROUP}.equations", lines=5, hint=equations),
        box(
            "columns close",
            controls.text("parameters", "Parameters", f"{_GROUP}.parameters", lines=4, hint=values),
            controls.text("initial", "Initial state", f"{_GROUP}.initial", lines=4, hint=values),
        ),
    )
    beside = box(
        "stack",
        box(
            "controls",
            controls.text("group-name", "Name", f"{_GROUP}.name", style="wide"),
            controls.number("group-size", "Elements", f"{_GROUP}.size", **size),
            controls.text("angles", "Angles", f"{_GROUP}.angles", placeholder="none", hint=angles, style="wide"),
        ),
        html.Div(id="group-preview"),
    )
    return box("part stack", tabs, box("columns", form, beside))


def _coupling() -> Component:
    terms = (
        "One key = expression a line, over x_i (the target's) and x_j (the source's), summed with the weights. "
        "A state variable as the key adds the sum to its rate; any other key is a name for the target's equations. "
        "v = on spike: 1 kicks v whenever the source's first reset fires."
    )
    exists = "local.draft.couplings.0"
    titles = {key: coupling.title for key, coupling in COUPLINGS.items()}
    chosen = {"default": 0, "unlabelled": True, "when": exists}
    tabs = box(
        "row",
        controls.buttons("coupling", "Coupling", "local.part.coupling", "facts.draft.couplings", **chosen),
        _change("+ Coupling", "add-coupling"),
        _change("Remove", "remove-coupling", when=exists),
        box("push", _library("coupling", "From the library…", titles), when=exists),
    )
    form = box(
        "columns close",
        controls.text("terms", "Coupling terms", f"{_COUPLING}.terms", lines=2, hint=terms),
        controls.text("coupling-parameters", "Their parameters", f"{_COUPLING}.parameters", lines=2),
    )
    ends = box(
        "controls",
        controls.select("coupling-source", "From", f"{_COUPLING}.source", "facts.draft.groups"),
        controls.select("coupling-target", "To", f"{_COUPLING}.target", "facts.draft.groups"),
        when="local.draft.groups.1",
    )
    return box(
        "part stack", tabs, box("columns", form, box("stack", ends, html.Div(id="coupling-preview")), when=exists)
    )


def editor() -> Component:
    footer = html.Footer(
        [
            html.Div(id="draft-error", className="error", role="alert"),
            box(
                "row",
                _change("Start a new model", "blank", ""),
                button("Discard changes", action="equations", sends="followed"),
                button("Apply", "primary push", action="apply-draft", sends="study local.draft"),
            ),
        ],
        className="stack",
    )
    preview = panel("draft", needs=f"{_SENDS} study", after=None, style="silent")
    lead = "Any equations, in groups of elements that share them. Nothing changes until you apply it."
    return sheet("equations", "Equations", lead, _group(), _coupling(), preview, footer)


def typeset(lines: Sequence[str]) -> Component:
    text = "\n\n".join(f"$$\n{line}\n$$" for line in lines)
    # Under the same id, Dash would keep the formulas that it typeset first.
    return dcc.Markdown(text, id=f"typeset-{zlib.crc32(text.encode())}", mathjax=True, className="typeset")


def pointed(error: NetphaseError, source: str) -> list[object]:
    """The message, and the faulty line with a mark under its column."""
    lines, line, column = source.splitlines(), error.details.get("line", 0), error.details.get("column", 1)
    if not 1 <= line <= len(lines):
        return [error.message]
    text, at = lines[line - 1], column - 1
    before = text[max(0, at - 50) : at]
    mark = html.Mark(text[at : at + 1] or " ")
    return [error.message, html.Pre([before, mark, f"{text[at + 1 : at + 40]}\n{' ' * len(before)}^"])]
