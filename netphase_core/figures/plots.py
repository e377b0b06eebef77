"""What the file of an analysis's figures declares."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Generic

import plotly.graph_objects as go

from netphase_core.analyses.base.entry import Question, Result
from netphase_core.figures.style import Style
from netphase_core.tables.data import Table


@dataclass(frozen=True)
class Plot(Generic[Result]):
    name: str  # of no other plot on the page
    title: str
    hint: str
    table: Callable[[Result, Question], Table]
    show: tuple[str, ...] = ()  # its part of the figure; by default all of it
    symbol: str = ""


@dataclass(frozen=True)
class Figures(Generic[Result]):
    draw: Callable[..., go.Figure]  # (result, question, style=..., show=...); `show` is given only for a part
    plots: tuple[Plot[Result], ...]

    def figure(self, plot: Plot[Result], result: Result, question: Question, style: Style) -> go.Figure:
        return self.draw(result, question, style=style, **({"show": plot.show} if plot.show else {}))


def figures_of(name: str) -> Figures[Any]:
    """`name` is one of `ANALYSES`."""
    found: Figures[Any] = import_module(f"netphase_core.figures.{name}").FIGURES
    return found
