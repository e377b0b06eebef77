"""Every example that Debian's xppaut package installs is read as XPPAUT reads it, or refused for a named reason."""

import re
from collections import Counter
from pathlib import Path

import pytest
from xpp.oracles import assert_agrees, needs_xppaut, run_xppaut

from netphase_core.errors import NetphaseError
from netphase_core.formats.xpp import read_ode, write_ode

EXAMPLES = sorted(Path("/usr/share/doc/xppaut").rglob("*.ode"))


def outcome(text):
    try:
        study = read_ode(text)
    except NetphaseError as error:
        if named := re.match(r"line \d+: .* is (.*), and netphase reads only ODEs", error.message):
            return named[1]
        with pytest.raises(AssertionError):
            run_xppaut(text)
        return "XPPAUT cannot load it either"
    assert_agrees(text, study)
    assert_agrees(write_ode(study), study, others=1)
    return "imported"


@needs_xppaut
@pytest.mark.skipif(not EXAMPLES, reason="xppaut's examples are not installed")
def test_the_examples_of_xppaut():
    counts = Counter()
    for path in EXAMPLES:
        try:
            counts[outcome(path.read_text(encoding="latin-1"))] += 1
        except BaseException as error:
            error.add_note(str(path))
            raise
    print(*(f"\n{count:4} {name}" for name, count in counts.most_common()))
    assert counts["imported"] >= 0.45 * len(EXAMPLES)
