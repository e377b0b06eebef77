"""What an uploaded file holds: a look at it, and the study that it makes."""

import base64
from dataclasses import dataclass, field, replace

import numpy as np

from netphase_core.formats.build import network
from netphase_core.formats.networks.result import CouplingFile, counted
from netphase_core.formats.relink import with_links
from netphase_core.study import fields
from netphase_core.study.library import MODELS
from netphase_core.study.limits import MAX_FILE_BYTES
from netphase_core.study.parameter import numbered_groups, values_in
from netphase_core.study.schema import Study
from netphase_service.page.request import Request, Values

Found = Study | CouplingFile
_CORNER = 8  # rows and columns shown


@dataclass(frozen=True)
class Preview:
    summary: str
    notes: tuple[str, ...] = ()
    equations: str = ""
    labels: list[str] = field(default_factory=list)
    corner: list[list[float]] = field(default_factory=list)
    sets: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()


def content(upload: Values) -> bytes:
    try:
        return base64.b64decode(upload.text("content", longest=2 * MAX_FILE_BYTES), validate=True)
    except ValueError:
        raise fields.fault("upload", "The file did not arrive whole. Choose it again.") from None


def with_time_shown(study: Study) -> Study:
    """Only a parameter that has a value in the study has a slider and a box, and `t` need not have one."""
    groups = [replace(g, parameters=values_in(g, parsed, "parameter")) for g, parsed, _ in numbered_groups(study)]
    return replace(study, groups=tuple(groups))


def preview(found: Found) -> Preview:
    if isinstance(found, Study):
        size, links = sum(group.size for group in found.groups), sum(len(c.weights) for c in found.couplings)
        summary = f"{found.title or 'A study'}: {counted(size, 'element')}, {counted(links, 'link')}."
        equations = "\n\n".join(group.equations.strip() for group in found.groups)[:1500]
        return Preview(summary, found.notes, equations, sets=tuple(found.sets))
    shown = min(found.size, _CORNER)
    inside = (found.sources < shown) & (found.targets < shown)
    corner = np.zeros((shown, shown))
    corner[found.targets[inside], found.sources[inside]] = found.weights[inside]
    labels = [f"{k} {label[:16]}".strip() for k, label in enumerate(found.labels[:shown] or [""] * shown, 1)]
    part = f" The first {shown} are shown." * (shown < found.size)
    return Preview(found.notes[0] + part, found.notes[1:], labels=labels, corner=corner.tolist(), unused=found.unused)


def of_library_cells(links: CouplingFile, model: str = "fitzhugh-nagumo") -> Study:
    """The origin is set on the coupled variable, which makes it the driven one too."""
    return network(links, model=model, origin={"variable": MODELS[model].variable})


def opened(found: Found, request: Request) -> Study:
    """Links alone are given to the model that is open, or with `fresh` to FitzHugh-Nagumo cells."""
    if isinstance(found, Study):
        return found
    study = of_library_cells(found) if request.args.raw("fresh") is True else with_links(request.study, found)
    return replace(study, title=request.temp.table("upload").text("name", longest=1000))
