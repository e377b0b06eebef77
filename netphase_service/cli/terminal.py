"""Everything that reaches standard output and standard error."""

import io
import json
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

Json = dict[str, Any]
Output = Json | str | bytes  # one JSON object, text for a reader, or a file's content

# Control characters can move the cursor, retitle the window or reverse the text around them.
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def prepare() -> None:
    """Where the encoding lacks a letter, as Windows code pages do, print its code rather than fail."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def harmless(text: str) -> str:
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


def show(output: Output) -> None:
    if isinstance(output, bytes) and not sys.stdout.isatty():
        sys.stdout.buffer.write(output)  # UTF-8 whatever the locale, since it is on its way into a file
    elif isinstance(output, dict):
        sys.stdout.writelines(_encode(output))
        print()
    elif output:
        print(harmless(output.decode() if isinstance(output, bytes) else output))
    sys.stdout.flush()


def warn(text: str) -> None:
    print(harmless(text), file=sys.stderr, flush=True)


def warn_notes(texts: Sequence[str]) -> None:
    if texts:
        warn(notes(texts))


def _encode(value: Any) -> Iterator[str]:
    """Strict JSON in ASCII, which every console and reader takes alike. What is not finite becomes null."""
    import numpy as np
    import orjson

    if isinstance(value, str):
        yield json.dumps(value)
    elif isinstance(value, Mapping):
        yield "{"
        for k, (key, entry) in enumerate(value.items()):
            yield f"{',' if k else ''}{json.dumps(key)}:"
            yield from _encode(entry)
        yield "}"
    elif isinstance(value, list | tuple):
        yield "["
        for k, entry in enumerate(value):
            yield "," if k else ""
            yield from _encode(entry)
        yield "]"
    else:
        plain = np.ascontiguousarray(value) if isinstance(value, np.ndarray) else value
        yield orjson.dumps(plain, option=orjson.OPT_SERIALIZE_NUMPY).decode()


def table(rows: Sequence[Sequence[str]], header: bool = True) -> str:
    cells = [[harmless(" ".join(cell.split())) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    if header:
        cells.insert(1, ["-" * width for width in widths])
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def notes(texts: Iterable[str], label: str = "Note") -> str:
    width = max(40, min(shutil.get_terminal_size().columns, 110))
    wrapper = textwrap.TextWrapper(width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
    return "\n".join(wrapper.fill(f"{label}: {text}") for text in texts)


def paragraphs(*texts: str) -> str:
    return "\n\n".join(filter(None, texts))


@contextmanager
def progress(title: str) -> Iterator[Callable[[float, str], None]]:
    """A bar on standard error, when that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda fraction, message: None
        return
    from tqdm import tqdm

    shape = "{desc} {percentage:3.0f}% |{bar:24}| {elapsed}{postfix}"
    with tqdm(desc=title, total=1.0, bar_format=shape, leave=False, miniters=0, dynamic_ncols=True) as bar:

        def advance(fraction: float, message: str) -> None:
            # A new message is drawn at once: it may be the last before a long silence, such as compiling.
            text = harmless(message)
            new = re.sub(r"[\d.,]", "", text) != re.sub(r"[\d.,]", "", bar.postfix or "")
            bar.set_postfix_str(text, refresh=new)
            bar.update(min(max(fraction, 0.0), 1.0) - bar.n)

        yield advance
