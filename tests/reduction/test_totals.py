"""Constants, counters and conserved totals, which the reduction finds by itself."""

import re

import numpy as np
import pytest
from small_studies import VAN_DER_POL, study

import netphase_core as npc
from netphase_core.reduction.kick import kick
from netphase_service.jobs import codec

PERIOD = 6.663286859  # van der Pol's, at mu = 1
# An oscillator whose stiffness comes from an enzyme, free (a) or bound (b), in units that differ threefold.
DRIVEN = "x' = y; y' = (1 - x^2)*y - k*(0.5 + a)*x"
ENZYME = f"{DRIVEN}; a' = 3*b - 0.3*x^2*a; b' = 0.1*x^2*a - b"


def oscillator(more, initial=None, **parameters):
    return study(f"{VAN_DER_POL}{more}", {"x": 2, **(initial or {})}, {"mu": 1, **parameters})


@pytest.fixture(scope="module")
def enzyme():
    return npc.reduce(study(ENZYME, {"x": 1, "y": 1, "a": 1.5}, {"k": 1}))


@pytest.mark.parametrize(
    ("network", "words"),
    [
        (oscillator("; z' = x^2"), "left out.*z_1"),
        (oscillator(" + g*z; z' = 1", g=0), "left out.*z_1"),
        (oscillator("; q' = x^2; z' = q - z"), "left out.*q_1, z_1"),
        (oscillator("; z' = 0.01*z", {"z": 1}), "left out.*z_1"),
        (oscillator("\nwhen x > 0: n = n + 1", n=0), "left out.*n_1"),
        (oscillator(" + z - 3; z' = 0", {"z": 3}), "parameters: z_1 = 3"),
        (oscillator(" + z - 3; z' = g*x", {"z": 3}, g=0), "parameters: z_1 = 3"),
        (oscillator(" + z\nwhen t > 5: z = 1", z=0), "parameters: z_1 = 0"),
        (oscillator(" + z\nwhen x > 5: z = 1", z=0), "parameters: z_1 = 0"),
        (oscillator(" + sqrt(z); z' = -z"), "parameters: z_1 = 0"),
        (oscillator("; p' = q; q' = (1 - p^2)*q - p", {"p": 1}), "rhythm of their own.*p_1, q_1"),
    ],
)
def test_what_takes_no_part_in_the_rhythm_is_named_and_left_out(network, words):
    reduction = npc.reduce(network)
    assert reduction.variables == ("x_1", "y_1")
    assert reduction.period == pytest.approx(PERIOD, rel=1e-8)
    assert re.search(words, " ".join(reduction.notes))


def test_an_output_that_repeats_is_kept():
    assert npc.reduce(oscillator("; z' = x - z")).variables == ("x_1", "y_1", "z_1")


def test_a_variable_that_was_left_out_cannot_be_driven():
    with pytest.raises(npc.NetphaseError, match="z is constant or only counts"):
        npc.design(npc.reduce(oscillator("; z' = x^2")), npc.Forcing(variables=("z",)))


def test_a_first_variable_that_is_no_part_of_the_rhythm_gives_way():
    reduction = npc.reduce(study(f"z' = x^2; {VAN_DER_POL}", {"x": 2}, {"mu": 1}))
    assert "theta = 0 is at the peak of x_1" in " ".join(reduction.notes)
    assert npc.design(reduction).variables == ("x_1",)


def test_a_total_is_eliminated_as_it_would_be_by_hand(enzyme):
    plain = npc.reduce(study(f"{DRIVEN}; a = 1.5 - 3*b; b' = 0.1*x^2*a - b", {"x": 1, "y": 1}, {"k": 1}))
    assert "a_1 + 3 b_1 = 1.5" in enzyme.notes[0]
    assert enzyme.exponents == pytest.approx(plain.exponents, abs=1e-8)
    assert enzyme.orbit[:, 2] + 3 * enzyme.orbit[:, 3] == pytest.approx(1.5, abs=1e-14)
    assert enzyme.psf_at(1.0)[[0, 1, 3]] == pytest.approx(plain.psf_at(1.0), rel=1e-7)
    assert not enzyme.psf[:, 2].any()
    assert np.linalg.norm(enzyme.floquet_vector_at(0.0)) == pytest.approx(1)
    assert enzyme.isf_at(2.0) @ enzyme.floquet_vector_at(2.0) == pytest.approx(1)


def test_a_push_on_the_eliminated_variable_is_taken_from_another(enzyme):
    shift = (kick(enzyme, 2, 1.0, 1e-5) - kick(enzyme, 2, 1.0, -1e-5)) / 2e-5
    assert shift == pytest.approx(-enzyme.psf_at(1.0)[3] / 3, rel=1e-5)
    waveform = npc.design(enzyme, npc.Forcing(variables=("a",)))
    assert "taken from b_1" in " ".join(waveform.notes)
    run = npc.simulate(enzyme, waveform)
    assert run.phase == pytest.approx(run.predicted_phase, abs=0.1)


def test_a_narrowed_reduction_survives_the_cache_and_a_sweep(enzyme):
    again = codec.decode(codec.encode(enzyme))
    assert npc.asymptotic_phase(again, again.orbit_at(2.0)) == pytest.approx(2.0)
    found = npc.sweep(again, "k", 0.95, 1.05, points=3)
    assert found.periods[1] == pytest.approx(enzyme.period)
    assert found.states[:, 2] + 3 * found.states[:, 3] == pytest.approx(1.5)
    assert np.abs(found.psf[0] - found.psf[1]).max() < 0.3 * np.abs(found.psf[1]).max()


def test_links_that_would_change_a_total_are_refused(enzyme):
    with pytest.raises(npc.NetphaseError, match="change a conserved total"):
        npc.pair(enzyme, variable="b")


@pytest.mark.parametrize("size", [3, 30])
def test_totals_within_and_across_the_elements_of_a_network(size):
    ring = 0.5 * (np.roll(np.eye(size), 1, axis=0) + np.roll(np.eye(size), -1, axis=0))
    everywhere = np.ones((size, size)) / size
    for matrix, names, count in ((everywhere, "xy", size), (ring + everywhere, "xyab", 1)):
        terms = {name: f"{name}_j - {name}_i" for name in names}
        network = study(ENZYME, {"x": 1, "y": 1, "a": 1.5}, {"k": 1}, matrix=matrix, terms=terms)
        assert (~npc.reduce(network, modes=0).psf_at([1.0, 2.0]).any(axis=0)).sum() == count


def test_a_slow_leak_is_no_total():
    fast = f"{DRIVEN}; bind = 1e5*(x^2*a - b); a' = -bind + 0.01*(1 - a); b' = bind"
    leaking = study(fast, {"x": 1, "y": 1, "a": 0.8}, {"k": 1})
    assert not any("Conserved" in note for note in npc.reduce(leaking, modes=0).notes)


def test_a_variable_that_stirs_only_late_is_no_constant():
    network = study(
        "x' = y; y' = (1 - x^2)*y - x - 0.1*z; s' = 0.002*(1 - s); z' = heav(s - 0.99)*heav(1.001 - s)*(x - z)",
        {"x": 2},
    )
    reduction = npc.reduce(network)
    assert np.ptp(reduction.orbit[:, reduction.index(1, "z")]) > 1


def test_a_flag_that_toggles_does_not_make_the_cycle_neutral():
    reduction = npc.reduce(study("v' = I - v\nwhen v >= 1: v = 0;I = 3.5 - I", parameters={"I": 1.5}))
    assert reduction.period == pytest.approx(np.log(6), rel=1e-9)
    assert not reduction.psf[:, 1].any()


def test_a_fractional_power_of_a_concentration_that_starts_at_0():
    chain = "; a' = x^2 - a; b' = a^2.5 - b; c' = b^2.5 - c; d' = c^2.5 - d; e' = d^2.5/(1 + d^2.5) - e"
    assert npc.reduce(oscillator(chain), modes=0).period == pytest.approx(PERIOD, rel=1e-8)


def test_a_model_that_rests_says_what_to_try():
    document = {"group": [{"equations": "x' = heav(t - 5) - x"}], "sets": {"fig 2": {"x": 1}}}
    with pytest.raises(npc.NetphaseError, match=r"Time is frozen.*--set NAME=VALUE.*'fig 2'.*netphase trace") as caught:
        npc.reduce(npc.from_document(document))
    assert caught.value.kind == "equilibrium"
