"""The smallest hardened app, with a callback, and a route that runs the trial tasks."""

import os

from dash import Dash, Input, Output, html
from flask import request
from service import trial_tasks
from service.support import LONG

from netphase_service import jobs
from netphase_service.jobs import serving
from netphase_service.server import dash_options, harden


def with_a_bare_pool():
    serving.serving_pool = trial_tasks.bare_pool
    return build()


def echo_request(text):
    echo, given = {"id": "echo", "property": "children"}, {"id": "given", "property": "children", "value": text}
    return {"output": "echo.children", "outputs": echo, "inputs": [given], "changedPropIds": []}


def build(assets="assets"):
    app = Dash(__name__, assets_folder=assets, **dash_options())
    app.layout = [html.P("trial", id="given"), html.P(id="echo")]
    app.callback(Output("echo", "children"), Input("given", "children"))(lambda text: text[:1000])

    @app.server.post("/job")
    def job():
        status = jobs.submit(LONG, request.json, client=request.args["client"], slot="main", wait=0.05)
        return {"state": status.state, "message": status.message, "result": status.result, "worker": os.getpid()}

    harden(app)
    return app.server
