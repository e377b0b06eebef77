"""Builds the Dash app. `gunicorn app:server` serves it."""

from pathlib import Path

from dash import Dash

import callbacks
from layouts.shell import layout
from netphase_service.server.hardening import dash_options, harden

app = Dash(
    __name__,
    title="netphase",
    update_title=None,
    assets_folder=str(Path(__file__).parent / "assets"),
    suppress_callback_exceptions=True,  # a step or a sheet is in the layout only while it is on view
    on_error=callbacks.say_error,
    hooks={"callback_resolved": "netphase.resolved"},  # assets/js/requests.js asks again if the server was away
    **dash_options(),
)
app.layout = layout
harden(app)

server = app.server
