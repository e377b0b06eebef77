"""Builds the Dash app. `gunicorn app:server` serves it."""

from pathlib import Path
from typing import Any

from dash import Dash

import callbacks
from layouts.shell import index, needed_scripts, shell
from netphase_service.server import dash_options, harden
from netphase_service.server.bundles import icon, serve_bundles

ASSETS = Path(__file__).parent / "assets"


class Page(Dash):
    def interpolate_index(self, *, scripts: str = "", **parts: Any) -> Any:  # type: ignore[override]
        return super().interpolate_index(scripts=needed_scripts(scripts), **parts)  # type: ignore[no-untyped-call]


app = Page(
    __name__,
    title="netphase",
    update_title=None,
    assets_folder=str(ASSETS),
    include_assets_files=False,
    **dash_options(),
)
logo = icon(ASSETS / "icons" / "logo.svg")
app.layout = shell(logo)
app.index_string = index(logo, serve_bundles(app, ASSETS))
callbacks.connect(app)
harden(app)

server = app.server
