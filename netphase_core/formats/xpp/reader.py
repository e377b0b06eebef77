"""An .ode file -> a study."""

from dataclasses import replace

from netphase_core.errors import NetphaseError
from netphase_core.expression.tokens import MAX_CHARACTERS
from netphase_core.formats.disk import Beside
from netphase_core.formats.xpp.field import Field
from netphase_core.formats.xpp.flat import read_field
from netphase_core.formats.xpp.network.assembly import as_study
from netphase_core.formats.xpp.network.layout import has_arrays
from netphase_core.formats.xpp.source import Source
from netphase_core.formats.xpp.statements import read_source
from netphase_core.study.limits import check_limit
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Group, Study

_MOST_NOTES = 20
_OFFER = "The file has arrays, and is read as one element. With --as-network they become elements and their coupling."


def read_ode(text: str, *, as_network: bool = False, beside: Beside | None = None) -> Study:
    """One element, or with `as_network` an element for each index of the file's arrays.

    `beside(name)` gives the bytes of a table or an included file. A fault is an `input` error that names its line.
    """
    source = read_source(text, beside)
    try:
        field = read_field(source, outputs=not as_network)
    except NetphaseError as error:
        # A line that was skipped is the likely cause of a name or an equation that is missing.
        if source.skipped and (" is not " in error.message or "line" not in error.details):
            line = min(source.skipped)
            message = f"{error.message} Note line {line}: {source.skipped[line]}"
            raise NetphaseError("input", message, details=error.details) from None
        raise
    study = as_study(field, source) if as_network else _as_one_element(field)
    notes = _notes(source)
    first, *others = study.groups
    first = replace(first, equations="".join(f"# {note}\n" for note in notes) + first.equations)
    offered = not as_network and has_arrays(field, source)
    what = "characters in the equations, with arrays and sums written out"
    check_limit(len(first.equations), MAX_CHARACTERS, f"{what} (--as-network needs fewer)" if offered else what)
    notes += [_OFFER] if offered else []
    study = replace(study, groups=(first, *others), title=source.title, notes=tuple(notes))
    resolve(study)
    return study


def _as_one_element(field: Field) -> Study:
    group = Group("model", 1, field.text(), field.parameters, field.initial, angles=field.angles, noise=field.noise)
    return Study((group,), sets=field.sets)


def _notes(source: Source) -> list[str]:
    topics: dict[str, dict[int, str]] = {}
    for (line, remark), topic in [*source.notes.items(), *((each, each[1]) for each in sorted(source.skipped.items()))]:
        topics.setdefault(topic, {}).setdefault(line, remark)
    notes = []
    for remarks in list(topics.values())[:_MOST_NOTES]:
        others = f", and {len(remarks) - 1} more like it" if len(remarks) > 1 else ""
        notes.append(f"Line {min(remarks)} of the .ode file{others}: {remarks[min(remarks)]}")
    if len(topics) > _MOST_NOTES:
        notes.append(f"There are {len(topics) - _MOST_NOTES} more such remarks.")
    return notes
