"""Bytes -> text, in whatever encoding an editor or a spreadsheet chose."""

import codecs
import re

from netphase_core.errors import NetphaseError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_CHARACTER_SETS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")


def decode(data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text with plain line ends, and a note if its encoding had to be guessed."""
    notes = []
    encoding = encoding or _marked(data)
    if encoding is None and (mixed := _mostly_utf8(data)):
        data, encoding = mixed.encode(), "utf-8"
        notes.append("The text is UTF-8 but for a few bytes, which were read as cp1252.")
    elif encoding is None:
        encoding = _code_page(data)
        notes.append(f"The text is not UTF-8 and was read as {encoding}. If names look wrong, give the encoding.")
    try:
        if codecs.lookup(encoding).name in _NOT_CHARACTER_SETS:
            raise LookupError
        text = data.decode(encoding)
    except UnicodeError:
        raise NetphaseError("input", f"The file is not valid {encoding} text. Save it again as UTF-8.") from None
    except (LookupError, ValueError):
        raise NetphaseError("input", f"Unknown encoding {encoding[:40]!r}. Try utf-8, cp1252 or cp932.") from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise NetphaseError(
            "input", "This is not text, nor a kind of binary file that netphase reads (xlsx, npy, npz, mat)."
        )
    return re.sub("\r\r?\n|\r", "\n", text), notes


def _marked(data: bytes) -> str | None:
    """The encoding, where the bytes leave no doubt."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 8, 8 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    if _fits(data, "utf-8"):
        return "utf-8"
    declared = re.match(rb"<\?xml[^>]*encoding=[\"'](?![uU][tT][fF])([\w-]+)", head)
    return declared[1].decode() if declared else None


def _mostly_utf8(data: bytes) -> str | None:
    """A file edited in two programs. Read as a code page, one name would become two."""
    text = data.decode(errors="surrogateescape")
    stray = len(text) - len(data.decode(errors="ignore"))
    if len(text) - len(data.decode("ascii", errors="ignore")) < 2 * stray:
        return None
    return text.translate({0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)})


def _code_page(data: bytes) -> str:
    """Western text has accented letters here and there; Japanese and Cyrillic have whole words of high bytes."""
    western = _fits(data, "cp1252")
    if (not western or re.search(rb"(?:[\x81-\x90][\x40-\xfc]){2}", data)) and _fits(data, "cp932"):
        return "cp932"
    if re.search(rb"[\xc0-\xff]{4}", data) and _fits(data, "cp1251"):
        return "cp1251"
    return "cp1252" if western else "cp1250" if _fits(data, "cp1250") else "latin-1"


def _fits(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
