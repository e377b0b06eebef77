"""Plots and files of models as they are published: with names, a time unit, resets and many variables."""

import io
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest
from scipy.io import loadmat

import netphase_core as npc
from netphase_core import figures
from netphase_core.analyses.base.entry import Question
from netphase_core.analyses.trace import course_table
from netphase_core.tables import summary
from netphase_service.exports import files, tables
from netphase_service.exports.report import report

NAME, UNIT = '<a href="x">$y$ %{z}', "<b>ms"


@pytest.fixture(scope="module")
def cell():
    """Its reset forgets the state, so its one amplitude mode has the multiplier 0."""
    equations = "drive = 1.5 + 0.1*w\nv' = drive - v\nw' = v - w\nwhen v >= 1: v = 0; w = 0"
    group = {"equations": equations, "names": {"v": NAME, "drive": "current"}}
    return npc.reduce(npc.from_document({"time_unit": UNIT, "group": [group]}))


def texts(figure):
    layout = go.Figure(figure.to_dict()).layout  # which validates it
    found = [layout.xaxis.title.text, layout.yaxis.title.text, *(mark.text for mark in layout.annotations)]
    return " ".join([*found, *(trace.name or "" for trace in figure.data)])


def test_names_and_the_unit_are_shown_and_escaped(cell):
    timed = [figures.traces(cell), figures.psf(cell), figures.time_course(npc.trace(cell.study, 3))]
    named = [figures.portrait(cell), figures.kicks(cell, 0), figures.waveforms([npc.design(cell)], study=cell.study)]
    assert all(figures.escape(NAME) in texts(figure) for figure in timed + named)
    assert all("&lt;b&gt;ms" in texts(figure) for figure in [*timed, figures.spectrum(cell)])
    assert summary.rhythm(cell)[0][2:] == [f"period ({UNIT})", f"omega (per {UNIT})"]


def test_a_jump_is_upright(cell):
    curve = figures.traces(cell).data[0]
    top = curve.y.argmax()
    assert (curve.y[top], curve.x[top]) == pytest.approx((1, 2 * np.pi), abs=1e-7)


def test_an_exponent_of_minus_infinity(cell):
    figure = figures.spectrum(cell)
    assert figure.data[0].x[1] == figure.layout.xaxis.tickvals[0] < figure.data[0].x[0]
    assert figure.layout.xaxis.ticktext[0] == "−∞"
    assert summary.exponents(cell)[2] == ["1", "-inf", "0", "0"]
    assert files.encode(tables.spectrum(cell), "csv").endswith(b"1.0,-Inf,0.0\n")


def test_a_report_without_an_amplitude_mode(cell):
    waveform = npc.design(cell, npc.Forcing(periods=3))
    run = npc.simulate(cell, waveform)
    page = report(cell, [waveform], [run])
    assert "The ISF is left out" in page
    assert "<td>v</td><td>&lt;a href" in page
    assert NAME not in page
    assert figures.locking([run]).layout.meta["panels"] == 1


def test_files_keep_their_columns_and_add_the_names(cell):
    table = course_table(npc.trace(cell.study, 3, 4), Question(cell.study, {}))
    assert files.encode(table, "csv").startswith(b"time,v_1,w_1,drive_1\n")
    arrays = np.load(io.BytesIO(files.encode(table, "npz")))
    assert (arrays["time_unit"], *arrays["names"], *arrays["output_names"]) == (UNIT, NAME, "", "current")
    assert arrays["outputs"][:, 0] == pytest.approx(1.5 + 0.1 * arrays["states"][:, 1])
    assert loadmat(io.BytesIO(files.encode(tables.orbit(cell, 4), "mat")), squeeze_me=True)["names"][0] == NAME


def test_of_fifty_variables_the_liveliest_are_drawn(cell):
    trace = npc.trace(cell.study, 3)
    sizes = np.where(np.arange(50) % 9 == 4, 1.0, 1e-3)
    many = replace(
        trace, variables=tuple(f"s_{k}_1" for k in range(50)), states=2 + np.outer(np.sin(9 * trace.times), sizes)
    )
    figure = figures.time_course(many)
    assert [each.meta["variable"] for each in figure.data] == [f"s_{k}" for k in range(4, 50, 9)]
    assert "6 of 50 variables" in figure.layout.xaxis.title.text
    assert [each.meta["variable"] for each in figures.time_course(many, variables=["drive"]).data] == ["drive"]
    with pytest.raises(npc.NetphaseError, match="no variable or helper 'v'"):
        figures.time_course(many, variables=["v"])
