"""Panels, axes and the step from plain dictionaries to a Figure."""

import math
from collections.abc import Sequence
from fractions import Fraction

import plotly.graph_objects as go

from netphase_core.arrays import Numbers
from netphase_core.figures.style import Json, Style

_FONTS = "Inter, Segoe UI, -apple-system, Roboto, Helvetica Neue, Liberation Sans, Arial, sans-serif"


def axis(title: str, style: Style, **options: object) -> Json:
    return {
        "title": {"text": title, "standoff": 6},
        "automargin": True,
        "showline": True,
        "linecolor": style.muted,
        "ticks": "outside",
        "ticklen": 4,
        "tickcolor": style.muted,
        "gridcolor": style.grid,
        "zeroline": False,
        "zerolinecolor": style.muted,
        "exponentformat": "power",
        **options,
    }


def pi_ticks(low: float, high: float) -> Json:
    """A handful of ticks at simple fractions of pi."""
    step = Fraction(2) ** math.ceil(math.log2(max(high - low, 1e-9) / math.pi / 5))
    first, last = math.ceil(low / math.pi / step - 1e-9), math.floor(high / math.pi / step + 1e-9)
    turns = [k * step for k in range(first, last + 1)]
    return {"tickvals": [float(turn) * math.pi for turn in turns], "ticktext": [_times_pi(turn) for turn in turns]}


def _times_pi(turn: Fraction) -> str:
    if turn == 0:
        return "0"
    count = abs(turn.numerator)
    top = ("−" if turn < 0 else "") + ("π" if count == 1 else f"{count}π")
    return top if turn.denominator == 1 else f"{top}/{turn.denominator}"


def phase_axis(title: str, style: Style, low: float = 0.0, high: float = 2 * math.pi) -> Json:
    return axis(title, style, range=[low, high], tickangle=0, **pi_ticks(low, high))


def line(x: Numbers, y: Numbers, name: str, stroke: Json, **options: object) -> Json:
    hover = "%{x:.4g}, %{y:.4g}"
    trace = {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, "line": stroke}
    return {**trace, "hovertemplate": hover + "<extra>%{fullData.name}</extra>", **options}


def key(name: str, **look: object) -> Json:
    """A legend entry that explains a kind of line or marker."""
    return {"type": "scatter", "x": [None], "y": [None], "name": name, "meta": {"role": "key"}, **look}


def rule(y: float, style: Style) -> Json:
    """A thin level line across the first panel."""
    ends = {"xref": "x domain", "x0": 0, "x1": 1, "yref": "y", "y0": y, "y1": y}
    return {"type": "line", **ends, "layer": "below", "line": {"color": style.muted, "width": 1}}


class Canvas:
    """Panels stacked over one shared x axis."""

    def __init__(self, x_axis: Json, heights: Sequence[float], style: Style, *, theta: bool = False) -> None:
        self.style = style
        self.data: list[Json] = []
        self.layout: Json = {"xaxis": x_axis, "meta": {"phase_axes": ["x"] if theta else [], "panels": len(heights)}}
        self._heights = heights
        self._count = 0
        self._captioned = False  # the top panel
        self._groups: set[str] = set()

    def panel(self, y_axis: Json, traces: Sequence[Json], caption: str = "") -> None:
        """Add the next panel down. Each legend group gets one entry, which toggles it in every panel.

        The caption, already escaped, goes above the panel's right corner.
        """
        rows = len(self._heights)
        gap = min(0.06, 0.25 / rows)
        unit = (1 - gap * (rows - 1)) / sum(self._heights)
        top = 1 - unit * sum(self._heights[: self._count]) - gap * self._count
        bottom = max(top - unit * self._heights[self._count], 0.0)
        self._count += 1
        suffix = str(self._count) if self._count > 1 else ""
        self.layout[f"yaxis{suffix}"] = {**y_axis, "domain": [bottom, top], "anchor": "x"}
        self.layout["xaxis"]["anchor"] = f"y{suffix}"
        if caption:
            corner = {"xref": "x domain", "x": 1, "xanchor": "right", "yref": f"y{suffix} domain", "y": 1}
            look = {"yanchor": "bottom", "yshift": -2, "showarrow": False}
            self._captioned |= self._count == 1
            self.layout.setdefault("annotations", []).append({"text": caption, **corner, **look})
        for trace in traces:
            placed = {**trace, "xaxis": "x", "yaxis": f"y{suffix}"}
            if trace["type"] == "heatmap":
                placed["colorbar"] = {**trace["colorbar"], "y": (top + bottom) / 2, "len": top - bottom}
            elif "legendgroup" in trace and "showlegend" not in trace:
                placed["showlegend"] = trace["legendgroup"] not in self._groups
                self._groups.add(trace["legendgroup"])
            self.data.append(placed)

    def plain(self, **layout: object) -> Json:
        plain = _styled(self.data, {**self.layout, **layout}, self.style)
        if self._captioned:
            plain["layout"]["margin"]["t"] = 20 * self.style.scale
            plain["layout"]["legend"]["y"] = 1 + 0.06 / max(1, len(self._heights) / 3)
        return plain

    def figure(self, **layout: object) -> go.Figure:
        return as_figure(self.plain(**layout))


def colour_bar(title: str, style: Style) -> Json:
    side = {"text": title, "side": "right"}
    return {"title": side, "thickness": 10 * style.scale, "outlinewidth": 0, "ypad": 0, "exponentformat": "power"}


def legend(style: Style, title: str = "") -> Json:
    place = {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "tracegroupgap": 0}
    return {**place, "title": {"text": title}, "font": {"size": 12 * style.scale}, "bgcolor": "rgba(0,0,0,0)"}


def finish(data: Sequence[Json], layout: Json, style: Style) -> go.Figure:
    return as_figure(_styled(data, layout, style))


def _styled(data: Sequence[Json], layout: Json, style: Style) -> Json:
    background = "rgba(0,0,0,0)" if style.transparent else style.paper
    common = {
        "template": {"layout": {}},  # plotly's default template is larger than most of these figures
        "font": {"family": _FONTS, "size": 12 * style.scale, "color": style.ink},
        "paper_bgcolor": background,
        "plot_bgcolor": background,
        "margin": {"l": 8, "r": 14, "t": 12, "b": 8},
        "legend": legend(style),
        "hovermode": "closest",
        "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": style.muted, "activecolor": style.ink, "orientation": "v"},
    }
    return {"data": list(data), "layout": {**common, **layout}}


def as_figure(plain: Json) -> go.Figure:
    # Validation takes longer than a design does; the tests validate every figure instead.
    figure = go.Figure(plain, _validate=False)
    # A notebook's later changes still need it, for shorthands such as title="...".
    for part in (figure, figure.layout, *figure.data):
        part._validate = True  # noqa: SLF001
    return figure
