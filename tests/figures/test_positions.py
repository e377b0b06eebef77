"""Where the elements are drawn."""

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

import netphase_core as npc
from netphase_core import figures
from netphase_core.figures.positions import positions
from netphase_core.formats.networks.generators import generate
from netphase_core.study.topologies import TOPOLOGIES, linked


@pytest.mark.parametrize("kind", [*TOPOLOGIES, "unlinked"])
@pytest.mark.parametrize("size", [2, 10, 90, 200])
def test_elements_stay_apart_and_always_take_the_same_places(kind, size):
    links = np.column_stack(linked(kind, size)) if kind in TOPOLOGIES else np.zeros((0, 2), dtype=int)
    places = positions(size, links)
    assert np.abs(places).max() < 1 + 1e-6
    assert pdist(places).min() > 0.5 / np.sqrt(size)
    assert np.array_equal(places, positions(size, links[::-1]))


@pytest.mark.parametrize("size", [90, 600])
def test_modules_are_drawn_together_however_they_are_numbered(size):
    modules = nx.planted_partition_graph(3, size // 3, 24 / size, 0.6 / size, seed=1)
    links = np.random.default_rng(0).permutation(size)[np.array(modules.edges)]
    places = positions(size, links)
    assert np.linalg.norm(places[links[:, 0]] - places[links[:, 1]], axis=1).mean() < 0.7 * pdist(places).mean()


def test_the_figure_has_a_stars_hub_in_the_middle_and_the_rest_clockwise_from_the_top():
    figure = figures.network(npc.network(generate("star", 5)))
    (nodes,) = (trace for trace in figure.data if trace.meta == {"role": "elements"})
    expected = [[0, 0], [0, 1], [1, 0], [0, -1], [-1, 0]]
    assert np.column_stack([nodes.x, nodes.y]) == pytest.approx(np.array(expected), abs=1e-6)
