from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import plotly.graph_objects as go
import pytest

import netphase_core as npc
from netphase_core import figures
from netphase_core.errors import Trajectory
from netphase_core.figures.canvas import pi_ticks


def drawn(figure, **meta):
    return [trace for trace in figure.data if meta.items() <= (trace.meta or {}).items()]


def spiky(elements, name="v"):
    """A reduction's outline whose last element has a spike a millionth of a period wide, at theta = 2."""

    def curve(theta):
        values = np.sin(theta)[:, None] * np.ones(elements)
        values[:, -1] += 100 * np.exp(-(((theta - 2) / 6e-6) ** 2))
        return values

    mesh = np.union1d(np.linspace(0, 2 * np.pi, 900), 2 + np.linspace(-3e-5, 3e-5, 801))
    numbers = range(1, elements + 1)
    variables = [f"{name}_{k}" for k in numbers]
    return SimpleNamespace(mesh=mesh, psf_at=curve, elements=numbers, variables=variables, study=npc.Study(()))


@pytest.mark.parametrize("style", [figures.Style(), figures.Style(dark=True, scale=1.5, transparent=True)])
def test_every_figure_is_valid_plotly(ring, ring_waveforms, ring_runs, style):
    wide = npc.design(ring, replace(ring.study.forcing, elements=tuple(range(1, 11))))
    everything = [
        *(draw(ring, style=style) for draw in (figures.traces, figures.space_time, figures.portrait, figures.psf)),
        figures.spectrum(ring, 1, style=style),
        figures.isf(ring, view="heatmap", style=style),
        figures.kicks(ring, 1, [(1.0, 0.1, 0.01)], style=style),
        figures.waveforms(ring_waveforms, style=style),
        figures.waveforms([wide], style=style),
        figures.gamma(ring_waveforms, style=style),
        figures.locking(ring_runs, pinned=[("before", ring_runs[0])], style=style),
        figures.refused(Trajectory(ring.theta, ring.orbit, ring.variables), style=style),
        figures.network(ring.study, np.arange(10.0), driven=[1], style=style),
    ]
    for figure in everything:
        validated = go.Figure(figure.to_dict())
        assert len(validated.data) == len(figure.data) > 0
        assert validated.layout.font.size == 12 * style.scale


def test_a_figure_can_be_changed_as_usual(ring):
    figure = figures.psf(ring).update_layout(title="Mine").update_yaxes(title="Z")
    assert figure.to_dict()["layout"]["title"] == {"text": "Mine"}
    assert figure.to_dict()["layout"]["yaxis2"]["title"]["text"] == "Z"


def test_the_amplitude_axis_reaches_down_to_feedback():
    reduction = npc.reduce(npc.load("random"))
    runs = [npc.simulate(reduction, npc.design(reduction, method=method)) for method in ("penalty", "feedback")]
    low, high = 10.0 ** np.array(figures.locking(runs, show=["amplitude"]).layout.yaxis.range)
    assert low < runs[1].amplitude[-1] < 1e-6 * runs[0].amplitude.max() < 1e-6 * high


def test_curves_hold_the_results(ring):
    column = ring.index(3, "v")
    (curve,) = drawn(figures.psf(ring), variable="v", element=3)
    np.testing.assert_allclose(curve.y, ring.psf_at(curve.x)[:, column])
    real, imaginary = drawn(figures.isf(ring, elements=[3], variables=["v"]), role="isf")
    np.testing.assert_allclose(real.y, ring.isf_at(real.x)[:, column].real)
    np.testing.assert_allclose(imaginary.y, ring.isf_at(imaginary.x)[:, column].imag)
    (loop,) = drawn(figures.portrait(ring), element=3)
    assert [loop.x[0], loop.y[0]] == pytest.approx(ring.orbit[0, column - 1 : column + 1])
    spectrum = figures.spectrum(ring)
    (points,), ticks = spectrum.data, spectrum.layout.xaxis
    assert list(points.y) == list(ring.exponents[list(points.customdata)].imag)
    assert points.text[2] == "-0.022403 -0.17152 i"
    assert ticks.tickvals[ticks.ticktext.index("−0.1")] < points.x[2] < ticks.tickvals[ticks.ticktext.index("−0.01")]
    (kick,) = drawn(figures.kicks(ring, column, [(1.0, 0.5, 0.2), (2.0, 0.0, 0.0)]), role="kicks")
    assert (list(kick.x), list(kick.y)) == ([1.0], [0.4])


def test_fixed_points_lie_on_the_curve(ring):
    figure = figures.gamma([npc.design(ring, replace(ring.study.forcing, detuning=0.01, target=1.0))])
    (curve,), (stable,) = drawn(figure, role="gamma"), drawn(figure, role="stable")
    assert min(abs(x - 1) for x in stable.x) < 1e-6
    assert np.abs(np.interp(stable.x, curve.x, curve.y)).max() < 1e-4


def test_a_method_has_one_colour(ring_waveforms, ring_runs):
    for figure in (figures.waveforms(ring_waveforms), figures.gamma(ring_waveforms), figures.locking(ring_runs)):
        lines = [trace for trace in drawn(figure, method="penalty") if trace.mode == "lines"]
        assert {trace.line.color for trace in lines} == {figures.method_colour("penalty")}
    assert len({figures.method_colour(method) for method in (*npc.METHODS, "global", "custom")}) == 6


def test_a_slip_breaks_the_line_and_a_lock_at_pi_does_not(ring_runs):
    phase = np.array([3.0, 3.1, -3.13, 3.13])
    for target, gaps in ((0.0, 2), (np.pi, 0)):
        run = replace(ring_runs[0], phase=phase, target=target)
        (curve,) = drawn(figures.locking([run]), role="simulated", quantity="phase")
        assert np.isnan(curve.y).sum() == gaps


@pytest.mark.parametrize("elements", [1, 24, 5000])
def test_spikes_survive_and_figures_stay_small(elements):
    figure = figures.psf(spiky(elements))
    assert max(np.max(trace.z if elements > 24 else trace.y) for trace in figure.data) > 98
    assert len(figure.to_json()) < 700_000


def test_text_is_escaped(ring_runs):
    text = '<a href="x">$y$ %{z}'
    for figure in (figures.psf(spiky(2, text)), figures.locking([], pinned=[(text, ring_runs[0])])):
        shown = [figure.layout.yaxis.title.text, *(trace.name for trace in figure.data)]
        assert any("&lt;a href" in label for label in shown)
        assert not any(mark in label for label in shown for mark in ("<a", "$", "%{"))


def test_ticks_are_multiples_of_pi():
    assert pi_ticks(-np.pi, np.pi)["ticktext"] == ["−π", "−π/2", "0", "π/2", "π"]
    assert pi_ticks(-0.01, 0.65)["ticktext"] == ["0", "π/16", "π/8", "3π/16"]


def test_an_angle_is_not_joined_where_it_wraps():
    cells = {"equations": "θ' = ω", "parameters": {"ω": [1.0, 1.3]}, "angles": ["θ"]}
    reduction = npc.reduce(npc.network([[0, 1], [1, 0]], terms={"θ": "sin(θ_j - θ_i)"}, **cells))
    for curve in (*drawn(figures.traces(reduction), role="orbit"), *drawn(figures.portrait(reduction), element=2)):
        assert np.nanmax(np.abs(np.diff([curve.x, curve.y]))) < 0.2
        assert np.nanmax(curve.y) - np.nanmin(curve.y) > 6


def test_a_logarithmic_amplitude_leaves_out_the_zero_at_the_start(ring_runs):
    size = np.concatenate([[0, 2], np.full(len(ring_runs[0].amplitude) - 2, 0.01)])
    figure = figures.locking([replace(ring_runs[0], amplitude=size, predicted_amplitude=size)], show=["amplitude"])
    assert figure.layout.yaxis.type == "log"
    np.testing.assert_array_equal(drawn(figure, role="simulated")[0].y[:3], [np.nan, 2, 0.01])
