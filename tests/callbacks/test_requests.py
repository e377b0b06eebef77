"""The callbacks as Dash's own route calls them, without a browser."""

import copy
import json

import pytest
from dash import stringify_id

import netphase_core as npc
from app import app
from callbacks import cycle
from callbacks.editing import drafts
from callbacks.fields import all_fields
from layouts import shell
from layouts.state import Page
from layouts.steps import STEPS
from netphase_service import jobs

STUDY = {
    "group": [{"name": "a", "size": 2, "equations": "x' = k - x", "parameters": {"k": [1, 2]}}],
    "coupling": [{"terms": {"x": "x_j"}, "edges": [[1, 2, 0.5]]}],
}
FORM = {"draft": drafts.draft_of(npc.from_document(STUDY)), "part": {"group": 0, "coupling": 0}}
WRONG = (None, True, -1, 1e300, "", "no such thing", [], [[]], {"a": {}})

# The first Dash app to serve a request takes all of dash.callback's functions, and other tests have an app too.
app.server.test_client().get("/_dash-dependencies")


def call(function, given, pressed=None):
    """Posts as the browser does. `given` has stores' data by their ids, and `pressed` is a button's id."""
    client = app.server.test_client()
    output, entry = next(
        each for each in app.callback_map.items() if getattr(each[1].get("callback"), "__name__", "") == function
    )

    def filled(identity, name):
        if not (isinstance(identity, str) and identity.startswith("{")):
            return {"id": identity, "property": name, "value": 1 if identity == pressed else given.get(identity)}
        pattern = json.loads(identity)
        if ["ALL"] not in pattern.values():
            return {"id": pattern, "property": name}
        matches = isinstance(pressed, dict) and pattern["type"] == pressed["type"]
        return [{"id": pressed, "property": name, "value": 1}] if matches else []

    outputs = entry["output"] if isinstance(entry["output"], list) else [entry["output"]]
    outputs = [{"id": each.component_id, "property": each.component_property} for each in outputs]
    body = {key: [filled(each["id"], each["property"]) for each in entry[key]] for key in ("inputs", "state")}
    body |= {"output": output, "outputs": outputs if output.startswith("..") or not outputs else outputs[0]}
    answer = client.post(
        "/_dash-update-component", json=body | {"changedPropIds": [f"{stringify_id(pressed)}.n_clicks"]}
    )
    assert answer.status_code in (200, 204)
    changes = answer.json or {}
    return {**changes.get("response", {}), **changes.get("sideUpdate", {})}


def enter(name, value, **more):
    return "read", {"study": STUDY, "entered": [{"name": name, "value": value}], **more}, None


REQUESTS = [
    enter("weight", "1; 2"),
    enter("driven", "2"),
    enter("methods", '"global"', view={"methods": ["phase"]}),
    enter("scale", "2", facts={"scales": [1]}),
    enter("k of 2", "1", selection={"element": 2}),
    enter("link (0, 2, 1)", "1", selection={"coupling": 0, "source": 2, "target": 1}),
    enter("cells", {"row": 0, "column": 1, "text": "1\nx"}, form={"table": "links-0"}),
    ("point", {"study": STUDY, "selection": {"linking": 2}, "pointed": {"element": 1}}, None),
    ("press", {"study": STUDY, "selection": {"element": 2}}, {"type": "graph-edit", "change": "remove-element"}),
    ("fill", {"network": STUDY, "form": {"table": "group-0", "page": 0}}, None),
    ("preview", {"study": STUDY, "form": FORM}, None),
    ("change", {"study": STUDY, "form": FORM}, {"type": "redraft", "change": "model morris-lecar"}),
    ("change", {"study": STUDY, "form": FORM}, {"type": "redraft", "change": "coupling kinetic-synapse"}),
    ("apply", {"study": STUDY, "form": FORM}, "apply-draft"),
    ("example", {"view": {"step": "design"}}, {"type": "example", "key": "ring"}),
]


def places(value, path=()):
    yield path
    parts = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, part in parts:
        if key not in ("study", "network", "facts") or path:
            yield from places(part, (*path, key))


def with_wrong_values(given):
    for path in list(places(given))[1:]:
        for wrong in WRONG:
            holder = changed = copy.deepcopy(given)
            for key in path[:-1]:
                holder = holder[key]
            holder[path[-1]] = wrong
            yield changed


@pytest.mark.parametrize(("function", "given", "pressed"), REQUESTS)
def test_a_wrong_value_anywhere_is_bad_input_and_no_fault(function, given, pressed, caplog):
    answer = call(function, given, pressed)
    assert answer.keys() - {"entered"}
    assert "said" not in answer
    for changed in with_wrong_values(given):
        call(function, changed, pressed)
        assert not caplog.records, changed


@pytest.mark.parametrize("wrong", WRONG)
def test_every_step_is_laid_out_whatever_a_link_holds(wrong):
    paths = [field.at for field in all_fields(Page({"study": STUDY})) if field.at[0] in ("study", "view")]
    page = Page({"study": STUDY})
    for path in paths:
        page = page.put(path, wrong)
    for study in (page.raw("study"), {**STUDY, "forcing": wrong}):
        for step in STEPS.values():
            assert shell.step(step, page.put(("study",), study)).id == f"{step.key}-step"
        assert {"title", "power", "tongue-size"} <= {field.name for field in all_fields(page.put(("study",), study))}


def test_entries_that_piled_up_are_all_read_in_their_order():
    entries = [("power", "abc"), ("target", "pi/2"), ("power", "0,01"), ("gain", "-1"), ("step", '"lock"')]
    answer = call("read", {"study": STUDY, "entered": [{"name": name, "value": text} for name, text in entries]})
    assert answer["study"]["data"]["forcing"] == {"target": pytest.approx(1.5707963), "power": 0.01}
    assert answer["view"]["data"] == {"step": "lock"}
    assert answer["form"]["data"]["refused"].keys() == {"gain"}
    assert len(answer["entered"]["data"]["operations"]) == len(entries)


def test_the_scales_keep_their_proportions_through_zero():
    stopped = {**STUDY, "coupling": [{**STUDY["coupling"][0], "scale": 0}] * 2}
    answer = call(*enter("scale", "3", study=stopped, facts={"scales": [2, 1]})[:2])
    assert [coupling["scale"] for coupling in answer["study"]["data"]["coupling"]] == [3, 1.5]


@pytest.mark.parametrize(("opened", "kept"), [(False, {"rhythm", "lock", "tongue"}), (True, {"rhythm"})])
def test_a_new_network_drops_the_jobs_of_hidden_panels_that_were_not_launched(monkeypatch, opened, kept):
    dropped = set()
    monkeypatch.setattr(jobs, "cancel", lambda client, slot: dropped.add(slot.split()[0]))
    cycle._drop_hidden_jobs(Page({"client": "ann", "on_view": [{"name": "rhythm"}], "change": {"opened": opened}}))
    assert {"rhythm", "design", "lock", "tongue"} - dropped == kept
