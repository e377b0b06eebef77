"""Which elements to drive."""

import plotly.graph_objects as go

from netphase_core.analyses.rank import Ranking, ranking_table
from netphase_core.figures.canvas import Canvas, axis
from netphase_core.figures.panels import element_name
from netphase_core.figures.plots import Figures, Plot
from netphase_core.figures.style import LIGHT, Style, escape, method_colour

_MOST_BARS = 10


def ranking(ranking: Ranking, *, style: Style = LIGHT) -> go.Figure:
    """The stability of the best few sets of elements."""
    best = ranking.ranking[:_MOST_BARS]
    size = len(best[0].elements)
    most = 3 if ranking.labels else 5
    names = [
        ", ".join(element_name(ranking.labels, k, 24 // min(size, most)) for k in choice.elements[:most])
        + (", …" if size > most else "")
        for choice in best
    ]
    places = list(range(len(best)))
    bars = {
        "type": "bar",
        "orientation": "h",
        "width": 0.6,
        "x": [choice.stability for choice in best],
        "y": places,
        "customdata": names,
        "marker": {"color": method_colour(ranking.method, style.dark)},
        "hovertemplate": "elements %{customdata}: %{x:.5g}<extra></extra>",
        "meta": {"role": "ranking", "method": ranking.method},
    }
    canvas = Canvas(axis(f"stability of {escape(ranking.method)}", style), [1], style)
    canvas.panel(axis("elements", style, tickvals=places, ticktext=names, autorange="reversed", showgrid=False), [bars])
    return canvas.figure(showlegend=False)


_HINT = "How stably each set of elements would lock the rhythm, with the same total power."

FIGURES = Figures(
    lambda result, question, **look: ranking(result, **look), (Plot("rank", "Best elements", _HINT, ranking_table),)
)
