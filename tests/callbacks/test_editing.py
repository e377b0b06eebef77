"""Reading what was typed, and editing studies, without a browser."""

import numpy as np
import pytest

import netphase_core as npc
from callbacks.editing import drafts, edits, grids, typed
from callbacks.network import drawing
from layouts.fields import Field, written
from layouts.state import Page, Values
from netphase_core.formats.networks.generators import generate
from netphase_core.study.catalogue import PRESETS
from netphase_core.study.document import to_document
from netphase_core.study.topologies import TOPOLOGIES


@pytest.mark.parametrize(
    ("value", "kind", "text"),
    [
        (-np.pi * 2 / 3, "phase", "−2π/3"),
        (np.pi, "phase", "π"),
        (1e-12, "phase", "1e-12"),
        (-3e-5, "number", "−3e-5"),
        (2**32 - 1, "whole", "4294967295"),
        ([0.5, 2], "numbers", "0.5; 2"),
        ([1, 2, 3, 4, 9], "elements", "1-4, 9"),
    ],
)
def test_what_a_box_shows_reads_back(value, kind, text):
    page = Page({"study": to_document(npc.load("ring"))})
    assert written(value, kind) == text
    assert typed.read(Field("name", "Label", (), kind), text, page) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "values"),
    [("0,3", [0.3]), ("pi / 2", [np.pi / 2]), ("[1, 2]", [1, 2]), ("0,1; 0,2", [0.1, 0.2]), ("0.1,0.2", [0.1, 0.2])],
)
def test_lists_of_numbers(text, values):
    assert typed.numbers(text) == values


def test_lists_of_elements():
    field, page = Field("name", "Label", (), "elements"), Page({"study": to_document(npc.load("ring"))})
    assert typed.read(field, "7, 1 - 3;2", page) == [1, 2, 3, 7]
    with pytest.raises(npc.NetphaseError, match="no element 11"):
        typed.read(field, "9-11", page)


@pytest.mark.parametrize("name", PRESETS)
def test_an_untouched_draft_and_an_added_then_removed_element_change_nothing(name):
    study = npc.load(name)
    draft = Values(drafts.draft_of(study), "draft")
    redone = drafts.study_of(draft, study)
    assert drafts.draft_of(redone) == draft.given
    assert (redone.forcing, redone.origin, redone.title) == (study.forcing, study.origin, study.title)
    assert to_document(redone).get("coupling") == to_document(study).get("coupling")
    undone = edits.without_element(edits.with_copy(study, 1), study.groups[0].size + 1)
    assert (undone.groups, undone.forcing, undone.origin) == (study.groups, study.forcing, study.origin)
    assert drawing(undone)["links"] == drawing(study)["links"]


def test_a_link_is_added_to_an_edge_list_cell_by_cell():
    study, held = npc.network(generate("chain", 70)), {}
    row = len(study.couplings[0].weights)
    for column, text in [(0, "70"), (1, "71"), (1, "1"), (2, "-0,5")]:
        assert len(study.couplings[0].weights) == row
        study, held = grids.written(grids.grid(study, "links-0"), {(row, column): text}, Values(held, "held"))
    assert held == {}
    assert [0, 70, 1, -0.5] in drawing(study)["links"]


@pytest.mark.parametrize("kind", TOPOLOGIES)
@pytest.mark.parametrize("size", [4, 49, 200])
def test_no_two_elements_are_drawn_in_one_place(kind, size):
    places = np.array(drawing(npc.network(generate(kind, size)))["positions"])
    apart = np.linalg.norm(places[:, None] - places, axis=2) + 9 * np.eye(size)
    assert np.abs(places).max() <= 1
    assert apart.min() > 0.5 / np.sqrt(size)
