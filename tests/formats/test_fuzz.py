"""Seeded mutations of good input: each is read, or refused with an `input` error that can be shown."""

import json
import random

import pytest
from coupling_files import read_bytes

from netphase_core.errors import NetphaseError
from netphase_core.formats.load import load
from netphase_core.study.document import from_document, to_document
from netphase_core.study.typeset import typeset
from netphase_core.study.write import to_toml

PIECES = [*",;\t \n\"'[]{}()&#%|-.01e\\*=/^?:<²−δ", "if", "else", "min(", "_i", "1e308", "source", "\\\\", "nan"]
JUNK = [None, True, 0, -1.5, 10**400, float("nan"), "", "x", "\ud800", [], [[]], [None], {}, {"\ud800": 1}, [{}]]


def outcome(read, value):
    try:
        study = read(value)
    except NetphaseError as error:
        json.dumps([error.message, error.details], ensure_ascii=False).encode()
        return error.kind
    typeset(study)
    to_toml(study).encode()
    return "read"


def mutated(text, chance):
    for _ in range(chance.randint(1, 3)):
        k = chance.randint(0, len(text))
        text = text[:k] + chance.choice([chance.choice(PIECES), ""]) + text[k + chance.choice([0, 1, 4]) :]
    return text


def test_equations():
    chance, text = random.Random(5), "y = if(x>0)then(1)else(2)\nx' = min(x, y, 1)^-2 + (y ? 1 : 0 < x < 1)"
    documents = ({"group": [{"equations": mutated(text, chance)}]} for _ in range(2000))
    assert {outcome(from_document, document) for document in documents} == {"read", "input"}


@pytest.mark.parametrize(
    "text",
    [
        "Title\n;a;b\na;0;0,5\nb;1,5;0\n",
        "source,target,weight\n1,2,0.5\n2,3,1\n",
        "K = 2*[0 1; 1 0];",
        r"\begin{pmatrix} 0 & \frac{1}{2} \\ 1 & 0 \end{pmatrix}",
        '[[group]]\nequations = "x\' = -a*x"\nparameters = { a = [0.5] }\n',
    ],
)
def test_files(text):
    chance = random.Random(6)
    files = (mutated(text, chance).encode() for _ in range(500))
    assert {outcome(lambda data: read_bytes(data, "file"), data) for data in files} == {"read", "input"}


def test_every_value_of_a_document_replaced_by_junk():
    document, outcomes = to_document(load("ring"), as_edges=True), set()
    parents = [document]
    while parents:
        parent = parents.pop()
        for key in list(parent) if isinstance(parent, dict) else range(min(len(parent), 2)):
            kept = parent[key]
            for junk in JUNK:
                parent[key] = junk
                outcomes.add(outcome(from_document, document))
            parent[key] = kept
            parents += [kept] * isinstance(kept, dict | list)
    assert outcomes == {"read", "input"}
