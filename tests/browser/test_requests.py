"""The server's side of the page, without a browser."""

import copy

import numpy as np
import orjson
import pytest

import callbacks.wiring
import netphase_core as npc
from netphase_core.formats.networks.generators import generate
from netphase_core.study.catalogue import PRESETS
from netphase_core.study.document import to_document
from netphase_core.study.topologies import TOPOLOGIES
from netphase_service.page import drafts, edits, grids, typed
from netphase_service.page.outline import outline
from netphase_service.page.request import Values

STUDY = {
    "group": [{"name": "a", "size": 2, "equations": "x' = k - x", "parameters": {"k": [1, 2]}}],
    "coupling": [{"terms": {"x": "x_j"}, "edges": [[1, 2, 0.5]]}],
}
DRAFT = {"draft": drafts.draft_of(npc.from_document(STUDY)), "part": {"group": 0, "coupling": 0}}
REQUESTS = [
    ("outline", {"study": STUDY}),
    ("read", {"args": {"text": "1; 2", "kind": "numbers", "limits": {"least": 0, "most": 5}, "size": 3}}),
    ("preset", {"args": {"value": "ring"}}),
    ("drive", {"study": STUDY, "args": {"elements": [2]}}),
    ("edit", {"study": STUDY, "args": {"change": "link", "coupling": 0, "source": 2, "target": 1, "text": "1"}}),
    ("edit", {"study": STUDY, "args": {"change": "parameter", "element": 2, "name": "k", "text": "1"}}),
    ("tables", {"study": STUDY, "knob": {"table": "group-0"}, "local": {"page": 0}}),
    ("cells", {"study": STUDY, "args": {"table": "links-0", "row": 0, "column": 1, "text": "1\nx"}}),
    ("draft", {"study": STUDY, "local": DRAFT}),
    ("redraft", {"local": DRAFT, "args": {"value": "model morris-lecar"}}),
    ("redraft", {"local": DRAFT, "args": {"value": "coupling kinetic-synapse"}}),
    ("start-from", {"study": STUDY, "args": {"initial": [{"x": [1, 2]}]}}),
    ("download", {"study": STUDY, "args": {"kind": "toml"}}),
    ("tour", {"args": {"stop": 1}}),
]


def ask(name, body):
    return orjson.loads(callbacks.wiring._answer(name, orjson.dumps(body)))


def places(value, path=()):
    yield path
    parts = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, part in parts:
        if key != "study" or path:
            yield from places(part, (*path, key))


@pytest.mark.parametrize(("name", "body"), REQUESTS)
def test_a_wrong_value_anywhere_is_bad_input_and_no_fault(name, body):
    assert ask(name, body)["state"] == "done"
    for path in places(body):
        for wrong in (None, True, -1, 1e300, "", "no such thing", [], [[]], {"a": {}}):
            holder = changed = [copy.deepcopy(body)]
            *way, last = (0, *path)
            for key in way:
                holder = holder[key]
            holder[last] = wrong
            assert (path, wrong, ask(name, changed[0]).get("error", {}).get("kind", "input")) == (path, wrong, "input")


@pytest.mark.parametrize(
    ("text", "values"),
    [("0,3", [0.3]), ("pi / 2", [np.pi / 2]), ("[1, 2]", [1, 2]), ("0,1; 0,2", [0.1, 0.2]), ("0.1,0.2", [0.1, 0.2])],
)
def test_lists_of_numbers(text, values):
    assert typed.numbers(text) == values


def test_lists_of_elements():
    assert typed.elements("7, 1 - 3;2", 10) == [1, 2, 3, 7]
    with pytest.raises(npc.NetphaseError, match="no element 11"):
        typed.elements("9-11", 10)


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
    assert outline(undone)["links"] == outline(study)["links"]


def test_a_link_is_added_to_an_edge_list_cell_by_cell():
    study, held = npc.network(generate("chain", 70)), {}
    row = len(study.couplings[0].weights)
    for column, text in [(0, "70"), (1, "71"), (1, "1"), (2, "-0,5")]:
        assert len(study.couplings[0].weights) == row
        study, held = grids.written(grids.grid(study, "links-0"), {(row, column): text}, Values(held, "held"))
    assert held == {}
    assert [0, 70, 1, -0.5] in outline(study)["links"]


@pytest.mark.parametrize("kind", TOPOLOGIES)
@pytest.mark.parametrize("size", [4, 49, 200])
def test_no_two_elements_are_drawn_in_one_place(kind, size):
    places = np.array(outline(npc.network(generate(kind, size)))["positions"])
    apart = np.linalg.norm(places[:, None] - places, axis=2) + 9 * np.eye(size)
    assert np.abs(places).max() <= 1
    assert apart.min() > 0.5 / np.sqrt(size)
