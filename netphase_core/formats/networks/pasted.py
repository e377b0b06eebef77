"""Rewrites what was pasted from LaTeX, MATLAB, Python and the like as plain rows."""

import re

from netphase_core.formats.networks.cells import is_number, value_of
from netphase_core.formats.networks.result import refusal

Lines = list[tuple[int, str]]

_LATEX = [
    (r"\\(?:[hv]?phantom|c(?:mid)?(?:line|rule)|hspace|label)\{[^{}]*+\}|\\(?:hline|toprule|midrule|bottomrule)", ""),
    (r"(-?)\\[dt]?frac\{(-?\d++)\}\{(\d++)\}", r"\1\2/\3"),
    (r"\\(?:times|cdot) *+10\^\{?(-?\d++)\}?", r"e\1"),
    (r"\\(?:text\w*+|math\w++|num|bf)|\\[,;:! ]|[${}~]", ""),
    (r"\\_", "_"),
    (r"(?<=\d) ++(?=e-?\d)", ""),
]
_WRAPPERS = re.compile(
    r"\b(?:np\.|numpy\.|torch\.)?(?:array|asarray|matrix|Matrix|tensor|sparse)\b|,\s*+dtype\s*+=[\w.'\"]++"
    r"|\\(?:left|right|[bB]igg?)\b|\\(?:begin|end|label|tag)\{[^{}]*+\}(?:\[\w++\])?|\\centering|\\caption.*|\\[\[\],]"
)
_RULE = re.compile(r"[\s|+:]*+[-=_─]{3}[-=_─\s|+:,;]*+")
_CAPTION = re.compile(r"\\caption\*?\{(?:[^{}]|\{[^{}]*+\})*+\}")


def unwrapped(lines: Lines) -> tuple[Lines, float]:
    """Plain rows, and the factor that stood before them all."""
    lines = [(number, line) for number, line in lines if not _RULE.fullmatch(line)]
    text = "\n".join(line for _, line in lines)
    if "&" in text and re.search(r"\\\\|\\begin\{|\\cr\b", text):
        return _latex(text, lines)
    if re.search(r"\d.*&.*\d", text[:300]) and all("&" in line and "," not in line for _, line in lines):
        return _latex(text.replace("\n", "\\\\\n"), lines)
    if re.search(r"\{(?:'|\}$)", text, re.MULTILINE):
        return [(number, _networkx_edge(number, line)) for number, line in lines], 1.0
    if "[,1]" in text[:1000]:  # as R prints a matrix
        return [(number, re.sub(r"\[,?(\d++),?\]", r"\1", line)) for number, line in lines], 1.0
    opening = re.search(r"(?:^|[=(*])[ \t]*+([\[{])[\s\[{(.]*+[-+−]?\.?\d", text, re.MULTILINE)
    if opening:
        return _bracketed(text, opening.start(1), lines)
    if re.search(r"\S *+(?:->|→) *+\S", lines[-1][1][:500] if lines else ""):
        lines = [(number, re.sub(r"->|→|:(?= )", "," if ", " in line else " ", line)) for number, line in lines]
    return _displayed(_matlab_rows(lines))


def _matlab_rows(lines: Lines) -> Lines:
    """Without brackets, a semicolon ends a row only where it cannot be separating cells."""
    if len(lines) == 1:
        rows = lines[0][1].strip("; ").split(";", 10_000)
        widths = {len(re.findall(r"[^\s,]+", row)) for row in rows}
        if len(rows) > 1 and len(widths) == 1 and widths != {1}:
            return [(lines[0][0], row) for row in rows]
    lines = [(number, line.removesuffix("...") if line.endswith(("; ...", ";...")) else line) for number, line in lines]
    if all(";" not in line.rstrip().removesuffix(";") for _, line in lines):
        return [(number, line.rstrip(" ").removesuffix(";")) for number, line in lines]
    return lines


def _displayed(lines: Lines) -> tuple[Lines, float]:
    """MATLAB's display puts a common factor on top, and folds a wide matrix into blocks of columns."""
    factor, start = 1.0, 0
    for k, (_, line) in enumerate(lines[:3]):
        if line.rstrip().endswith("*") and (value := value_of(line.strip(" \t*"))) is not None:
            factor, start = value, k + 1
    blocks: list[Lines] = [[]]
    for number, line in lines[start:]:
        if re.fullmatch(r"\s*+Columns? \d++(?: (?:through|and) \d++)?:?\s*+", line):
            blocks.append([])
        else:
            blocks[-1].append((number, line))
    if len(blocks) == 1:
        return blocks[0], factor
    if len({len(block) for block in blocks[1:]}) > 1:
        raise refusal("The blocks of columns have different numbers of rows.")
    return [(parts[0][0], " ".join(line for _, line in parts)) for parts in zip(*blocks[1:], strict=True)], factor


def _networkx_edge(number: int, line: str) -> str:
    ends, brace, data = line.partition("{")
    if not brace:
        return line
    weight = re.search(r"'weight': (?:np\.\w++\()?([^,})]++)", data)
    if weight is None and re.search(r": (?:np\.|-?\d)", data):
        raise refusal("This edge has numbers but none is named 'weight'.", number)
    return ends + (weight[1] if weight else "1")


def _latex(text: str, lines: Lines) -> tuple[Lines, float]:
    # What only decorates goes, but its lines stay, so that the others keep their numbers.
    first, _, rest = text.partition("\\endfirsthead")
    repeated, last_foot, body = rest.partition("\\endlastfoot")
    text = first + "\n" * repeated.count("\n") + body if last_foot else text
    text = _CAPTION.sub(lambda match: "\n" * match[0].count("\n"), text).replace("\\&", "\0")
    opening = re.search(
        r"\\begin\{(?:\w*matrix\*?\}(?:\[\w\])?|(?:array|tabular|longtable)\}(?:\[\w\])?\{(?:[^{}]|\{[^{}]*+\})*+\})",
        text,
    )
    start = opening.end() if opening else 0
    closing = re.compile(r"\\end\{[^{}]*+\}").search(text, start)
    before, after = text[: opening.start()] if opening else "", text[closing.end() :] if closing else ""
    factor = 1.0 if opening and "tab" in opening[0] and "&" not in after else _factor(before, after, latex=True)
    rows = _numbered(text, start, closing.start() if closing else len(text), r"\\\\(?:\[[^\[\]]*+\])?|\\cr\b", lines)
    if opening is None and rows:  # a title may stand above bare rows
        rows[0] = rows[0][0], rows[0][1][rows[0][1].rfind("\n", 0, max(rows[0][1].find("&"), 0)) + 1 :]
    plain = ((number, " ".join(_plain_latex(row).split()).replace("&", "\t")) for number, row in rows)
    return [(number, row.replace("\0", "&")) for number, row in plain if row], factor


def _plain_latex(text: str) -> str:
    for pattern, replacement in _LATEX:
        text = re.sub(pattern, replacement, text)
    return text


def _bracketed(text: str, start: int, lines: Lines) -> tuple[Lines, float]:
    end = max(text.rfind("]"), text.rfind("}"))
    if end < start or text.count("[", start) != text.count("]", start):
        raise refusal("A bracket is never closed.")
    factor = _factor(text[:start], text[end + 1 :])
    nested = re.search(r"[\]})]", text[start:end]) is not None
    text = re.sub(r"\.\.\. *+\n", lambda match: " " * (len(match[0]) - 1) + "\v", text)  # a continued line
    rows = []
    for number, row in _numbered(text, start, end, r"[\]})]" if nested else r"[;\n]", lines):
        if "..." in row or "=" in row:
            cause = "Part of the matrix was left out ('...')" if "..." in row else "The file holds more than one matrix"
            raise refusal(f"{cause}. Save the one matrix whole.", number)
        cells = re.findall(r"[^\s,;\[{(]+", row)
        if not nested and any(map(is_number, cells)) and re.search(r"\d,\d", row) and re.search(r"\d +[-\d]", row):
            cells = row.strip("[{ ").split()  # spaces separate, so the commas mark decimals
        if cells:
            rows.append((number, "\t".join(cells)))
    return rows, factor


def _numbered(text: str, start: int, end: int, row_end: str, lines: Lines) -> Lines:
    """The rows between two places, each with the number of the line on which it starts."""
    rows, position, index = [], start, text.count("\n", 0, start)
    for stop, following in [*(m.span() for m in re.compile(row_end).finditer(text, start, end)), (end, end)]:
        row = text[position:stop]
        blank = row[: len(row) - len(row.lstrip(", \t\n"))]
        rows.append((lines[min(index + blank.count("\n"), len(lines) - 1)][0], row))
        index += text.count("\n", position, following) + row.count("\v")
        position = following
    return rows


def _factor(before: str, after: str, latex: bool = False) -> float:
    """`K = 0.3*[...]` is read. Any other arithmetic on the matrix is refused, since dropping it would change it."""
    earlier, equals, lead = before[-2000:].rpartition("=")
    above, line_break, own = lead.rpartition("\n")
    if not equals or lead.count("\n") > 2 or (line_break and _stands_alone(earlier.rpartition("\n")[2], above, latex)):
        lead = own
    lead = _plain_latex(re.sub(r"\\(?:times|cdot)(?! *10\^)|\.?\*", "", _WRAPPERS.sub("", lead))).strip("([ \t\n")
    tail = _WRAPPERS.sub("", after[:2000]).strip(")];.,$ \t\n")
    factor = {"": 1.0, "-": -1.0}.get(lead, value_of(lead))
    if factor is None and equals and not re.search(r"[*\\]", before[len(earlier) :]) and "\n" in before[len(earlier) :]:
        factor = 1.0  # the "=" belonged to a line above
    if factor is None or re.match(r"['’*/^+\-\\]|T\b", tail) or re.search(r"&|\[", tail):
        extra = (lead if factor is None else tail)[:30]
        raise refusal(f"Cannot apply {extra!r} to the matrix. Keep one matrix alone; to transpose it, use that option.")
    return factor


def _stands_alone(name: str, value: str, latex: bool) -> bool:
    """Whether `name = value` on a line above the matrix is a title, like `N = 3`. Only LaTeX implies a product."""
    if re.search(r"(?:[*(\[-]|\.\.\.|\\(?:times|cdot|left.))\s*+$", value) or not value.strip():
        return False
    words = _plain_latex(_WRAPPERS.sub("", name)).split()
    return not latex or "$" in value or len(words) > 1 or words in (["N"], ["n"], ["size"])
