from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import odeint, solve_ivp

import netphase_core as npc


def either_side(reduction, waveform, ratio, power, error):
    """The full network a little outside and inside each predicted edge."""
    low, high = npc.tongue(reduction, waveform, ratio, simulate=False).wedges[0].edges(power)
    room = error * (high - low) / 2
    detunings = [low - room, low + room, high - room, high + room]
    return npc.tongue(reduction, waveform, ratio, detunings=detunings, powers=[power], trust=False)


@pytest.mark.parametrize(
    ("name", "ratio", "power"),
    [
        ("ring", (1, 1), 0.02),
        ("ring", (1, 2), 0.01),
        ("ring", (3, 2), 0.0005),
        ("random", (1, 1), 1.2e-5),
        ("brusselators", (1, 1), 5e-5),
        ("brusselators", (2, 1), 2e-5),
    ],
)
def test_the_full_network_locks_between_the_predicted_edges(request, name, ratio, power):
    reduction = request.getfixturevalue(name)
    found = either_side(reduction, npc.design(reduction), ratio, power, 0.2)
    assert found.outcomes.tolist() == [["slipping", "locked", "locked", "slipping"]]
    assert np.array_equal(found.predicted, found.locked)
    assert (
        found.rotation[0, 0]
        < found.rotation[0, 1]
        == found.rotation[0, 2]
        == ratio[0] / ratio[1]
        < found.rotation[0, 3]
    )


def test_a_square_wave_on_the_circle_has_the_tongues_of_its_harmonics(circle):
    """Harmonic n of a square wave of power 1 has the size 4 / (pi n), and this PSF's only one has sqrt(2)."""
    square = npc.design(circle, npc.Forcing(custom=npc.CustomInput("square")), method="custom")
    for n, half_width in [(1, 8**0.5 / np.pi), (2, 0), (3, 8**0.5 / np.pi / 3)]:
        found = npc.tongue(circle, square, (n, 1), simulate=False)
        assert (found.wedges[0].low, found.wedges[0].high) == pytest.approx((-half_width, half_width), abs=1e-4)
        assert any("predicts no" in note for note in found.notes) == (n == 2)
        assert set(found.outcomes.ravel()) == {"pending"}
    assert either_side(circle, square, (3, 1), 2e-4, 0.2).locked.tolist() == [[False, True, True, False]]


def test_a_sine_wave_has_no_tongue_at_a_harmonic_that_the_psf_lacks():
    reduction = npc.reduce(npc.network(model="van-der-pol", parameters={"mu": 2}))
    waveform = npc.design(reduction, method="sinusoid")
    found = npc.tongue(reduction, waveform, detunings=[-2.6, 0.65], simulate=False)
    assert [wedge.ratio for wedge in found.wedges] == [(1, 1), (1, 3)]


def test_rotation_numbers_match_a_count_of_turns_by_scipy():
    reduction = npc.reduce(npc.network(model="van-der-pol", parameters={"mu": 2}))
    waveform = npc.design(reduction, method="sinusoid")
    found = npc.tongue(reduction, waveform, detunings=[-1.7, 0.03, 0.55], powers=[0.05], trust=False)
    assert found.outcomes[0, :2].tolist() == ["other ratio", "locked"]
    assert found.rotation[0, 0] == 1 / 3
    assert not found.locked[0, 2]
    for frequency, rotation in zip(found.frequencies, found.rotation[0], strict=True):
        size, lag = (0.05 / waveform.power) ** 0.5 * waveform.at([0, np.pi / 2])[:, 0]

        def rates(t, state, frequency=frequency, size=size, lag=lag):
            x, y = state
            return [y + size * np.cos(frequency * t) + lag * np.sin(frequency * t), 2 * (1 - x**2) * y - x]

        rises = solve_ivp(rates, (0, 900), [2, 0], events=lambda t, state: state[0], rtol=1e-6).t_events[0][10::2]
        assert 2 * np.pi / frequency / np.diff(rises).mean() == pytest.approx(rotation, rel=0.03)


@pytest.mark.parametrize("detuning", [0.00102, 0.00105, -0.002, 0.05])
def test_the_rate_of_slips_is_adlers(plain, detuning):
    """At this power the half-width is 0.001."""
    found = npc.tongue(plain, npc.design(plain), detunings=[detuning], powers=[2e-6], periods=20_000, trust=False)
    slips = np.sign(detuning) * np.sqrt(detuning**2 - 1e-6) / (1 - detuning)
    assert found.rotation[0, 0] - 1 == pytest.approx(slips, rel=0.02 if abs(detuning) < 0.0011 else 3e-3)
    assert found.uncertainty[0, 0] < 3e-3 * abs(slips)


def test_a_rotation_holds_to_its_uncertainty_where_an_input_adds_whole_cycles():
    reduction = npc.reduce(npc.network(model="van-der-pol", parameters={"mu": 2}))
    waveform = npc.design(reduction, method="sinusoid")
    axes = npc.tongue(reduction, waveform, detunings=[0.3, 0.45], powers=[0.2], trust=False)
    size, lag = (0.2 / waveform.power) ** 0.5 * waveform.at([0, np.pi / 2])[:, 0]
    for frequency, rotation, uncertainty in zip(axes.frequencies, axes.rotation[0], axes.uncertainty[0], strict=True):

        def rates(state, t, frequency=frequency):
            x, y = state
            return [y + size * np.cos(frequency * t) + lag * np.sin(frequency * t), 2 * (1 - x**2) * y - x]

        x, y = odeint(rates, [2, 0], np.arange(500 * 40) * np.pi / 20 / frequency)[800:].T
        turns = -np.diff(np.unwrap(np.arctan2(y, x))[::40]) / (2 * np.pi)
        assert np.average(turns, weights=np.hanning(len(turns)) ** 2) == pytest.approx(rotation, abs=uncertainty + 1e-5)


def test_slips_that_are_not_timed_well_get_a_note(plain):
    found = npc.tongue(plain, npc.design(plain), (1, 3), detunings=[0.02], powers=[1e-9], periods=120, trust=False)
    assert found.outcomes.tolist() == [["slipping"]]
    assert abs(found.rotation[0, 0] - 1 / 3 / 0.98) < found.uncertainty[0, 0]
    assert "did not settle" in found.notes[-1]


def test_the_trusted_power_parts_a_good_prediction_from_a_bad_one(ring):
    waveform = npc.design(ring)
    found = npc.tongue(ring, waveform, size=2)
    assert found.powers[0] <= found.trusted_power < found.powers[-1]
    assert f"{found.trusted_power:.3g}" in found.notes[0]
    for factor, agrees in ((0.5, True), (3, False)):
        edges = either_side(ring, waveform, (1, 1), factor * found.trusted_power, 0.1)
        assert np.array_equal(edges.predicted, edges.locked) == agrees


def test_the_shape_alone_matters(circle):
    weak, strong = (npc.design(circle, replace(circle.study.forcing, power=power)) for power in (1e-4, 1e-2))
    a, b = (npc.tongue(circle, w, detunings=[0.02, 0.06], powers=[2e-3], trust=False) for w in (weak, strong))
    assert a.outcomes.tolist() == b.outcomes.tolist() == [["locked", "slipping"]]
    assert a.phase[0, 0] == pytest.approx(b.phase[0, 0], abs=1e-6)


def test_undecided_points_stay_undecided_and_nothing_is_trusted(circle):
    found = npc.tongue(circle, npc.design(circle), detunings=[1.02e-3], powers=[1e-6], periods=10)
    assert found.outcomes.tolist() == [["undecided"]]
    assert np.isnan(found.rotation).all()
    assert found.trusted_power is None
    assert "undecided" in found.notes[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"ratio": (0, 1)}, "ratio"),
        ({"ratio": "1:2"}, "ratio"),
        ({"size": 1}, "size"),
        ({"powers": [0.0]}, "above 0"),
        ({"powers": []}, "powers"),
        ({"detunings": [np.nan]}, "finite"),
        ({"detunings": [1.0]}, "no frequency"),
    ],
)
def test_bad_input_is_named(circle, options, words):
    with pytest.raises(npc.NetphaseError, match=words) as caught:
        npc.tongue(circle, npc.design(circle), **options)
    assert caught.value.kind == "input"
