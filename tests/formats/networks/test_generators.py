"""Generated networks, and studies made from other studies."""

from pathlib import Path

import numpy as np
import pytest
from coupling_files import matrix_of
from scipy.sparse import coo_array, csgraph

from netphase_core.errors import NetphaseError
from netphase_core.formats.load import load
from netphase_core.formats.networks.generators import generate
from netphase_core.formats.relink import with_links
from netphase_core.study.document import from_document, to_document
from netphase_core.study.edit import with_initial
from netphase_core.study.topologies import TOPOLOGIES

CASES = Path(__file__).parents[2] / "cases"


@pytest.mark.parametrize("kind", TOPOLOGIES)
def test_networks_are_connected_and_symmetric_at_every_size(kind):
    for size in (1, 2, 3, 10, 300 if kind == "all-to-all" else 10_000):
        links = generate(kind, size, -0.3, seed=4)
        matrix = coo_array((links.weights, (links.targets, links.sources)), shape=(size, size)).tocsr()
        assert csgraph.connected_components(matrix)[0] == 1
        assert (matrix != matrix.T).nnz == 0
        assert not matrix.diagonal().any()
        assert set(links.weights) <= {-0.3}


def test_shapes():
    def degrees(kind, size=9):
        return np.bincount(generate(kind, size).targets).tolist()

    assert degrees("ring") == [2] * 9
    assert degrees("chain") == [1, *[2] * 7, 1]
    assert degrees("star") == [8, *[1] * 8]
    assert degrees("grid") == [2, 3, 2, 3, 4, 3, 2, 3, 2]
    assert degrees("all-to-all") == [8] * 9
    assert max(degrees("scale-free", 3000)) > 3 * max(degrees("random", 3000))


@pytest.mark.parametrize("kind", ["random", "small-world", "scale-free"])
def test_the_seed_decides(kind):
    first, again, other = (matrix_of(generate(kind, 30, seed=seed)) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_all_to_all_stops_at_the_limit_on_links():
    with pytest.raises(NetphaseError, match="links"):
        generate("all-to-all", 10_000)


def test_a_state_is_dealt_out_element_by_element():
    study = with_initial(load(CASES / "mixed-dimensions.toml"), [1, 2, 1, 4, 5])
    assert [group.initial for group in study.groups] == [{"u": 1, "v": (2, 4)}, {"q": 5}]
    with pytest.raises(NetphaseError, match="5 finite"):
        with_initial(study, [1, 2])


@pytest.mark.parametrize("name", ["random", "mixed-dimensions", "kink"])
@pytest.mark.parametrize("size", [1, 2, 25])
def test_new_links_leave_a_valid_study_with_the_same_equations(name, size):
    before, links = load(CASES / f"{name}.toml"), generate("chain", size)
    after = to_document(from_document(to_document(with_links(before, links))))
    assert after["coupling"][0]["matrix"] == matrix_of(links).tolist()
    assert after["group"][0]["equations"] == before.groups[0].equations
