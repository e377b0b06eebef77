"""The pieces that every panel is made of. Their data attributes are read by assets/js/.

A path such as `study.forcing.power` names a value in the page's state, and a condition such as
`view.step=lock` tests one: see assets/state.js.
"""

import json
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dash import html
from dash.development.base_component import Component


@dataclass(frozen=True)
class Step:
    key: str
    title: str
    lead: str  # one sentence on what the step shows
    content: Callable[[], list[Component]]
    formulas: str  # Markdown with TeX


def data(**values: object) -> dict[str, Any]:
    """Data attributes. Anything but text is written as JSON."""
    given = {name: value for name, value in values.items() if value is not None}
    return {f"data-{name}": value if isinstance(value, str) else json.dumps(value) for name, value in given.items()}


def aria(**values: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in values.items()}


def box(style: str, *children: Any, when: str | None = None, **attributes: Any) -> Component:
    """A div of these CSS classes, shown only while the condition `when` holds."""
    if when:
        attributes |= {"hidden": True, **data(when=when)}
    return html.Div(list(children), className=style, **attributes)


def button(label: Any, style: str = "", **behaviour: object) -> Component:
    """A button that does one of these when it is pressed:

    action, args, sends   runs that callback once, with these arguments and these paths of the state
    set                   sets paths to values;  toggle flips one path
    launch                starts a manual panel; command calls a function in assets/js/

    It shows only while the condition `when` holds, and can be pressed only while `enabled` does.
    """
    return html.Button(label, type="button", className=f"button {style}", **data(**behaviour))


def icon(name: str, label: str, **behaviour: object) -> Component:
    attributes = aria(label=label) | data(hint=label, **behaviour)
    return html.Button(type="button", className=f"icon {name}", **attributes)


def offer(title: str, detail: str, **behaviour: object) -> Component:
    """A large button with a line of explanation."""
    content = [html.Strong(title), html.Span(detail, className="quiet")]
    return html.Button(content, type="button", className="offer", **data(**behaviour))


def term(text: str, hint: str | None, symbol: str = "") -> list[Any]:
    """Words, with their symbol and a plain-words hint that shows on hover or focus."""
    words = html.Span(text, className="term", tabIndex=0, **data(hint=hint), **aria(description=hint)) if hint else text
    return [words, html.Span(f" {symbol}", className="symbol")] if symbol else [words]


def panel(
    name: str,
    *children: Component,
    needs: str,
    after: str | None = "cycle",
    manual: str | None = None,
    redraws: str | None = None,
    sends: str | None = None,
    style: str = "grow",
) -> Component:
    """A part of the page that the callback `name` fills, whenever it is visible and a path in `needs` has changed.

    needs     paths parted by spaces; `network` is the study without its title and forcing
    after     a panel that must be up to date first
    manual    "always", or a condition: it then computes only when launched
    redraws   paths that ask for the launched result again;  sends: paths that are sent but ask for nothing
    """
    status = html.Div(
        [
            html.Span(className="status-text"),
            button("Cancel", "small", cancel=name),
            button("Run again", "small", launch=name),
        ],
        id=f"{name}-status",
        className="status" + " floating" * (style != "inline"),
        role="status",
    )
    wiring = data(panel=name, needs=needs, after=after, manual=manual, redraws=redraws, sends=sends)
    return html.Div([*children, status], id=f"{name}-panel", className=f"panel {style}", **wiring)


def plot(name: str, title: str, hint: str, *extras: Component, symbol: str = "", **behaviour: object) -> Component:
    """A card for the figure `<name>-plot`, with its menu of downloads."""
    save = icon("save", f"Download: {title}", menu=f"{name}-plot")
    drawing = html.Div(id=f"{name}-plot", className="plot", role="img", **aria(label=title), **data(**behaviour))
    caption = html.Figcaption([html.Span(term(title, hint, symbol)), html.Span(className="legend"), save])
    return html.Figure([caption, box("frame", drawing, *extras)], className="card")


def invitation(text: str, label: str, name: str, when: str | None = None) -> Component:
    """What a manual panel shows until it has been launched."""
    return box("invitation", html.P(text), button(label, "primary", launch=name), when=when)


def sheet(key: str, title: str, lead: str, *children: Component, narrow: bool = False) -> Component:
    """Covers the steps while `local.sheet` is `key`. The network stays in view."""
    heading = html.Div([html.H2(title), html.P(lead, className="lead")])
    header = html.Header([heading, icon("close", "Close", set={"local.sheet": None})])
    attributes = {"role": "dialog", "tabIndex": -1, "id": f"{key}-sheet", **aria(label=title)}
    return box("sheet" + " narrow" * narrow, header, *children, when=f"local.sheet={key}", **attributes)


def opens(key: str) -> dict[str, Any]:
    """The behaviour of a button that opens a sheet."""
    return {"set": {"local.sheet": key}}


def without_flags(text: str) -> str:
    """The page has no flags, so "--set t=150" reads "t=150" here, and other advice says where it applies."""
    text = re.sub(r"--set (?=\S+=[-\d])", "", text)
    return re.sub(r"with (--set NAME=VALUE)", r"here, or on the command line with \1", text)


def notes(texts: Iterable[str]) -> list[Component]:
    return [html.P(without_flags(text), className="note") for text in texts]


def number(value: float | None, digits: int = 4) -> str:
    if value is None or value != value:
        return "–"
    return f"{value + 0.0:.{digits}g}".replace("e-0", "e-").replace("-", "−")


def exponent(value: complex) -> str:
    if value.real == -math.inf:
        return "−∞"
    imaginary = f" {'+' if value.imag > 0 else '−'} {number(abs(value.imag), 3)}i" if value.imag else ""
    return number(value.real) + imaginary


def table(
    columns: Mapping[str, str | None], rows: Iterable[Sequence[Any]], *, words: int = 1, faded: int = 0
) -> Component:
    """`columns` gives each heading its hint. The first `words` columns hold text, the rest numbers.

    A short row's last cell takes the remaining width, and the last `faded` rows are greyed.
    """

    def cell(row: Sequence[Any], k: int) -> Component:
        span = len(columns) - k if k == len(row) - 1 else 1
        if k == 0:
            return html.Th(row[0], scope="row")
        return html.Td(row[k], colSpan=span, className="numeric" * (k >= words and span == 1))

    listed = list(rows)
    head = [
        html.Th(term(title, hint), scope="col", className="numeric" * (k >= words))
        for k, (title, hint) in enumerate(columns.items())
    ]
    body = [
        html.Tr([cell(row, k) for k in range(len(row))], className="faded" * (r >= len(listed) - faded))
        for r, row in enumerate(listed)
    ]
    return box("scroll", html.Table([html.Thead(html.Tr(head)), html.Tbody(body)]), tabIndex=0)
