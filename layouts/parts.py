"""The pieces that every step and sheet is made of."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.fields import Field
from layouts.state import Json, Page


@dataclass(frozen=True)
class Section:
    """A step, or a sheet that covers the steps. It is in the layout only while it is on view."""

    key: str
    title: str
    lead: str  # one sentence on what it shows
    content: Callable[[Page], list[Component]]
    fields: Callable[[Page], Sequence[Field]] = lambda page: ()  # all that its content may have
    formulas: str = ""  # of a step: Markdown with TeX
    wide: bool = False  # of a sheet


def data(**values: str) -> dict[str, Any]:
    return {f"data-{name}": value for name, value in values.items()}


def aria(**values: str | bool) -> dict[str, Any]:
    return {f"aria-{name}": str(value).lower() if isinstance(value, bool) else value for name, value in values.items()}


def box(style: str, *children: Any, **props: Any) -> Component:
    """A div of these CSS classes."""
    return html.Div(list(children), className=style, **props)


def button(label: Any, identity: str | Json, style: str = "", **props: Any) -> Component:
    return html.Button(label, identity, type="button", className=f"button {style}", **props)


def icon(name: str, label: str, identity: str | Json, **props: Any) -> Component:
    props |= aria(label=label) | data(hint=label)
    return html.Button(id=identity, type="button", className=f"icon {name}", **props)


def offer(title: str, detail: str, identity: Json) -> Component:
    """A large button with a line of explanation."""
    content = [html.Strong(title), html.Span(detail, className="quiet")]
    return html.Button(content, identity, type="button", className="offer")


def opens(sheet: str, among: str = "") -> Json:
    """The id of a button that opens a sheet, or with "" closes it. `among` tells buttons apart that do the same."""
    return {"type": "opens", "sheet": sheet, "among": among}


def term(text: str, hint: str | None, symbol: str = "", style: str = "") -> Json:
    """The props of words with their symbol, and with a plain-words hint that shows on hover or focus.

    They are props and not spans within, since each component on the page slows every one of Dash's updates.
    """
    explained = {"tabIndex": 0, **data(hint=hint), **aria(description=hint)} if hint else {}
    return {"children": text, "className": f"term {style}", **explained, **(data(symbol=symbol) if symbol else {})}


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
        return html.Td(row[k], colSpan=span, className="numeric" if k >= words and span == 1 else None)

    listed = list(rows)
    head = [
        html.Th(**term(title, hint, style="numeric" if k >= words else ""), scope="col")
        for k, (title, hint) in enumerate(columns.items())
    ]
    body = [
        html.Tr([cell(row, k) for k in range(len(row))], className="faded" if r >= len(listed) - faded else None)
        for r, row in enumerate(listed)
    ]
    return box("scroll", html.Table([html.Thead(html.Tr(head)), html.Tbody(body)]), tabIndex=0)
