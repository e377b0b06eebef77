"""The science, by routes that share nothing with the way it is computed."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from small_studies import VAN_DER_POL, paper_field, preset, stuart_landau, study

import netphase_core as npc
from netphase_core.reduction import reduce as reduce_module
from netphase_core.reduction.cycle import Precision
from netphase_core.reduction.kick import kick
from netphase_core.reduction.search import jumped, other_rhythms
from netphase_core.study.edit import with_initial

THETA = np.linspace(-1, 7, 33)


def test_stuart_landau_in_closed_form():
    g, w, c = 0.5, 3.0, 0.7
    reduction, radius = npc.reduce(stuart_landau(g, w, c)), np.sqrt(g)
    outward = np.column_stack([np.cos(THETA), np.sin(THETA)])
    forward = np.column_stack([-np.sin(THETA), np.cos(THETA)])
    assert reduction.omega == pytest.approx(w - c * g, rel=1e-10)
    assert reduction.exponents == pytest.approx([0, -2 * g], abs=1e-9)
    assert reduction.orbit_at(THETA) == pytest.approx(radius * outward, abs=1e-8)
    assert reduction.psf_at(THETA) == pytest.approx((forward - c * outward) / radius, abs=1e-8)
    assert reduction.floquet_vector_at(THETA) == pytest.approx((outward + c * forward) / np.hypot(1, c), abs=1e-8)
    assert reduction.isf_at(THETA) == pytest.approx(np.hypot(1, c) * outward, abs=1e-8)


@pytest.mark.parametrize(("r", "angle"), [(0.3, 1.0), (1.05, 4.0), (2.5, 6.0)])
def test_stuart_landau_isochrons_and_isostables(r, angle):
    reduction, state = npc.reduce(stuart_landau(c=0.7)), r * np.array([np.cos(angle), np.sin(angle)])
    assert npc.asymptotic_phase(reduction, state) == pytest.approx((angle - 0.7 * np.log(r)) % (2 * np.pi), abs=1e-7)
    assert npc.amplitude(reduction, state) == pytest.approx(np.hypot(1, 0.7) * (1 - r**-2) / 2, rel=1e-4)


@pytest.mark.parametrize(("name", "periods"), [("ring", 30), ("random", 4)])
def test_psf_against_kicks_followed_by_scipy(name, periods):
    reduction, size = preset(name), 1e-5
    field = paper_field(reduction.study)

    def last_crossing(state):
        def falling(_, x):
            return x[1]

        falling.direction = -1
        span = (0, (periods + 0.5) * reduction.period)
        return solve_ivp(lambda _, x: field(x), span, state, "DOP853", events=falling, rtol=1e-11, atol=1e-12).t_events[
            0
        ][-1]

    push, state = np.random.default_rng(0).normal(size=20), reduction.orbit_at(1.0)
    shift = reduction.omega * (last_crossing(state - size * push) - last_crossing(state + size * push)) / (2 * size)
    assert shift == pytest.approx(reduction.psf_at(1.0) @ push, rel=1e-4)


@pytest.mark.parametrize(("name", "periods"), [("ring", 14), ("random", 6)])
def test_isf_against_kicks_followed_by_scipy(name, periods):
    """Long after a kick only the shift along the cycle and the slowest mode are left."""
    reduction = preset(name)
    field, state = paper_field(reduction.study), reduction.orbit_at(1.0)
    push = np.random.default_rng(1).normal(size=20)

    def together(_, both):  # a complex step makes the kick infinitely small
        return field(both)

    left = state + 1e-30j * push
    for _ in range(periods):
        moved = solve_ivp(together, (0, reduction.period), left, "DOP853", rtol=1e-11, atol=1e-12).y[:, -1].imag
        along = field(state)
        left = state + 1j * (moved - along * (along @ moved) / (along @ along))
    expected = reduction.isf_at(1.0) @ push * np.exp(reduction.exponents[1] * periods * reduction.period)
    expected = (expected * reduction.floquet_vector_at(1.0)).real * (2 if reduction.exponents[1].imag else 1)
    expected -= along * (along @ expected) / (along @ along)
    assert left.imag * 1e30 == pytest.approx(expected, abs=1e-3 * np.abs(expected).max())


@pytest.mark.parametrize("name", ["ring", "random"])
def test_small_kicks_change_phase_and_amplitude_by_the_sensitivities(name):
    reduction, size = preset(name), 1e-4
    for column, theta in [(1, 0.3), (6, 2.0), (19, 5.0)]:
        slope = (kick(reduction, column, theta, size) - kick(reduction, column, theta, -size)) / (2 * size)
        assert slope == pytest.approx(reduction.psf_at(theta)[column], abs=1e-4 * np.abs(reduction.psf).max())
        state = reduction.orbit_at(theta) + 1e-3 * np.eye(20)[column]
        assert npc.amplitude(reduction, state) / 1e-3 == pytest.approx(
            reduction.isf_at(theta)[column], abs=5e-3 * np.abs(reduction.isf).max()
        )


def test_the_rings_elements_are_shifted_copies():
    reduction = preset("ring")
    lags = [
        np.abs(reduction.orbit_at(THETA + s * np.pi / 5)[:, 2:] - reduction.orbit_at(THETA)[:, :-2]).max()
        for s in (1, -1)
    ]
    lag = np.pi / 5 * (1 if lags[0] < lags[1] else -1)
    for curve in (reduction.orbit_at, reduction.psf_at, lambda theta: np.abs(reduction.isf_at(theta))):
        assert np.roll(curve(THETA + lag), -2, axis=1) == pytest.approx(curve(THETA), abs=1e-7)


@pytest.mark.parametrize("name", ["ring", "random"])
def test_all_modes_together_are_dual_bases(name):
    """The fastest of the random network's multipliers is 1e-145."""
    reduction = preset(name)
    modes = range(1, 20)
    lefts = np.array([reduction.isf_at(2.0, mode) for mode in modes])
    rights = np.array([reduction.floquet_vector_at(2.0, mode) for mode in modes])
    lengths = np.outer(np.linalg.norm(lefts, axis=1), np.linalg.norm(rights, axis=1))
    assert np.abs((lefts @ rights.T - np.eye(19)) / lengths).max() < 1e-6
    for mode in modes:
        vector = reduction.floquet_vector_at(0.0, mode)
        assert np.linalg.norm(vector) == pytest.approx(1)
        assert vector[np.abs(vector).argmax()] == pytest.approx(np.abs(vector).max())


def test_curves_are_sampled_arrays():
    reduction = preset("ring")
    assert reduction.orbit.shape == reduction.psf.shape == reduction.isf.shape == (len(reduction.theta), 20)
    assert reduction.psf[3] == pytest.approx(reduction.psf_at(2 * np.pi * 3 / len(reduction.theta)))
    assert [check.passed for check in reduction.checks] == [True] * 6


def test_a_reduction_survives_a_users_process_pool():
    reduction = preset("ring")
    reduction.isf_at(0.0, mode=5)
    copy = pickle.loads(pickle.dumps(reduction))
    assert copy.isf_at(1.0, mode=7) == pytest.approx(reduction.isf_at(1.0, mode=7))


@pytest.mark.parametrize(("at", "level", "y_sign"), [("peak", 0, 0), ("falling", 0.5, -1), ("rising", -0.5, 1)])
def test_the_origin(at, level, y_sign):
    origin = {"at": at} | ({} if at == "peak" else {"level": level})
    x, y = npc.reduce(study(VAN_DER_POL, {"x": 2}, {"mu": 1}, origin=origin)).orbit_at(0.0)
    assert x == pytest.approx(2.00861986 if at == "peak" else level, abs=1e-7)
    assert np.sign(round(y, 7)) == y_sign


def test_a_level_that_is_never_crossed():
    with pytest.raises(npc.NetphaseError, match=r"never crosses the level 5.*between -2.00") as caught:
        npc.reduce(study(VAN_DER_POL, {"x": 2}, {"mu": 1}, origin={"at": "rising", "level": 5}))
    assert caught.value.kind == "input"


def test_a_failed_check_is_refined_then_reported_then_refused(monkeypatch):
    network, loose = study(VAN_DER_POL, {"x": 2}, {"mu": 1}), Precision(1e-12, 1e-11, 1e4)
    true_defect = reduce_module.checks.defect

    def spoil(value, *, only_first=False):
        def defect(model, cycle):
            return true_defect(model, cycle) if only_first and cycle.precision != loose else value

        monkeypatch.setattr(reduce_module.checks, "defect", defect)

    spoil(1e-4, only_first=True)
    assert npc.reduce(network).notes == ()
    spoil(1e-4)
    assert "resolution reached only 1.0e-04" in npc.reduce(network).notes[0]
    spoil(1e-2)
    with pytest.raises(npc.NetphaseError, match="check resolution fails"):
        npc.reduce(network)


def test_progress_rises_and_can_cancel():
    fractions = []
    npc.reduce(npc.load("ring"), progress=lambda fraction, _: fractions.append(fraction))
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1

    def cancel(fraction, _):
        if fraction > 0.4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        npc.reduce(npc.load("ring"), progress=cancel)


def test_the_search_finds_both_of_the_rings_rhythms():
    found = other_rhythms(npc.load("ring"), starts=11)
    assert sum(rhythm.count for rhythm in found.rhythms) + sum(found.misses.values()) == 11
    periods = [rhythm.period for rhythm in found.rhythms]
    assert periods[0] == pytest.approx(17.664312)
    assert pytest.approx(12.214243) in periods


def test_a_small_edit_is_no_jump_and_another_rhythm_is():
    before = preset("ring")
    edited = replace(before.study, couplings=(replace(before.study.couplings[0], scale=1.05),))
    assert not jumped(before, npc.reduce(with_initial(edited, before.orbit[0])))
    assert jumped(before, preset("ring-two-pulses"))


def test_a_state_that_never_returns_has_no_phase():
    bistable = study("r2 = x^2 + y^2; g = -(r2 - 1)*(r2 - 4); x' = g*x - y; y' = g*y + x", {"x": 3})
    with pytest.raises(npc.NetphaseError, match="does not return"):
        npc.asymptotic_phase(npc.reduce(bistable), [0.5, 0])
