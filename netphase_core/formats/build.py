"""Builds a study of like elements from a model and a coupling."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from netphase_core.folders import user_path
from netphase_core.formats.cells import with_cells
from netphase_core.formats.disk import named, read_path
from netphase_core.formats.networks import read_coupling
from netphase_core.formats.networks.objects import from_object
from netphase_core.formats.networks.result import CouplingFile, checked_options
from netphase_core.study import fields
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Study


def network(
    coupling: Any = None,
    *,
    model: str | Study | None = None,
    equations: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    initial: Mapping[str, Any] | None = None,
    angles: Sequence[str] = (),
    terms: str | Mapping[str, str] = "diffusive",
    variable: str | None = None,
    coupling_parameters: Mapping[str, float] | None = None,
    scale: float = 1.0,
    origin: Mapping[str, Any] | None = None,
    forcing: Mapping[str, Any] | None = None,
    title: str = "",
    options: Mapping[str, Any] | None = None,
) -> Study:
    """A study of one group, with a library `model` (FitzHugh-Nagumo unless said) or its own `equations`.

    `model` may also be the study of one cell, such as `load("clock.xml")`, which is then copied.

    `coupling` is a matrix whose rows are targets (dense or SciPy sparse), a networkx graph, or the path of a coupling
    file; without it the study has one element. `terms` is a library coupling, which acts on `variable`, or a table like
    `{"v": "v_j - v_i"}`. `options` say how to read the coupling. The other arguments are the study file's keys.
    """
    links = None if coupling is None else _links(coupling, options or {})
    group = {
        "size": links.size if links else 1,
        "model": "fitzhugh-nagumo" if model is None and equations is None else model,
        "equations": equations,
        "parameters": parameters,
        "initial": initial,
        "angles": angles if np.size(angles) else None,
        "labels": links.labels if links else None,
    }
    kind = "model" if isinstance(terms, str) else "terms"
    table = {kind: terms, "variable": variable, "parameters": coupling_parameters, "scale": scale}
    couplings = [{**table, "edges": ()}] if links else []
    cycle = None if origin is None else {"origin": origin}
    study = with_cells(
        {"title": title or None, "group": [group], "coupling": couplings, "cycle": cycle, "forcing": forcing}
    )
    if links:
        linked = replace(study.couplings[0], sources=links.sources, targets=links.targets, weights=links.weights)
        study = replace(study, couplings=(linked,), notes=(*links.notes, *study.notes))
        resolve(study)
    return study


def _links(coupling: Any, options: Mapping[str, Any]) -> CouplingFile:
    if isinstance(coupling, CouplingFile):
        return coupling
    if isinstance(coupling, str | os.PathLike):
        path = user_path(coupling)
        data = read_path(path)
        with named(path.name):
            return read_coupling(data, path.name, checked_options(options))
    with fields.located("coupling"):
        return from_object(coupling, checked_options(options))
