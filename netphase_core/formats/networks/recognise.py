"""Tells a file's format, so that no file of a known one reaches the reader of tables, which guesses."""

import re
from collections.abc import Callable

from netphase_core.formats.networks import displays, graphs, market, markup, octave
from netphase_core.formats.networks.result import CouplingFile, Options, refusal
from netphase_core.formats.networks.text import read_text

_HEAD = 5000  # characters that tell a format
_BINARY = {
    rb"\xd0\xcf\x11\xe0": "This is an old (.xls) or password-protected workbook. Save it as .xlsx or CSV.",
    rb"\x89HDF": "This is an HDF5 file. Save the matrix as CSV, .npy, or in MATLAB with save(..., '-v7').",
    rb"Octave-1-[LB]": "This is Octave's own binary format. Save the matrix with save -v7 or save -text.",
    rb"\x1f\x8b|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar[ \0]": "This is an archive. Unpack it first.",
    rb"RD[ABX][23]\n|X\n\0\0\0[\2\3]": "This is R's own format. Save the matrix with write.csv.",
    rb"PAR1\x15|ARROW1\0": "This is a Parquet or Arrow file. Save the table as CSV.",
    rb"%PDF": "This is a PDF. Copy the matrix into a text file.",
    rb"\{\\rtf": "This is rich text. Save it as plain text.",
    rb"\x80[\2-\5]": "This is a Python pickle, which could run code and is never opened. Save it with numpy.save.",
}
# Their rows of numbers would pass for edges, or for a matrix. Some have no mark but their ending.
_UNREAD = {
    "one of networkx's adjacency lists": r"\A#.*+\n# GMT \w{3} \w{3} ",
    "a Pajek file": r"(?i:^[ \t]*+\*(?:vertices[ \t]++\d|(?:arcs|edges)(?:list)?[ \t]*+$))",
    "an HTML page": r"(?i:\A\s*+<(?:!doctype html|table|html)\b)",
    "a Graphviz file": r'^[ \t]*+(?:strict )?(?:di)?graph\b[ \t]*+(?:\w++|"[^"\n]*+")?\s*+\{(?![\s{]*+-?[\d.]++ *+,)',
    "a UCINET file": r"(?i:\A\s*+dl[\s,]++(?:n[rcm]?\s*+=?\s*+\d|format\b)|^\*(?:node|tie) data\b)",
    "a GDF file": r"(?i:^(?:node|edge)def>)",
    "a DIMACS file": r"^p (?:edge|col|sp|max|min|asn) ++\d++ ++\d",
    "a LEDA file": r"^LEDA\.GRAPH",
    "a Tulip file": r"\A\s*+\(tlp\b",
    "a Harwell-Boeing file": r"\A.*+\n[ \d]++\n(?i:[rcpi][suhzr][ae]) ++\d++ ++\d++ ++\d",
}
_UNREAD_ENDINGS = {
    ".adjlist": "an adjacency list",
    ".lgl": "an adjacency list",
    ".metis": "an adjacency list",
    ".sif": "a SIF file",
    ".tgf": "a TGF file",
}


def check_binary(data: bytes) -> None:
    for start, message in _BINARY.items():
        if re.match(start, data, re.DOTALL):
            raise refusal(message)


def known_reader(text: str, suffix: str) -> Callable[[str, Options], CouplingFile] | None:
    """The reader of the text's format; None for a table. A format that has no reader is refused."""
    head = text[:_HEAD]
    if market.is_market(head):
        return market.read_market
    if octave.is_octave(head, suffix):
        return octave.read_octave
    names = (name for name, pattern in _UNREAD.items() if re.search(pattern, head, re.MULTILINE))
    is_markup = re.match(r"\s*+<(?:\?xml|!DOCTYPE (?!html)|!--|(?:\w++:)?(?:graphml|gexf)\b|\w++\s++xmlns)", head)
    if not is_markup and (name := next(names, _UNREAD_ENDINGS.get(suffix))):
        raise refusal(f"This is {name}. Save the network as GraphML, GML, or a matrix or an edge list in CSV.")
    if is_markup or suffix in (".graphml", ".gexf"):
        return markup.read_markup
    if suffix == ".gml" or re.search(r"\bgraph\s*+\[\s*+[a-zA-Z#]", head):
        return graphs.read_gml
    return displays.read_display if displays.is_display(head) else None


def read_any_text(text: str, suffix: str, options: Options) -> CouplingFile:
    if reader := known_reader(text, suffix):
        return reader(text, options)
    if suffix in (".xlsx", ".npy", ".npz") and not re.search(r"\d[,;\s]+[-+]?\d", text):
        raise refusal(f"This is not a real {suffix} file. Save it again.")
    if "layout" not in options and "header" not in options:
        market.check_headless(text, suffix)
    return read_text(text, {"layout": "edges", **options} if suffix in (".edges", ".edgelist") else options)
