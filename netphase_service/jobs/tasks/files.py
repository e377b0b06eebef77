"""Reading users' files, which the pool's limits of time and memory must hold, and generating networks."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from netphase_core.formats.build import network
from netphase_core.formats.disk import same_name
from netphase_core.formats.load import read_file
from netphase_core.formats.networks.generators import generate
from netphase_core.formats.networks.result import CouplingFile, checked_options, counted
from netphase_core.formats.relink import with_links
from netphase_core.formats.samples import read_input
from netphase_core.study.frozen import frozen_notes
from netphase_core.study.library import MODELS
from netphase_core.study.parameter import numbered_groups, values_in
from netphase_core.study.schema import Study
from netphase_core.study.topologies import TOPOLOGIES
from netphase_core.study.values import with_values
from netphase_service.jobs.task import Context, Task


def read(payload: tuple[str, Mapping[str, bytes], Mapping[str, Any]], context: Context) -> Study | CouplingFile:
    """One of several files, by its name. The reading has a reader's options, `as_network` and a named `set`."""
    name, files, reading = payload

    def beside(wanted: str) -> bytes | None:
        return None if (found := same_name(wanted, files)) is None else files[found]

    options = checked_options({key: value for key, value in reading.items() if key not in ("as_network", "set")})
    found = read_file(files[name], name, as_network=reading.get("as_network") is True, beside=beside, **options)
    if not isinstance(found, Study):
        return found
    study = with_values(found, [each for each in found.sets if each == reading.get("set")])
    # Only a parameter that has a value in the study can be edited, and `t` need not have one.
    groups = [replace(g, parameters=values_in(g, parsed, "parameter")) for g, parsed, _ in numbered_groups(study)]
    study = replace(study, groups=tuple(groups))
    return replace(study, notes=(*study.notes, *frozen_notes(study)))


def samples(payload: tuple[bytes, str], context: Context) -> object:
    return read_input(*payload)


def of_library_cells(links: CouplingFile, model: str = "fitzhugh-nagumo") -> Study:
    """The origin is set on the coupled variable, which makes it the driven one too."""
    return network(links, model=model, origin={"variable": MODELS[model].variable})


def generated(payload: tuple[Study, Mapping[str, Any]], context: Context) -> Study:
    """Of a `model` from the library, or with "open" of the study's own."""
    study, chosen = payload
    links = generate(chosen["kind"], chosen["size"], chosen["strength"], chosen["seed"])
    study = with_links(study, links) if chosen["model"] == "open" else of_library_cells(links, chosen["model"])
    return replace(study, title=f"{TOPOLOGIES[chosen['kind']]}, {counted(chosen['size'], 'element')}")


READ, READ_INPUT, GENERATED = (Task(function, quick=True) for function in (read, samples, generated))
