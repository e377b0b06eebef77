from dataclasses import replace

import numpy as np
import pytest

import netphase_core as npc
from netphase_core.integrate.curve import wrap


def designed(reduction, method="phase", **changes):
    return npc.design(reduction, replace(reduction.study.forcing, **changes), method=method)


@pytest.mark.parametrize(
    ("name", "power", "starts", "ends"),
    [
        ("ring", 0.01, [-2.8, -0.5, 0.9, 2.7], 2),
        ("random", 2e-5, [-1.7, -0.3, 0.4, 1.7], 3),
        ("brusselators", None, 4, 1),
    ],
)
def test_the_full_network_ends_where_gamma_says(request, name, power, starts, ends):
    reduction = request.getfixturevalue(name)
    found = npc.basins(reduction, designed(reduction, power=power), starts)
    assert set(found.outcomes) == {"locked"}
    assert len(set(found.predicted)) == ends
    assert np.abs(wrap(found.simulated - found.predicted)).max() < 0.06
    assert found.agrees.all()


def test_a_strong_input_misses_on_the_random_network_as_a_plain_run_does(random):
    waveform = designed(random, periods=1500)
    found, run = npc.basins(random, waveform, [waveform.forcing.start]), npc.simulate(random, waveform)
    assert found.predicted[0] == pytest.approx(0, abs=1e-9)
    assert found.simulated[0] == pytest.approx(run.phase[-1], abs=5e-3)
    assert found.simulated[0] == pytest.approx(1.56, abs=0.02)  # after lingering near 1.15 for hundreds of periods
    assert not found.agrees[0]
    known = np.isfinite(found.simulated_paths[0]) & (found.periods <= 1500)
    assert found.simulated_paths[0, known] == pytest.approx(run.phase[found.periods[known]], abs=3e-3)


def test_feedback_acts_in_the_runs(ring):
    waveform = designed(ring, "feedback")
    found = npc.basins(ring, waveform, [0.6])
    assert found.simulated[0] == pytest.approx(npc.simulate(ring, waveform).phase[-1], abs=1e-3)
    assert abs(found.simulated[0]) < 0.015  # 0.035 without it


def test_an_input_that_cannot_lock_slips_in_both(brusselators):
    waveform = designed(brusselators, "custom", power=1e-4, detuning=0.03, custom=npc.CustomInput("square"))
    found = npc.basins(brusselators, waveform, 2)
    assert found.outcomes == ("slipping", "slipping")
    assert np.isnan(found.predicted).all()
    assert found.agrees.all()


@pytest.mark.parametrize("power", [1e-5, 1e-18])
def test_a_run_that_has_hardly_moved_is_undecided(circle, power):
    found = npc.basins(circle, designed(circle, power=power), [2.0], periods=40)
    assert found.outcomes == ("undecided",)
    assert np.isnan(found.simulated[0])
    assert not found.agrees[0]
    assert "40 periods" in found.notes[0]


def test_a_rhythm_that_is_knocked_to_rest_is_lost():
    equations = "r2 = x^2 + y^2\ng = -0.24 + r2 - r2^2\nx' = g*x - y\ny' = g*y + x"
    reduction = npc.reduce(npc.network(equations=equations, initial={"x": 0.8}))
    assert npc.basins(reduction, designed(reduction, power=1e-3), [3.1], periods=8).outcomes == ("rhythm lost",)


def test_points_may_arrive_in_any_order_and_fill_the_map_in(circle):
    def backwards(function, shared, items):
        for index, item in reversed(list(enumerate(items))):
            yield index, function(shared, item, lambda *_: None)

    waveform, seen = designed(circle), []
    found = npc.basins(circle, waveform, 3, watch=lambda so_far: seen.append(so_far.outcomes), map_points=backwards)
    assert [outcomes.count("pending") for outcomes in seen] == [3, 2, 1, 0]
    assert seen[1][2] == "locked"
    assert np.array_equal(found.simulated_paths, npc.basins(circle, waveform, 3).simulated_paths, equal_nan=True)


@pytest.mark.parametrize("name", ["basins", "tongue", "sweep", "pair"])
def test_progress_rises_and_cancels(circle, name):
    fractions = []

    def progress(fraction, message):
        fractions.append(fraction)
        if fraction > 0.3:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        getattr(npc, name)(circle, {"sweep": "mu", "pair": [(1, 1)]}.get(name) or designed(circle), progress=progress)
    assert fractions == sorted(fractions)


def test_another_rhythms_waveform_is_refused(circle, ring):
    with pytest.raises(npc.NetphaseError, match="another rhythm"):
        npc.basins(circle, designed(ring))
