"""The pieces of a self-contained HTML page. Every function escapes the text that it is given."""

import json
from collections.abc import Iterable, Sequence
from html import escape
from importlib.metadata import version

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from netphase_core.figures import CONFIG

_SOURCE = (
    "Method: Mircheski, Zhu and Nakao, “Phase-amplitude reduction and optimal phase locking of collectively "
    "oscillating networks”, Chaos 33(10), 2023, doi:10.1063/5.0161119."
)
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
_CSS = """
body { font: 16px/1.5 system-ui, Helvetica, Arial, sans-serif; color: #1f2430; background: #fff;
       max-width: 1180px; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.8rem; line-height: 1.2; }
h2 { font-size: 1.25rem; margin-top: 2.5rem; padding-bottom: .3rem; border-bottom: 1px solid #d9dde4; }
p { max-width: 52rem; }
.row { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 340px), 1fr)); gap: 1rem 1.5rem; }
figure { margin: .5rem 0; min-width: 0; break-inside: avoid; }
figcaption { font-size: .9rem; font-weight: 600; margin-bottom: .2rem; }
.scroll, pre { overflow-x: auto; }
table { border-collapse: collapse; margin: .75rem 0; font-size: .9rem; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem 1.5rem .25rem 0; text-align: left; white-space: nowrap; border-bottom: 1px solid #ebedf1; }
th { border-color: #687182; }
.note { border-left: 3px solid #c98a00; background: #fdf7e7; padding: .4rem .8rem; font-size: .9rem; }
pre { background: #f5f6f8; padding: 1rem; font-size: .8rem; }
summary { cursor: pointer; }
footer { margin-top: 3rem; font-size: .85rem; color: #59616f; }
"""
_DRAW = """
for (const plot of document.querySelectorAll(".plot")) {
  const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
  Plotly.newPlot(plot, data, layout, config);
}
"""


def heading(text: str) -> str:
    return f"<h2>{escape(text)}</h2>"


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def notes(texts: Iterable[str]) -> str:
    return "".join(f'<p class="note">{escape(text)}</p>' for text in texts)


def listing(title: str, text: str) -> str:
    return f"<details><summary>{escape(title)}</summary><pre>{escape(text)}</pre></details>"


def table(rows: Sequence[Sequence[str]], header: bool = True) -> str:
    tags = ["th" if header and k == 0 else "td" for k in range(len(rows))]
    lines = ["".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) for tag, row in zip(tags, rows, strict=True)]
    return '<div class="scroll"><table>' + "".join(f"<tr>{line}</tr>" for line in lines) + "</table></div>"


def folded_table(title: str, rows: Sequence[Sequence[str]]) -> str:
    return f"<details><summary>{escape(title)}</summary>{table(rows)}</details>"


def plot(caption: str, figure: go.Figure, height: int = 340) -> str:
    """A figure that grows when it has many panels."""
    height = max(height, 80 + 110 * (figure.layout.meta or {}).get("panels", 1))
    data = figure.to_json(validate=False).replace("<", "\\u003c")
    return (
        f'<figure><figcaption>{escape(caption)}</figcaption><div class="plot" style="height:{height}px"></div>'
        f'<script type="application/json">{data}</script></figure>'
    )


def row(*pieces: str) -> str:
    """Pieces from this module, side by side where there is room."""
    return f'<div class="row">{"".join(pieces)}</div>'


def page(title: str, pieces: Iterable[str]) -> str:
    """A document of pieces from this module, with plotly.js inside."""
    return "\n".join(
        [
            '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            f'<link rel="icon" href="data:,"><title>{escape(title)}</title><style>{_CSS}</style></head>',
            f"<body><main><h1>{escape(title)}</h1>",
            *pieces,
            f"</main><footer>Computed by netphase {version('netphase')}. {_SOURCE}</footer>",
            f"<script>{get_plotlyjs()}</script>",
            f"<script>const config = {json.dumps(CONFIG)};{_DRAW}</script></body></html>",
        ]
    )
