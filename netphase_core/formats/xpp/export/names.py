"""Names that XPPAUT accepts: ASCII, short, not reserved, and distinct whatever their case."""

import re
import unicodedata
from collections import Counter

_LONGEST = 9  # ten are allowed, but overflow a buffer of XPPAUT's in an `init` line
_RESERVED = """sin cos tan asin acos atan atan2 sinh cosh tanh exp ln log log10 sqrt abs heav sign flr ceil max min
    mod erf erfc besselj bessely besseli lgamma ran normal poisson delay del_shft shift ishift hom_bcs if then else
    not sum of int t pi start end set nxxqq mouse_x mouse_y mouse_vx mouse_vy"""


class Names:
    def __init__(self, reserved: tuple[str, ...]) -> None:
        self._taken = {*_RESERVED.split(), *(f"arg{k}" for k in range(1, 21)), *reserved}
        self._counts: Counter[str] = Counter()

    def fresh(self, wanted: str, suffix: str = "") -> str:
        """As much of the wanted name as fits before the suffix, which is kept whole."""
        stem = "".join(map(_ascii, unicodedata.normalize("NFKD", wanted)))
        stem = stem if stem[:1].isalpha() else f"x{stem}"
        name = first = stem[: _LONGEST - len(suffix)] + suffix
        while name.lower() in self._taken:
            self._counts[first.lower()] += 1
            ending = f"{self._counts[first.lower()] + 1}{suffix}"
            name = stem[: _LONGEST - len(ending)] + ending if len(ending) < _LONGEST else f"x{self._counts.total()}"
        self._taken.add(name.lower())
        return name


def _ascii(letter: str) -> str:
    if letter.isascii():
        return letter if letter.isalnum() or letter == "_" else ""
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (?:FINAL )?(\w+)", unicodedata.name(letter, ""))
    if not greek:
        return ""
    name = greek[2].lower().replace("lamda", "lambda")
    return name if greek[1] == "SMALL" else name.capitalize()
