import itertools
from dataclasses import replace

import numpy as np
import pytest

import netphase_core as npc
from netphase_core.analyses.selection import subsets


def by_designing(reduction, forcing, method, size):
    found = {}
    for elements in itertools.combinations(range(1, reduction.elements.max() + 1), size):
        try:
            found[elements] = npc.design(reduction, replace(forcing, elements=elements), method).stability
        except npc.NetphaseError as error:
            assert error.kind == "infeasible"  # noqa: PT017
    return found


def test_the_best_element_of_the_random_network_is_10(case):
    found = npc.rank(*case("random"))
    stabilities = {choice.elements: choice.stability for choice in found.ranking}
    assert (found.ranking[0].elements, found.forcing.elements, found.exact) == ((10,), (10,), True)
    assert stabilities[(10,)] / stabilities[(1,)] == pytest.approx(5.2, abs=0.05)
    assert found.merit == pytest.approx([stabilities[(k,)] for k in range(1, 11)])


@pytest.mark.parametrize(
    ("method", "size", "changes"),
    [
        ("phase", 2, {}),
        ("phase", 2, {"detuning": 9e-4, "zero_mean": True}),
        ("sinusoid", 2, {"detuning": 2e-4}),
        ("penalty", 1, {}),
        ("global", 1, {}),
        ("phase", 1, {"peak_limit": 0.004}),
    ],
)
def test_an_exact_ranking_is_that_of_designing_every_set(case, method, size, changes):
    reduction, forcing = case("random", **changes)
    found, expected = npc.rank(reduction, forcing, method, size=size), by_designing(reduction, forcing, method, size)
    assert found.exact
    assert [choice.elements for choice in found.ranking] == sorted(expected, key=expected.get, reverse=True)
    assert {choice.elements: choice.stability for choice in found.ranking} == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("size", range(1, 9))
def test_the_largest_sums_come_in_order_and_once(size):
    merits = np.random.default_rng(size).random(8)
    expected = sorted(itertools.combinations(range(8), size), key=lambda chosen: -merits[list(chosen)].sum())
    assert subsets._largest_sums(merits, size, 100) == expected


def test_a_search_says_so_and_finds_the_best_here(case, monkeypatch):
    reduction, forcing = case("random", detuning=1e-3)
    exact = npc.rank(reduction, forcing, size=4)
    monkeypatch.setattr(subsets, "_MOST_MEMBERS", 400)
    searched = npc.rank(reduction, forcing, size=4, top=5)
    assert (exact.exact, searched.exact) == (True, False)
    assert "search" in searched.notes[0]
    assert searched.ranking[0] == exact.ranking[0]


def test_a_search_by_designs_goes_through_map_points(case, monkeypatch):
    reduction, forcing = case("random")
    exact, asked = npc.rank(reduction, forcing, "custom", size=2), []
    monkeypatch.setattr("netphase_core.analyses.rank._MOST_DESIGNS", 30)
    monkeypatch.setattr("netphase_core.analyses.rank._SHORTLIST", 5)

    def backwards(function, shared, items):
        asked.extend(items)
        return ((k, function(shared, item, lambda *_: None)) for k, item in reversed(list(enumerate(items))))

    searched = npc.rank(reduction, forcing, "custom", size=2, map_points=backwards)
    assert not searched.exact
    assert 5 < len(asked) <= 30
    assert searched.ranking[0] == exact.ranking[0]


@pytest.mark.parametrize(("name", "power"), [("random", 2e-7), ("ring", 1e-3), ("hodgkin-huxley", 1e-3)])
def test_the_full_network_locks_as_fast_as_the_ranking_says(case, measured_stability, name, power):
    reduction, forcing = case(name, power=power)
    for choice in npc.rank(reduction, forcing, top=2).ranking:
        waveform = npc.design(reduction, replace(forcing, elements=choice.elements))
        assert measured_stability(reduction, waveform) == pytest.approx(choice.stability, rel=0.1)


def test_elements_without_the_driven_variable_are_left_out(case):
    reduction, forcing = case("mixed-dimensions")
    last = reduction.variables[-1].rpartition("_")[0]
    owners = {
        int(element)
        for name, element in zip(reduction.variables, reduction.elements, strict=True)
        if name.startswith(f"{last}_")
    }
    found = npc.rank(reduction, replace(forcing, elements=(max(owners),), variables=(last,)))
    assert {choice.elements[0] for choice in found.ranking} == owners < set(reduction.elements.tolist())


def test_refusals_name_their_cause(case):
    with pytest.raises(npc.NetphaseError, match="size must be a whole number from 1 to 10"):
        npc.rank(*case("ring"), size=11)
    with pytest.raises(npc.NetphaseError, match=r"No set of 2 can lock.*needs more than") as refusal:
        npc.rank(*case("ring", detuning=0.1), size=2)
    assert refusal.value.kind == "infeasible"
