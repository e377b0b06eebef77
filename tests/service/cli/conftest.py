import json
from dataclasses import dataclass

import pytest

from netphase_service.cli import main

STUART_LANDAU = '''
title = "One oscillator"
[[group]]
equations = """
x' = x - 2*y - (x - y)*(x^2 + y^2)
y' = 2*x + y - (x + y)*(x^2 + y^2)
"""
initial = { x = 0.5 }
[forcing]
power = 0.01
start = 0.5
periods = 30
'''


@dataclass
class Answer:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


@pytest.fixture
def netphase(capsys):
    def call(*words):
        status = main([str(word) for word in words])
        return Answer(status, *capsys.readouterr())

    return call


@pytest.fixture
def oscillator(tmp_path):
    """A Stuart-Landau oscillator: the unit circle at omega = 1, with the PSF (-sin - cos, cos - sin)."""
    path = tmp_path / "oscillator.toml"
    path.write_text(STUART_LANDAU)
    return path
