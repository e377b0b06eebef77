"""A panel's plots: drawn for the page, or saved as data when the same request comes with `export`."""

import base64
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import orjson
import plotly.graph_objects as go

from netphase_core.errors import NetphaseError
from netphase_core.tables.data import Table
from netphase_service.exports import files
from netphase_service.page.request import Json, Request


@dataclass(frozen=True)
class Plot:
    """Only the one that is asked for is called."""

    figure: Callable[[], go.Figure | Json]
    table: Callable[[], Table]


def _no_table() -> Table:
    raise NetphaseError("input", "This plot is empty, so it has no data to save.")


def _no_figure() -> Json:
    clear = {"paper_bgcolor": "rgba(0,0,0,0)", "plot_bgcolor": "rgba(0,0,0,0)", "font": {"size": 12}}
    return {"data": [], "layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}, **clear}}


# Wipes a plot, which would otherwise go on showing the result of other settings.
BLANK = Plot(_no_figure, _no_table)


def shown(request: Request, plots: Mapping[str, Plot], **more: object) -> Json:
    """A result that `Reply.of` takes. `plots` is keyed by the plots' ids in the layout."""
    if "export" not in request:
        return {"figures": {name: _as_json(plot.figure()) for name, plot in plots.items()}, **more}
    export = request.table("export")
    name, kind = export.choice("plot", plots), export.choice("format", ("csv", "npz", "mat"))
    return {**saved(name.removesuffix("-plot"), plots[name].table(), kind), **more}


def saved(name: str, table: Table, kind: str) -> Json:
    return {"download": (f"{name}.{kind}", files.encode(table, kind)), "say": " ".join(table.notes)}


def _as_json(figure: go.Figure | Json) -> str:
    """`to_json` copies the figure first, which takes thirty times as long, and a class asks twenty times a second."""
    plain = figure if isinstance(figure, dict) else {"data": figure._data, "layout": figure._layout}
    return orjson.dumps(plain, default=_packed).decode()


def _packed(value: np.ndarray | np.generic) -> object:
    """A typed array of plotly.js, in single precision where no zoom would show the difference."""
    if not isinstance(value, np.ndarray) or value.dtype.kind != "f" or value.size < 16:
        return value.tolist()
    finite = value[np.isfinite(value)]
    largest = np.abs(finite).max(initial=0.0)
    kind = "f4" if 1e-20 < largest < 1e30 and np.ptp(finite) > 0.01 * largest else "f8"
    packed = {"dtype": kind, "bdata": base64.b64encode(value.astype(f"<{kind}").tobytes()).decode()}
    return packed if value.ndim == 1 else {**packed, "shape": ",".join(map(str, value.shape))}
