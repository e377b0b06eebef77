"""Opens a preset, a study file, an SBML or XPPAUT model or a coupling file; and saves a study."""

import os
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import PureWindowsPath
from typing import Unpack

from netphase_core.errors import NetphaseError
from netphase_core.expression.tokens import nearest
from netphase_core.folders import user_path
from netphase_core.formats.build import network
from netphase_core.formats.cells import with_cells
from netphase_core.formats.decoding import decode
from netphase_core.formats.disk import Beside, in_folder, named, read_path
from netphase_core.formats.networks import binary_reader, read_coupling
from netphase_core.formats.networks.result import CouplingFile, Options, checked_options
from netphase_core.formats.sbml import read_model
from netphase_core.formats.zips import unpacked
from netphase_core.study.catalogue import PRESETS, preset_path
from netphase_core.study.fields import quoted
from netphase_core.study.schema import Study
from netphase_core.study.syntax import read_json, read_toml
from netphase_core.study.values import Values, with_values
from netphase_core.study.write import to_json, to_toml

__all__ = ["CouplingFile", "Options", "load", "open_file", "read_file", "save"]


def load(
    name_or_path: str | os.PathLike[str], *, set: Values = (), as_network: bool = False, **options: Unpack[Options]
) -> Study:
    """A preset, a study file (TOML or JSON), an SBML or XPPAUT model, or a coupling file (of FitzHugh-Nagumo cells).

    `set` changes parameters, initial values and `t`. It is a table such as `{"I": 10, "v_2": -60}`, the name of one of
    the study's `sets`, or a list of these, where later ones win. `as_network` reads an .ode file's arrays as elements.

    The options settle what a coupling file leaves open; see docs/coupling-files.md. The study's `notes` say what was
    assumed. Those on a study file or a model are rare and may change the result, so they are warnings too.
    """
    content = open_file(name_or_path, as_network=as_network, **options)
    if isinstance(content, CouplingFile):
        return with_values(network(content), set)
    for note in content.notes:
        warnings.warn(note, stacklevel=2)
    return with_values(content, set)


def open_file(
    name_or_path: str | os.PathLike[str], *, as_network: bool = False, **options: Unpack[Options]
) -> Study | CouplingFile:
    if not isinstance(name_or_path, str | os.PathLike):
        kind = type(name_or_path).__name__
        raise NetphaseError(
            "input", f"Expected a preset's name or a path, not {kind}. For a matrix or graph use network()."
        )
    name = os.fspath(name_or_path)
    path = preset_path(name) if name_or_path in PRESETS else user_path(name)
    if not os.path.exists(path):
        meant = None if path.suffix else nearest(name, PRESETS)
        advice = f"Did you mean '{meant}'?" if meant else f"The presets are {', '.join(PRESETS)}."
        raise NetphaseError("input", f"There is no file or preset named {name[:300]!r}. {advice}")
    beside = in_folder(path.parent)
    cells = cache(partial(_cell_beside, beside))
    return read_file(read_path(path), path.name, as_network=as_network, beside=beside, cells=cells, **options)


def _cell_beside(beside: Beside, name: str) -> Study:
    if (data := beside(name)) is None:
        raise NetphaseError("input", f"There is no file {quoted(name)} in the study's own folder. Give its bare name.")
    if not isinstance(found := read_file(data, name, beside=beside), Study):
        raise NetphaseError("input", f"{quoted(name)} holds links, not a model.")
    return found


def _no_cell(name: str) -> Study:
    message = f"Only a study that is opened from its folder can name a model's file, here {quoted(name)}."
    raise NetphaseError("input", f"{message} Write the study out whole with 'netphase convert'.")


def read_file(
    data: bytes,
    filename: str,
    *,
    as_network: bool = False,
    beside: Beside | None = None,
    cells: Callable[[str], Study] = _no_cell,
    **options: Unpack[Options],
) -> Study | CouplingFile:
    """What the file holds, told from its content first and its name second.

    `beside` gives the table files that an .ode file names, and `cells` the models that a study's groups name.
    """
    with named(filename):
        options = checked_options(options)
        data, filename = unpacked(data, filename)
        suffix = PureWindowsPath(filename.lower().removesuffix(".txt")).suffix
        if as_network and suffix != ".ode":
            raise NetphaseError("input", "Only an XPPAUT .ode file has arrays that can be read as a network.")
        study = read_model(data, filename)
        if study is None and binary_reader(data) is None:
            text, notes = decode(data, options.get("encoding"))
            if not text.strip():
                raise NetphaseError("input", "The file is empty.")
            if (study := _read_study(text, suffix, as_network, beside, cells)) is not None:
                study = replace(study, notes=(*notes, *study.notes))
        if study is None:
            return read_coupling(data, filename, options)
        if unused := [key for key, value in options.items() if key != "encoding" and value is not False]:
            raise NetphaseError("input", f"The option '{unused[0]}' is for coupling files, and this is a study.")
        return study


def save(study: Study, path: str | os.PathLike[str]) -> None:
    """Writes a study as `.toml`, `.json` or XPPAUT's `.ode`, by the path's ending."""
    from netphase_core.formats.xpp import write_ode

    file = user_path(path)
    writer = {".toml": to_toml, ".json": to_json, ".ode": write_ode}.get(file.suffix.lower())
    if writer is None:
        raise NetphaseError("input", f"Cannot tell a format from {file.name!r}: end it in .toml, .json or .ode.")
    data = writer(study).encode()
    try:
        file.write_bytes(data)
    except OSError as error:
        raise NetphaseError("input", f"Cannot write {file}: {error.strerror}.") from None


def _read_study(
    text: str, suffix: str, as_network: bool, beside: Beside | None, cells: Callable[[str], Study]
) -> Study | None:
    if suffix == ".ode":
        from netphase_core.formats.xpp import read_ode

        return read_ode(text, as_network=as_network, beside=beside)
    if re.match(r'\s*\{\s*["“}]', text) or (suffix == ".json" and not text.lstrip().startswith("[")):
        return with_cells(read_json(text), cells)
    if suffix == ".toml" or re.search(r"^[ \t]*+\[\[?[ \t]*+group[ \t]*+\]", text, re.MULTILINE):
        return with_cells(read_toml(text), cells)
    return None
