"""A connectivity as The Virtual Brain keeps it: a zip of weights, the regions' centres and the tracts' lengths."""

import re
import zipfile
from itertools import takewhile
from posixpath import basename, dirname

from netphase_core.formats.decoding import decode
from netphase_core.formats.disk import named
from netphase_core.formats.networks.cells import is_number
from netphase_core.formats.networks.recognise import read_any_text
from netphase_core.formats.networks.result import CouplingFile, Options, ambiguous, counted, coupling_file, refusal
from netphase_core.formats.zips import member_bytes, unpacked
from netphase_core.study.fields import hint, quoted
from netphase_core.study.limits import check_bytes


def parts_named(archive: zipfile.ZipFile, word: str) -> list[str]:
    """The text files with the word in their names, in any folder. macOS adds a hidden twin of each."""
    pattern = re.compile(rf"(?!\.).*{word}.*\.(?:txt|csv)(?:\.gz|\.bz2)?", re.IGNORECASE)
    return [name for name in archive.namelist() if pattern.fullmatch(basename(name)[:200])]


def read_brain(archive: zipfile.ZipFile, options: Options) -> CouplingFile:
    candidates = parts_named(archive, "weight")
    if (part := options.get("name", candidates[0])) not in candidates:
        raise refusal(f"The archive has no weights named {quoted(part)}. {hint(part, candidates)}")
    if len(candidates) > 1 and "name" not in options:
        raise ambiguous("The archive holds more than one file of weights.", "name", candidates)
    with named(part):  # its rows are targets, as here
        found = read_any_text(_text(archive, part, options), "", {**options, "layout": "matrix"})
    notes = [f"Read {quoted(part)} of a connectivity for The Virtual Brain. Tract lengths and delays are not used."]
    labels = list(found.labels)
    beside = (name for name in parts_named(archive, "cent(?:re|er)") if dirname(name) == dirname(part))
    if centres := min(beside, key=len, default=None):
        with named(centres):
            labels = _regions(_text(archive, centres, options), found.size) or labels
    links = found.sources, found.targets, found.weights
    return coupling_file(found.size, *links, found.layout, labels).noting(*notes, *found.notes)


def _text(archive: zipfile.ZipFile, name: str, options: Options) -> str:
    check_bytes(archive.getinfo(name).file_size, state=", once unpacked,")
    return decode(unpacked(member_bytes(archive, name), name)[0], options.get("encoding"))[0]


def _regions(text: str, size: int) -> list[str]:
    """Each line has a name and three coordinates. A header has no numbers."""
    lines = (line[:1000].replace(",", " ").split() for line in text.split("\n", 2 * size + 100))
    rows = [words for words in lines if any(map(is_number, words)) and not words[0].startswith("#")]
    if len(rows) != size:
        raise refusal(f"It lists {counted(len(rows), 'region')}, but the weights are those of {size:,}.")
    if any(len(words) < 4 for words in rows):
        return []
    # Some files have a word after the coordinates.
    ends = [len(words) - len(list(takewhile(lambda word: not is_number(word), reversed(words)))) for words in rows]
    return [" ".join(words[: max(end - 3, 1)]) for words, end in zip(rows, ends, strict=True)]
