"""Colours, type and text: what makes all figures look alike."""

import html
from dataclasses import dataclass
from typing import Any

from netphase_core.control.methods import method_of

Json = dict[str, Any]

# For plotly.js, which otherwise shows a button that uploads the chart.
CONFIG: Json = {
    "showSendToCloud": False,
    "displaylogo": False,
    "responsive": True,
    "modeBarButtonsToRemove": ["select2d", "lasso2d"],
    "toImageButtonOptions": {"format": "svg", "filename": "netphase"},
}

# After Paul Tol's muted scheme, as (on light, on dark).
_ELEMENTS = (
    ("#332288", "#9D92F0"),
    ("#CC6677", "#EE8899"),
    ("#117733", "#4DBB70"),
    ("#C9A227", "#DDCC77"),
    ("#4BA3D3", "#88CCEE"),
    ("#882255", "#D0679D"),
    ("#44AA99", "#55CCB8"),
    ("#8A8A2E", "#AAAA44"),
    ("#AA4499", "#D98AE0"),
    ("#777777", "#BBBBBB"),
)


@dataclass(frozen=True)
class Style:
    """How a figure looks. `scale` enlarges type and lines together, for a projector."""

    dark: bool = False
    scale: float = 1.0
    transparent: bool = False

    @property
    def ink(self) -> str:
        return "#E3E6EB" if self.dark else "#1F2430"

    @property
    def muted(self) -> str:
        return "#98A1B0" if self.dark else "#687182"

    @property
    def grid(self) -> str:
        return "#2E3440" if self.dark else "#EBEDF1"

    @property
    def paper(self) -> str:
        return "#1A1E26" if self.dark else "#FFFFFF"

    @property
    def warning(self) -> str:
        return "#FF7F3F" if self.dark else "#D55E00"

    @property
    def diverging(self) -> list[list[float | str]]:
        """Blue through the background to red, so that zero recedes in both themes."""
        on_dark = ("#A8DBFF", "#3585C5", "#20242C", "#CC5A3C", "#FFCFA8")
        on_light = ("#14508F", "#6BAED6", "#F7F7F7", "#F08A62", "#A8162B")
        return [[k / 4, colour] for k, colour in enumerate(on_dark if self.dark else on_light)]


LIGHT = Style()


def method_colour(method: str, dark: bool = False) -> str:
    return method_of(method).colours[dark]


def element_colour(element: int, dark: bool = False) -> str:
    """The colour of an element, counted from 1."""
    return _ELEMENTS[(element - 1) % len(_ELEMENTS)][dark]


def line_style(colour: str, width: float, dash: str, style: Style) -> Json:
    return {"color": colour, "width": width * style.scale, "dash": dash}


def element_line(element: int, style: Style) -> Json:
    """When the colours run out they repeat with another dash."""
    dash = ("solid", "dash", "dot")[(element - 1) // len(_ELEMENTS) % 3]
    return line_style(element_colour(element, style.dark), 1.6, dash, style)


def method_line(method: str, style: Style) -> Json:
    """A method with feedback shares another's waveform, so it is dashed to let both show."""
    return line_style(method_colour(method, style.dark), 2, "dash" if method_of(method).feedback else "solid", style)


def escape(text: str) -> str:
    """Text that plotly shows as it is: no tags, no TeX between dollars, no %{fields} in hover labels."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%", "&#37;")


def symbol(variable: str) -> str:
    """The label of a state variable such as v_3."""
    name, _, element = variable.rpartition("_")
    return f"{escape(name)}<sub>{escape(element)}</sub>" if name else escape(variable)
