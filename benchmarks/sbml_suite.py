"""Runs the SBML Test Suite's semantic cases through `trace`: python benchmarks/sbml_suite.py FOLDER [CASE ...]

FOLDER holds NNNNN-settings.txt, NNNNN-results.csv and NNNNN-sbml-*.xml, at any depth. The newest level of each case is
run. A case is wrong if it gives other numbers, and failed if it stops for a cause that is not a named refusal.
"""

import argparse
import csv
import sys
from collections import Counter
from pathlib import Path

import libsbml
import numpy as np

from netphase_core.analyses.trace import trace
from netphase_core.errors import NetphaseError
from netphase_core.formats.load import read_file
from netphase_core.formats.sbml.draft import Draft
from netphase_core.formats.sbml.quantities import declared, size_of


def read_settings(path):
    pairs = (line.partition(":") for line in path.read_text().splitlines())
    return {key.strip(): value.replace(",", " ").split() for key, _, value in pairs}


def columns(study, result, path, settings):
    """The values that the case asks for, with each species as an amount or a concentration."""
    found = {name: np.full(len(result.times), value) for name, value in study.groups[0].parameters.items()}
    traced = {**dict(zip(result.variables, result.states.T, strict=True)), **result.outputs}
    found |= {name.removesuffix("_1"): values for name, values in traced.items()}
    document = libsbml.readSBMLFromFile(str(path))
    model = document.getModel()
    draft = Draft(declared(model))
    for key in settings["variables"]:
        values = found[draft.names[key]]
        if (species := model.getSpecies(key)) is not None:
            size = found[draft.names[species.getCompartment()]]
            if size_of(species, model, draft):
                values = values * size if key in settings["amount"] else values
            elif key in settings["concentration"]:
                values = values / size
        yield key, values


def verdict(settings_path):
    """'matched', 'refused: FEATURE', 'failed' or 'wrong', and the details."""
    case, folder = settings_path.name[:5], settings_path.parent
    path = max(folder.glob(f"{case}-sbml-l?v?.xml"))
    settings = read_settings(settings_path)
    try:
        study = read_file(path.read_bytes(), path.name)
        result = trace(study, float(settings["duration"][0]), int(settings["steps"][0]) + 1)
    except NetphaseError as error:
        feature = error.details.get("feature")
        return f"refused: {feature}" if feature else "failed", error.message
    rows = [row for row in csv.reader((folder / f"{case}-results.csv").read_text().splitlines()) if row]
    table = np.array(rows[1:], dtype=float)
    expected = dict(zip((name.strip() for name in rows[0][1:]), table.T[1:], strict=True))
    tolerances = {"atol": float(settings["absolute"][0]), "rtol": float(settings["relative"][0])}
    for key, values in columns(study, result, path, settings):
        if not (close := np.isclose(values, expected[key], equal_nan=True, **tolerances)).all():
            k = np.argmin(close)
            return "wrong", f"{key} is {values[k]:.9g} at t = {result.times[k]:.9g}, not {expected[key][k]:.9g}"
    return "matched", ""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", nargs="*", type=int, help="only these")
    arguments = parser.parse_args()
    counts = Counter()
    for path in sorted(arguments.folder.rglob("[0-9][0-9][0-9][0-9][0-9]-settings.txt")):
        if not arguments.cases or int(path.name[:5]) in arguments.cases:
            outcome, details = verdict(path)
            counts[outcome] += 1
            if outcome in ("failed", "wrong"):
                print(path.name[:5], outcome, details, flush=True)
    for outcome in sorted({"matched", "failed", "wrong", *counts}):
        print(f"{counts[outcome]:5} {outcome}")
    return bool(counts["failed"] or counts["wrong"] or not counts)


if __name__ == "__main__":
    sys.exit(main())
