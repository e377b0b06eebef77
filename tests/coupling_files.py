"""Makes and reads the small files that the tests of coupling files and of samples need."""

import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from netphase_core.errors import NetphaseError
from netphase_core.formats.build import network
from netphase_core.formats.load import read_file
from netphase_core.study.schema import Study

CASES = Path(__file__).parent / "cases" / "files"
K = np.array([[0, -2, 0, 1, 0], [3, 0, -1, 0, 0], [0, 1, 0, 0, 2], [0, 0, 5, 0, -3], [1, 0, 0, 4, 0]])


def read(content, filename="upload", **options):
    return read_file(content.encode() if isinstance(content, str) else content, filename, **options)


def read_bytes(data, filename, **options):
    """Like `load`, with nothing read from disk."""
    content = read_file(data, filename, **options)
    return content if isinstance(content, Study) else network(content)


def refused(content, filename="upload", **options):
    with pytest.raises(NetphaseError) as caught:
        read(content, filename, **options)
    assert caught.value.kind == "input"
    return caught.value


def said(found):
    return "\n".join(found.notes)


def matrix_of(found):
    dense = np.zeros((found.size, found.size))
    dense[found.targets, found.sources] = found.weights
    return dense


def links(found):
    names = found.labels or range(1, found.size + 1)
    return {(names[s], names[t]): w for s, t, w in zip(found.sources, found.targets, found.weights, strict=True)}


def saved(write, *values, **named):
    file = io.BytesIO()
    write(file, *values, **named)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def edited(data, *changes):
    """The zip, with each old text replaced by its new one in the members and in their names."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in changes:
        assert any(old in text for text in members.values()), old
        members = {name.replace(old, new): text.replace(old, new) for name, text in members.items()}
    return zipped(members)
