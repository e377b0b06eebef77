"""The plain time course, and the order in which resets fire."""

import numpy as np
import pytest
from small_studies import study

import netphase_core as npc


def last(equations, time=2.0, **parameters):
    trace = npc.trace(study(equations, parameters=parameters), time, 3)
    return dict(zip((name[:-2] for name in trace.variables), trace.states[-1], strict=True))


def test_time_runs_from_its_value_and_helpers_are_given():
    trace = npc.trace(study("light = cos(t); x' = light", parameters={"t": 1.0}), 5, 11)
    assert trace.times == pytest.approx(np.linspace(1, 6, 11))
    assert trace.variables == ("x_1",)
    assert trace.states[:, 0] == pytest.approx(np.sin(trace.times) - np.sin(1), abs=1e-9)
    assert trace.outputs["light_1"] == pytest.approx(np.cos(trace.times))


def test_a_coupling_term_may_read_the_time():
    trace = npc.trace(study("x' = 0", matrix=[[0, 1], [0, 0]], terms={"x": "t"}), 2, 2)
    assert trace.states[-1] == pytest.approx([2, 0])


def test_a_brief_pulse_is_not_stepped_over():
    assert last("x' = heav(t - 700)*heav(700.001 - t)", 1000)["x"] == pytest.approx(0.001)


def test_an_event_at_a_samples_very_time():
    trace = npc.trace(study("x' = 0\ny' = 0\nwhen t >= 0.3: x = 1\nwhen t > 0.3: y = 1"), 1, 11)
    assert trace.states[2:5].tolist() == [[0, 0], [1, 0], [1, 1]]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("when t > 1: a = b;b = a", (2, 1)),
        ("when t > 1: a = b\nwhen t > 1: b = 10*a", (2, 20)),
        ("when t > 1: a = b\nwhen t > 1, snapshot: b = 10*a", (2, 10)),
        ("when t > 1: a = b\nwhen t > 1, priority 1: b = 10*a", (10, 10)),
        ("when t > 1: a = 5\nwhen t > 1 and a < 3, revocable: b = 0", (5, 2)),
        ("when t > 1: a = 5\nwhen a > 3: b = 0", (5, 0)),
        ("when t == 1.5: a = 5;b = b", (5, 2)),
        ("when a > 0: b = 0\nwhen b > 0, initially: a = 7", (7, 2)),
    ],
)
def test_the_order_of_resets(lines, expected):
    values = last(f"x' = 0\n{lines}", a=1, b=2)
    assert (values["a"], values["b"]) == expected


@pytest.mark.parametrize(
    ("rate", "area"),
    [("mod(t, 1)", 1.125), ("floor(t) + ceil(t)", 6.5), ("if(t < 1, sqrt(1 - t), 0)", 2 / 3)],
)
def test_steps_in_a_rate_are_integrated_exactly(rate, area):
    assert last(f"x' = {rate}", 2.5)["x"] == pytest.approx(area, rel=1e-8)


def test_an_angle_is_carried_across_its_cut():
    assert last("x' = atan2(sin(t), cos(t))", 4.0)["x"] == pytest.approx((2 * np.pi - 4) ** 2 / 2, rel=1e-9)


def test_the_default_time_shows_the_approach_to_rest():
    assert 5 < npc.trace(study("x' = 1 - x; total' = x")).times[-1] < 50


def test_chaos_gets_a_note():
    lorenz = study("x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z", {"x": 1})
    assert not npc.trace(lorenz, 5).notes
    assert "depend on the integration's accuracy" in npc.trace(lorenz, 80).notes[0]


def test_a_run_that_ends_says_where_and_keeps_its_start():
    with pytest.raises(npc.NetphaseError, match=r"ends at t = 1\.5708, with x_1") as caught:
        npc.trace(study("x' = 1 + x^2"), 3)
    assert caught.value.trajectory.states[:, 0] == pytest.approx(np.tan(caught.value.trajectory.times), rel=1e-4)
    with pytest.raises(npc.NetphaseError, match="time must be above 0"):
        npc.trace(study("x' = 1 + x^2"), -1)
