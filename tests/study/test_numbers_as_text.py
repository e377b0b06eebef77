import re
from dataclasses import replace

import pytest

import netphase_core as npc
from netphase_core.study.document import to_document
from netphase_core.study.resolve import check_forcing

TERMS = {"terms": {"x": "k*x_j"}, "parameters": {"k": 2}}
EVERY_NUMBER = {
    "format": 1,
    "group": [
        {"size": 2, "equations": "x' = a", "parameters": {"a": [1, 2]}, "initial": {"x": 0.5}, "noise": {"x": 1}}
    ],
    "coupling": [
        {**TERMS, "matrix": [[0, 1], [2, 0]], "scale": 3},
        {**TERMS, "edges": [[1, 2, 0.5]]},
        {**TERMS, "topology": "random", "seed": 4},
    ],
    "cycle": {"origin": {"element": 2, "at": "rising", "level": 0.1}},
    "forcing": {
        **{"elements": [2, 1], "periods": 10, "harmonics": 3, "penalty_weight": [1, 2], "penalty_form": "per-element"},
        **dict.fromkeys(("power", "detuning", "target", "gain", "start", "margin", "peak_limit"), 0.25),
    },
    "sets": {"fast": {"a": 7}},
}


def as_text(value, spelling):
    if isinstance(value, dict):
        return {key: as_text(entry, spelling) for key, entry in value.items()}
    if isinstance(value, list):
        return [as_text(entry, spelling) for entry in value]
    return value if isinstance(value, str) else spelling.format(value)


@pytest.mark.parametrize("spelling", ["{}", " {:.2f} ", "{:e}", "2*{}/2"])
@pytest.mark.parametrize("custom", [{"count": 2, "width": 0.1, "gap": 0.05}, {"samples": [1, 2], "times": [0, 0.5]}])
def test_every_number_may_be_text(spelling, custom):
    document = EVERY_NUMBER | {"forcing": EVERY_NUMBER["forcing"] | {"custom": custom}}
    assert to_document(npc.from_document(as_text(document, spelling))) == to_document(npc.from_document(document))


@pytest.mark.parametrize("text", ["2.5", "0", "ten", "", "1,000", "1.000", "1e400", "true"])
def test_text_that_is_no_clear_count_is_refused(text):
    with pytest.raises(
        npc.NetphaseError, match=re.escape(f"group[1].size: Expected a whole number from 1 to 100,000, not {text!r}")
    ):
        npc.from_document({"group": [{"size": text, "equations": "x' = 1"}]})


@pytest.mark.parametrize("given", [{"periods": "10"}, {"elements": ("1",)}, {"power": "0.1"}])
def test_a_forcing_made_in_python_takes_numbers(given):
    study = npc.load("ring")
    with pytest.raises(npc.NetphaseError, match="Expected a number, not the text"):
        check_forcing(study, replace(study.forcing, **given))
