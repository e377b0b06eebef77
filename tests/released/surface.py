"""What users can depend on, as plain JSON values, taken from whichever netphase is importable."""

import argparse
import dataclasses
import inspect
import io
import json
import re
import shutil
import typing
from collections.abc import Mapping
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import numpy as np

import netphase_core as npc
from callbacks.fields import all_fields
from layouts.state import Page
from netphase_core import figures
from netphase_core.study.document import to_document
from netphase_service.cli import main
from netphase_service.exports import paper
from netphase_service.settings import read_settings

BUILT_BY_USERS = ("CustomInput", "Forcing", "NetphaseError", "Study", "Style")


def lost(old, new, place=""):
    """What `old` promised and `new` does not keep. Only a table may grow, so a set of names is written as one."""
    if place.endswith("/required"):
        return [f"{place}: {name} is newly required" for name in new if name not in old]
    if old is None and "/json/" in place:  # a value that was unknown says nothing of its type
        return []
    if isinstance(old, dict) and isinstance(new, dict):
        gone = [f"{place}/{key} is gone" for key in old if key not in new]
        return gone + [loss for key in old if key in new for loss in lost(old[key], new[key], f"{place}/{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [loss for k, pair in enumerate(zip(old, new, strict=True)) for loss in lost(*pair, f"{place}/{k}")]
    return [] if old == new else [f"{place} was {old!r} and is {new!r}"]


def names(words):
    return dict.fromkeys(words, True)


def plain(value):
    if dataclasses.is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(entry) for entry in value]
    return value.item() if isinstance(value, np.generic) else value


def signature(function):
    given = inspect.signature(function).parameters.values()
    single = [p for p in given if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    return {
        "positions": {p.name: k for k, p in enumerate(single) if p.kind != p.KEYWORD_ONLY},
        "keywords": names("**" if p.kind == p.VAR_KEYWORD else p.name for p in given if p.kind != p.POSITIONAL_ONLY),
        "defaults": {p.name: plain(p.default) for p in single if p.default is not p.empty and _is_value(p.default)},
        "required": [p.name for p in single if p.default is p.empty],
    }


def _is_value(default):
    return dataclasses.is_dataclass(default) or isinstance(default, str | int | float | tuple | None)


def _class(kind):
    """Its public attributes, and those of the dataclasses that they hold."""
    hints = typing.get_type_hints(kind if dataclasses.is_dataclass(kind) else kind.__init__)
    found = {}
    for name in sorted({*hints, *vars(kind)} - {"return"}):
        if not name.startswith("_"):
            method, held = vars(kind).get(name), _held(hints.get(name))
            found[name] = signature(method) if inspect.isfunction(method) else _class(held) if held else {}
    return found


def _held(hint):
    return hint if dataclasses.is_dataclass(hint) else next(filter(None, map(_held, typing.get_args(hint))), None)


def python():
    def described(name, value):
        if inspect.isclass(value):
            return _class(value) | ({"()": signature(value)} if name in BUILT_BY_USERS else {})
        return signature(value) if callable(value) else plain(value)

    return {
        module.__name__: {name: described(name, getattr(module, name)) for name in module.__all__}
        for module in (npc, figures)
    }


class _Built(BaseException):
    pass


def _parser(*words):
    def caught(parser, *_):
        raise _Built(parser)

    try:
        with mock.patch.object(argparse.ArgumentParser, "parse_known_args", caught):
            main(list(words))
    except _Built as built:
        return built.args[0]


def flags():
    """Each command's arguments: how many values each takes, and which."""

    def described(parser):
        counts = {None: "1", 0: "0", "?": "01", "+": "12", "*": "012"}
        found, required, position = {}, [], 0
        for action in parser._actions:
            position += not action.option_strings
            spellings = action.option_strings or [f"argument {position}"]
            required += spellings[:1] if action.required else []
            takes = {"values": names(counts[action.nargs]), "choices": names(map(str, action.choices or ()))}
            found |= dict.fromkeys(spellings, takes)
        return found | {"required": required}

    overview = _parser("--help")
    commands = re.findall(r"^  (\w+) ", overview.description, re.MULTILINE)
    return {"": described(overview)} | {command: described(_parser(command)) for command in commands}


def _shape(value):
    """The keys and types of a JSON value, with the entries of a list merged into one."""
    if isinstance(value, dict):
        return {key: _shape(entry) for key, entry in value.items()}
    if isinstance(value, list):
        shapes = [shape for shape in map(_shape, value) if shape is not None]
        return {"[]": shapes[0]} if shapes else {}
    return {bool: "boolean", int: "number", float: "number", str: "text"}.get(type(value))


def answer(command, folder):
    """A command's exit status, its JSON's shape, and the arrays and columns of the files out.* that it writes."""
    brief = [dataclasses.replace(paper.EXPERIMENTS[0], periods=1)]
    with TemporaryDirectory() as copy, chdir(copy), mock.patch.object(paper, "EXPERIMENTS", brief):
        shutil.copytree(folder, copy, dirs_exist_ok=True)
        with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()):
            found = {"status": main([*command.split(), "--json"]), "json": _shape(json.loads(out.getvalue()))}
        if "out.npz" in command:
            with np.load("out.npz") as arrays:
                found["npz"] = names(arrays.files)
        if "out.csv" in command:
            header = Path("out.csv").read_text(encoding="utf-8-sig").partition("\n")[0]
            found["csv"] = {label: k for k, label in enumerate(header.split(","))}
    return found


def view_options():
    """The keys of a link's `view` that the page has a field for."""
    page = Page({"study": to_document(npc.load("ring"))})
    return {field.at[1] for field in all_fields(page) if field.at[0] == "view"}


def settings(environment):
    found = vars(read_settings(environment))
    return {f"NETPHASE_{name.upper()}": str(value) for name, value in found.items()}
