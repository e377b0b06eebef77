"""A sparse matrix as MATLAB, Octave, SciPy, Julia or R prints it: a row, a column and a value on each line."""

import re
import unicodedata

import numpy as np

from netphase_core.arrays import Ints
from netphase_core.formats.networks.cells import value_of
from netphase_core.formats.networks.objects import check_square
from netphase_core.formats.networks.result import CouplingFile, Options, counted, coupling_file, refusal
from netphase_core.study.fields import quoted
from netphase_core.study.limits import MAX_LINKS, check_limit

_ENTRY = re.compile(r"[(\[] *+(\d{1,18}) *+[,;\t] *+(\d{1,18}) *+[)\]][ \t]*+(?:->|=)?[ \t]*+(?=[-+−.\w])(.*+)")
_R_TITLE = re.compile(r'sparse Matrix of class "\w[gt]\w++", with \d++ entries')
_R_ENTRY = re.compile(r"\s*+\d++\s++(\d{1,18})\s++(\d{1,18})(.*+)")
_SHAPE = re.compile(
    r"(?<!\d)(\d{1,18}) ?[x×] ?(\d{1,18}) [sS]parse|(?:shape \(|rows = )(\d{1,18}), (?:cols = )?(\d{1,18})"
)
_COUNT = re.compile(r"(?<!\d)(\d{1,18}) (?:nonzero|stored|entries)|nnz = (\d{1,18})")


def is_display(head: str) -> bool:
    return any(map(_ENTRY.match, _lines(head))) or bool(_R_TITLE.search(head))


def _lines(text: str) -> list[str]:
    """Without what a spreadsheet adds to such text when it saves it."""
    return [line.strip().rstrip(",;") for line in unicodedata.normalize("NFKC", text).replace('"', "").split("\n")]


def read_display(text: str, options: Options) -> CouplingFile:
    check_limit(text.count("\n"), MAX_LINKS + 1000, "lines")
    title, places, values = _entries(text)
    # SciPy counts from 0. Before it printed a title, a space and a tab were its only marks.
    from_zero = places.min() == 0 or "stored elements" in title or re.search(r"\d, \d++\)\t", text[:5000])
    first = int(options.get("first_index", 0 if from_zero else 1))
    places -= first
    if shape := _SHAPE.search(title):
        size, columns = map(int, filter(None, shape.groups()))
        notes = []
    else:
        size = columns = options.get("size", int(places.max()) + 1)
        notes = [] if "size" in options else ["The text gives no size, so it ends at the last element with a link."]
    check_square((size, columns))
    if places.min() < 0 or places.max() >= size:
        raise refusal(
            f"An entry is outside the matrix, whose rows and columns count from {first} to {size + first - 1}."
        )
    if (count := _COUNT.search(title)) and (announced := int(count[1] or count[2])) != len(values):
        raise refusal(f"The text announces {counted(announced, 'value')} but has {len(values):,}. Copy it whole.")
    if len(np.unique(places, axis=0)) < len(places):
        raise refusal("An entry is listed twice. Keep one matrix alone.")
    notes.insert(0, f"This is a printed sparse matrix that counts from {first}. Printing may have rounded its weights.")
    return coupling_file(size, places[:, 1], places[:, 0], values, "matrix").noting(*notes)


def _entries(text: str) -> tuple[str, Ints, list[float]]:
    """The text above the entries, their rows and columns, and their values."""
    pattern = _R_ENTRY if _R_TITLE.search(text[:5000]) else _ENTRY
    title, places, values, factor = [], [], list[float](), 1.0
    for number, line in enumerate(_lines(text), 1):
        if entry := pattern.match(line):
            if (value := value_of(entry[3].strip() or "1")) is None:
                raise refusal(f"{quoted(entry[3])} is not a finite real number.", number)
            places.append((int(entry[1]), int(entry[2])))
            values.append(factor * value)
        elif not line or line.startswith(("#", "%", ">>", "```")):
            continue
        elif values or line.startswith("("):
            cause = "Part of the matrix was left out" if not line.strip(":⋮. \t") else "This is not an entry"
            raise refusal(f"{cause}: {quoted(line)}. Save the one matrix whole.", number)
        elif line.endswith("*") and (common := value_of(line.strip(" *"))) is not None:
            factor = common
        else:
            title.append(line[:200])
    if not values:
        raise refusal("The sparse matrix has no entries.")
    return " ".join(title[-20:]), np.array(places), values
