"""The card that opens on the element or the link that was pointed at."""

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts.controls import control
from layouts.fields import Field, written
from layouts.network import edits
from layouts.outline import locate
from layouts.parts import aria, box, button, icon
from layouts.state import Page
from netphase_core.study.elements import element_count, first_elements
from netphase_core.study.labels import element_labels, label_of, numbered
from netphase_core.study.schema import Study

_MOST_LINKS = 12  # listed


def links(study: Study) -> np.ndarray:
    """A row for each: its coupling, counted from 0, its source and target, and its weight."""
    first = {group.name: start for group, start in zip(study.groups, first_elements(study), strict=False)}
    rows = [
        np.column_stack(
            [np.full(len(c.weights), k), c.sources + first[c.source], c.targets + first[c.target], c.weights]
        )
        for k, c in enumerate(study.couplings)
    ]
    return np.concatenate([np.empty((0, 4)), *rows])


def selected_element(page: Page) -> int | None:
    return page.table("selection").one_of("element", range(1, element_count(page.study) + 1), None)


def selected_link(page: Page) -> tuple[int, int, int] | None:
    selection, last = page.table("selection"), element_count(page.study)
    if "target" not in selection:
        return None
    coupling = selection.whole("coupling", 0, len(page.study.couplings) - 1)
    return coupling, selection.whole("source", 1, last), selection.whole("target", 1, last)


def fields(page: Page) -> list[Field]:
    if "selection" not in page:
        return []
    study = page.study
    if element := selected_element(page):
        index, place = locate(study, element)
        values = {name: v[place] if isinstance(v, tuple) else v for name, v in study.groups[index].parameters.items()}
        driven = element in study.forcing.elements
        return [
            *(
                Field(f"{name} of {element}", name, ("edit", "parameter", element, name), default=value, required=True)
                for name, value in values.items()
            ),
            Field("drive", "Drive it", ("edit", "drive", element), "toggle", default=driven),
        ]
    if link := selected_link(page):
        scale, every = study.couplings[link[0]].scale, links(study)
        label = "Weight" if scale == 1 else f"Weight, before the scale of {written(scale)}"
        weight = float(every[(every[:, :3] == link).all(axis=1), 3].sum())
        return [Field(f"link {link}", label, ("edit", "link", *link), default=weight, required=True, style="wide")]
    return []


def card(page: Page) -> list[Component]:
    controls = [control(field, page) for field in fields(page)]
    if not controls:
        return []
    study, close = page.study, icon("close", "Close", edits("close"))
    labels = element_labels(study)
    if link := selected_link(page):
        title = f"Link {numbered(labels, link[1])} → {numbered(labels, link[2])}"
        return [html.H3(title), box("row bottom", *controls, button("Delete", edits("delete-link"), "small")), close]
    element, every = selected_element(page) or 1, links(study)
    title = ", ".join(filter(None, [f"Element {element}", label_of(labels, element)]))
    group = html.Small(f" in {study.groups[locate(study, element)[0]].name}" if len(study.groups) > 1 else "")

    def chip(coupling: int, source: int) -> Component:
        name, identity = numbered(labels, source), {"coupling": coupling, "source": source, "target": element}
        return button(name, {"type": "link", **identity}, "small", **aria(label=f"Link from {name}"))

    chips = [chip(*row) for row in every[every[:, 2] == element, :2][:_MOST_LINKS].astype(int).tolist()]
    actions = button("Link to…", edits("link-from"), "small"), button("Remove", edits("remove-element"), "small")
    return [
        html.H3([title, group]),
        box("inspector-fields", *controls[:-1]),
        box("row", html.Span("Links from", className="quiet"), *chips, hidden=not chips),
        box("row", controls[-1], *actions),
        close,
    ]
