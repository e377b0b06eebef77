import numpy as np
import pytest

import netphase_core as npc
from netphase_core.analyses.weak_coupling.copies import read_links
from netphase_core.integrate.curve import wrap


def test_h_has_its_closed_form(circle):
    found = npc.pair(circle, strength=0.01, starts=[1.0])
    expected = 0.01 * (1 - np.cos(found.phi) - np.sin(found.phi)) / 2
    assert found.h12 == pytest.approx(expected, abs=1e-8)
    assert found.h21 == pytest.approx(expected, abs=1e-8)
    assert found.drift == pytest.approx(-0.01 * np.sin(found.phi), abs=1e-8)
    assert [(point.phase, point.stable) for point in found.fixed_points] == [(0, True), (np.pi, False)]


@pytest.mark.parametrize(
    ("name", "links", "options"),
    [
        ("ring", [(1, 4)], {"strength": 0.03}),
        ("random", [(10, 10)], {}),
        ("brusselators", [(1, 2)], {"back": [], "variable": "y"}),
        ("circle", [(1, 1)], {"back": [], "terms": {"x": "y_j^3*(1 + x_i)"}}),
        ("circle", [(1, 1)], {"terms": {"mu": "x_j*y_i"}}),  # the term adds to a parameter
    ],
)
def test_the_pair_follows_h(request, name, links, options):
    runs = npc.pair(request.getfixturevalue(name), links, starts=[-0.7, 0.9], **options).basins
    assert runs.outcomes == ("locked", "locked")
    assert np.abs(wrap(runs.simulated - runs.predicted)).max() < 0.03
    assert np.nanmax(np.abs(wrap(runs.simulated_paths - runs.predicted_paths))) < 0.1


def test_a_one_way_link_leaves_the_first_copy_alone(circle):
    found = npc.pair(circle, back=[], terms={"x": "y_j"}, starts=1)
    assert np.abs(found.h12).max() == 0
    assert np.abs(found.h21).max() > 0
    assert npc.reduce(found.study, modes=0).period == pytest.approx(circle.period)


def test_links_between_unlike_groups():
    reduction = npc.reduce(npc.load("gamma"), modes=0)
    found = npc.pair(reduction, [(1, int(reduction.elements[-1]))], strength=0.005, starts=[1.0], periods=20)
    assert len(found.study.groups) == 2 * len(reduction.study.groups) > 2
    moved, expected = (paths[0, -1] - 1 for paths in (found.basins.simulated_paths, found.basins.predicted_paths))
    assert moved == pytest.approx(expected, rel=0.2)


def test_angles_are_linked_through_sines():
    reduction = npc.reduce(npc.network(equations="x' = 2 - sin(x)", angles=["x"]), modes=0)
    assert npc.pair(reduction, starts=[2.0]).basins.simulated == pytest.approx([0], abs=2e-3)
    with pytest.raises(npc.NetphaseError, match="angle"):
        npc.pair(reduction, terms="linear")


def test_links_too_weak_for_the_run_leave_it_undecided(circle):
    assert npc.pair(circle, strength=1e-7, starts=[1.0], periods=40).basins.outcomes == ("undecided",)


@pytest.mark.parametrize(
    ("term", "slope"),
    [
        ("1/(1 + exp(-x_j/0.001))", 2 / np.pi * (1 - (np.pi * 0.001) ** 2 / 6)),
        ("heav(x_j)", 2 / np.pi),
        ("heav(x_j - 0.99999)", 2 * np.sqrt(1 - 0.99999**2) / np.pi),  # open for a 700th of the cycle
        ("1e-12*heav(x_j)", 2e-12 / np.pi),
        ("1e12*(x_j - x_i)", 1e12),
    ],
)
def test_a_slope_holds_to_its_uncertainty_however_sharp_the_synapse(plain, term, slope):
    found = npc.pair(plain, terms={"x": term}, strength=0.01 / slope, starts=1, periods=1)
    assert [point.phase for point in found.fixed_points] == [0, np.pi]
    for point, uncertainty in zip(found.fixed_points, found.slope_uncertainty, strict=True):
        assert abs(abs(point.slope) - 0.01) < uncertainty < 1e-6


def test_a_switch_between_the_two_copies_states(plain):
    """The link is on for half a turn, from a phase that depends on the difference. Its H has a corner at 0."""
    found = npc.pair(plain, terms={"x": "heav(x_j - x_i)"}, back=[], strength=0.01, starts=1, periods=1)
    inner = np.abs(found.phi) > 0.1
    expected = 0.01 / np.pi * np.sign(found.phi) * np.cos(found.phi / 2)
    assert found.h21[inner] == pytest.approx(-expected[inner], abs=1e-6)


def test_a_slope_that_does_not_settle_is_said_to(plain):
    """The drift is a multiple of sin^3."""
    found = npc.pair(plain, terms={"x": "y_i*(x_j*y_i - y_j*x_i)^3"}, strength=0.01, starts=1, periods=1)
    assert any("did not settle" in note for note in found.notes)
    assert all(abs(p.slope) <= u for p, u in zip(found.fixed_points, found.slope_uncertainty, strict=True))


def test_a_start_on_an_unstable_difference_is_not_locked(circle):
    assert npc.pair(circle, strength=-0.01, starts=[0.0], periods=300).basins.outcomes == ("undecided",)


def test_links_that_move_a_threshold_are_refused():
    cell = npc.network(equations="v' = 1.5 - v\nwhen v >= top: v = 0", parameters={"top": 1})
    with pytest.raises(npc.NetphaseError, match="threshold"):
        npc.pair(npc.reduce(cell, modes=0), terms={"top": "v_j"})


COLUMN = """
y0' = z0
y1' = z1
y2' = z2
z0' = 1625/(1 + exp(0.56*(6 - y1 + y2))) - 200*z0 - 10000*y0
z1' = 325*(220 + 540/(1 + exp(0.56*(6 - 135*y0)))) - 200*z1 - 10000*y1
z2' = 185625/(1 + exp(0.56*(6 - 33.75*y0))) - 100*z2 - 2500*y2
"""


@pytest.mark.parametrize("cell", [{"model": "wang-buzsaki"}, {"model": "izhikevich"}, {"equations": COLUMN}])
def test_the_defaults_decide(cell):
    found = npc.pair(npc.reduce(npc.network(**cell), modes=0), starts=2)
    assert found.basins.outcomes == ("locked", "locked")
    assert found.basins.agrees.all()
    assert found.notes == ()


def test_links_are_read_as_people_type_them():
    assert read_links("1:4, 2 -> 3; 5 7-8") == [(1, 4), (2, 3), (5, 5), (7, 7), (8, 8)]
    assert read_links("None") == []
    for text in ("1:", "3-1", "a", "1:2:3", "1-999999"):
        with pytest.raises(npc.NetphaseError, match="link"):
            read_links(text)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"links": [(1, 2)]}, "from 1 to 1"),
        ({"links": [1]}, "source, target"),
        ({"links": []}, "no links"),
        ({"variable": "q"}, "variable"),
        ({"terms": "difusive"}, "diffusive"),
        ({"terms": {"x": "q_j"}}, "links between the copies"),
        ({"terms": {"x": "x_i"}}, "constant"),
        ({"strength": 0}, "strength"),
    ],
)
def test_bad_input_is_named(circle, options, words):
    with pytest.raises(npc.NetphaseError, match=words):
        npc.pair(circle, **options)
