"""Every example that Debian's xppaut package installs is read as XPPAUT reads it, or refused for a named reason."""

import re
from collections import Counter
from pathlib import Path

import pytest
from formats.xpp.oracles import assert_agrees, needs_xppaut, run_xppaut

from netphase_core.errors import NetphaseError
from netphase_core.formats.xpp import read_ode, write_ode

CAUSES = ("--as-network needs fewer", "needs the file", "Of 'special' it has")
EXAMPLES = sorted(Path("/usr/share/doc/xppaut").rglob("*.ode"))


def outcome(path):
    text, files = path.read_text(encoding="latin-1"), {tab.name: tab.read_bytes() for tab in path.parent.glob("*.tab")}
    try:
        study = read_ode(text, beside=files.get)
    except NetphaseError as error:
        if named := re.match(r"line \d+: .* is (.*), and netphase reads only ODEs", error.message):
            return named[1]
        if cause := next((words for words in CAUSES if words in error.message), None):
            return cause
        with pytest.raises(AssertionError):
            run_xppaut(text, files=files)
        return "XPPAUT cannot load it either"
    if any(words in note for note in study.notes for words in ("fixed seed", "at its mean", "Markov")):
        return "imported, and random in XPPAUT"
    if any("previous value" in note for note in study.notes):
        return "imported, with a quantity that is used above its definition"
    assert_agrees(text, study, others=1, files=files)
    if len(study.groups[0].equations) < 20_000:
        assert_agrees(write_ode(study), study, others=0)
    return "imported"


@needs_xppaut
@pytest.mark.skipif(not EXAMPLES, reason="xppaut's examples are not installed")
def test_the_examples_of_xppaut():
    counts = Counter()
    for path in EXAMPLES:
        try:
            counts[outcome(path)] += 1
        except BaseException as error:
            error.add_note(str(path))
            raise
    print(*(f"\n{count:4} {name}" for name, count in counts.most_common()))
    assert counts["imported"] >= 0.5 * len(EXAMPLES)
