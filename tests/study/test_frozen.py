"""The notes on frozen time and on noise."""

import re

import pytest

import netphase_core as npc
from netphase_core.study.frozen import frozen_notes
from netphase_core.study.values import with_values


def notes(equations, **parameters):
    return " | ".join(frozen_notes(npc.network(equations=equations, parameters=parameters)))


@pytest.mark.parametrize(
    ("light", "first", "other", "start", "end"),
    [
        ("mod(t, 24) >= 12", 0, 1, 12, 24),
        ("ceil(sin(pi*t/12 + 0.001)/2)", 1, 0, 12, 24),
        ("3 + 2*heav(t - 5000)*heav(5000.01 - t)", 3, 5, 5000, 5000.01),
        ("heav(t - 900)*(mod(t, 10) < 1)", 0, 1, 900, 901),
        ("if(t < 2e-3, 4, -4)", 4, -4, 2e-3, 1e9),
        ("(tanh(20*(t - 30)) - tanh(20*(t - 40)))/2", 0, 1, 31, 39),
        ("heav(floor(t) - 11.5)", 0, 1, 12, 1e9),
    ],
)
def test_a_schedule_says_which_time_gives_its_other_level(light, first, other, start, end):
    study = npc.network(equations=f"light = {light}\nx' = light - x")
    (note,) = frozen_notes(study)
    time = re.fullmatch(rf"Time is frozen: light = {first} at t = 0\. It is {other} with --set t=(\S+)\.", note)[1]
    assert start < float(time) < end
    assert f"light = {other} at t = {time}. It is {first} with" in frozen_notes(with_values(study, f"t={time}"))[0]


def test_a_pulse_written_into_a_rate_is_told_whole():
    said = notes("x' = -x + g*heav(t - 100)*(1 - x)*heav(200 - t)", g=2)
    assert "g*heav(t - 100)*heav(200 - t) = 0 at t = 0, in the rate of x. It is 2 with --set t=150." in said


def test_only_what_the_rates_use_is_told():
    assert notes("mean = x/t\nx' = -x") == ""
    assert notes("x' = -x\nwhen t > 5: unused = 1", unused=0) == ""
    assert frozen_notes(npc.load("ring")) == ()


def test_a_term_is_called_steady_only_if_it_is():
    assert "as at later times" in notes("x' = a*sin(t)*heav(t - 3) - x", a=0)
    assert "It varies" in notes("x' = heav(t - 1e4)*exp(-(t - 1e4 - 3)^2) - x")
    assert "t stays at 0 in the rate of x" in notes("x' = -t*x")


def test_a_clamped_voltage_is_told_once():
    said = notes("v = if(t > 10, 20, -80)\na = exp(v/50)\nb = exp(-v/50)\nx' = a - (a + b)*x\ny' = b*x - a*y")
    assert said == "Time is frozen: v = -80 at t = 0. It is 20 with --set t=15."


def test_a_reset_on_time_says_what_it_would_set():
    said = notes("x' = I - x\nwhen 1, initially: I = 2*k\nwhen t >= 50: I = t/10; x = x + 1", I=0, k=1)
    assert "due at t = 50 never fires. It would set I = 5 (from 2) and x = x + 1. For that, use --set I=5." in said


def test_a_time_kept_by_a_reset_is_a_warning():
    assert "keeps the time in last" in notes("x' = 2 - exp(last - t)\nwhen x > 1: x = 0; last = t", last=0)


def test_the_element_and_the_coupling_that_time_reaches_are_found():
    terms, on = {"x": "k*heav(t - 2)*x_j"}, {"a": [0, 3]}
    study = npc.network(
        [[0, 1], [1, 0]], equations="x' = a*heav(t - 4) - x", parameters=on, terms=terms, coupling_parameters={"k": 7}
    )
    own, linked = frozen_notes(study)
    assert "in element 2, in the rate of x. It is 3 with" in own
    assert "in a coupling. It is 7 with" in linked


def test_noise_is_told_where_there_is_any():
    group = {"equations": "x' = -x\ny' = -y", "noise": {"x": 0, "y": 0.1}}
    assert frozen_notes(npc.from_document({"group": [group]})) == ("The noise on y is switched off.",)
