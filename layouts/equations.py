"""The equation editor: a draft of the groups and couplings, typeset as it is typed."""

import zlib
from collections.abc import Sequence

from dash import dcc, html
from dash.development.base_component import Component

from layouts.controls import control, select
from layouts.fields import Field
from layouts.parts import Section, box, button
from layouts.state import Page
from netphase_core.errors import NetphaseError
from netphase_core.study.library import COUPLINGS, MODELS
from netphase_core.study.limits import MAX_ELEMENTS

_EQUATIONS = (
    "A line x' = … for each state variable. Other lines, name = …, define helpers. ^ is a power, and t is the "
    "time. A line such as when v >= 1: v = 0 is a reset."
)
_VALUES = "One name = value a line. A list such as [0.2, 0.8] gives each element its own."
_ANGLES = "State variables that are the same after a full turn of 2π, such as a Kuramoto phase."
_TERMS = (
    "One key = expression a line, over x_i (the target's) and x_j (the source's), summed with the weights. "
    "A state variable as the key adds the sum to its rate; any other key is a name for the target's equations. "
    "v = on spike: 1 kicks v whenever the source's first reset fires."
)


def _fields(page: Page) -> list[Field]:
    draft = page.form.table("draft")
    groups = {k: group.text("name", longest=2000)[:30] or "unnamed" for k, group in enumerate(draft.tables("groups"))}
    couplings = {k: f"coupling {k + 1}" for k in range(len(draft.tables("couplings")))}
    tabs = [
        Field(key, key.capitalize(), ("form", "part", key), "buttons", choices=choices, style="unlabelled")
        for key, choices in (("group", groups), ("coupling", couplings))
    ]
    group, coupling = (("form", "draft", f"{tab.name}s", tab.value(page) or 0) for tab in tabs)
    size, alone = (*group, "size"), len(groups) < 2
    return [
        *tabs,
        Field("equations", "Equations", (*group, "equations"), "lines", rows=5, hint=_EQUATIONS),
        Field("parameters", "Parameters", (*group, "parameters"), "lines", rows=4, hint=_VALUES),
        Field("initial", "Initial state", (*group, "initial"), "lines", rows=4, hint=_VALUES),
        Field("group-name", "Name", (*group, "name"), "text", style="wide"),
        Field("group-size", "Elements", size, "whole", least=1, most=MAX_ELEMENTS, required=True, style="short"),
        Field("angles", "Angles", (*group, "angles"), "text", placeholder="none", hint=_ANGLES, style="wide"),
        Field("terms", "Coupling terms", (*coupling, "terms"), "lines", rows=2, hint=_TERMS),
        Field("coupling-parameters", "Their parameters", (*coupling, "parameters"), "lines", rows=2),
        Field("coupling-source", "From", (*coupling, "source"), "select", choices=groups, hidden=alone),
        Field("coupling-target", "To", (*coupling, "target"), "select", choices=groups, hidden=alone),
    ]


def _change(label: str, change: str, style: str = "small") -> Component:
    return button(label, {"type": "redraft", "change": change}, style)


def _library(name: str, titles: dict[str, str]) -> Component:
    choices = {f"{name} {key}": title for key, title in titles.items()}
    return box("field push", select(choices, id=f"library-{name}", placeholder="From the library…"))


def _content(page: Page) -> list[Component]:
    own = {field.name: control(field, page) for field in _fields(page)}
    models, couplings = ({key: each.title for key, each in library.items()} for library in (MODELS, COUPLINGS))
    changes = _change("+ Group", "add-group"), _change("Remove", "remove-group", "small of-several")
    form = box("stack", own["equations"], box("columns close", own["parameters"], own["initial"]))
    beside = box("controls", own["group-name"], own["group-size"], own["angles"]), html.Div(id="group-preview")
    group = box("row", own["group"], *changes, _library("model", models)), box("columns", form, box("stack", *beside))

    changes = _change("+ Coupling", "add-coupling", "small always"), _change("Remove", "remove-coupling")
    form = box("columns close", own["terms"], own["coupling-parameters"])
    beside = box("controls", own["coupling-source"], own["coupling-target"]), html.Div(id="coupling-preview")
    tabs = box("row", own["coupling"], *changes, _library("coupling", couplings))

    actions = _change("Start a new model", "blank", ""), _change("Discard changes", "discard", "")
    footer = [
        html.Div(id="draft-error", className="error", role="alert"),
        box("row", *actions, button("Apply", "apply-draft", "primary push")),
    ]
    return [
        box("part stack", *group),
        box("part stack couplings", tabs, box("columns", form, box("stack", *beside))),
        html.Footer(footer, className="stack"),
    ]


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


EDITOR = Section(
    "equations",
    "Equations",
    "Any equations, in groups of elements that share them. Nothing changes until you apply it.",
    _content,
    _fields,
    wide=True,
)
