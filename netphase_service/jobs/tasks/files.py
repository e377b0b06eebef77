"""Reading uploads, generating networks, and writing the downloads that need computing."""

from dataclasses import replace

from netphase_core.control.methods import TABLE
from netphase_core.formats.disk import same_name
from netphase_core.formats.load import read_file
from netphase_core.formats.networks.generators import generate
from netphase_core.formats.networks.result import checked_options, counted
from netphase_core.formats.relink import with_links
from netphase_core.study.frozen import frozen_notes
from netphase_core.study.library import MODELS
from netphase_core.study.limits import MAX_ELEMENTS
from netphase_core.study.schema import Study
from netphase_core.study.topologies import TOPOLOGIES
from netphase_core.study.values import with_values
from netphase_core.tables.data import labelled
from netphase_service.exports import tables
from netphase_service.exports.report import report as write_report
from netphase_service.jobs.task import Context
from netphase_service.jobs.tasks.design import designs
from netphase_service.jobs.tasks.lock import run_all
from netphase_service.page.outline import model_to_generate
from netphase_service.page.plots import saved
from netphase_service.page.request import Json, Request
from netphase_service.page.uploads import content, of_library_cells, with_time_shown


def read(payload: Json, context: Context) -> object:
    """The study or the coupling in an uploaded file."""
    temp = Request(payload).temp
    upload, reading = temp.table("upload"), temp.table("reading")
    others = {each.text("name", longest=1000): each for each in upload.tables("beside")}

    def beside(name: str) -> bytes | None:
        return None if (found := same_name(name, others)) is None else content(others[found])

    options = checked_options({key: value for key, value in reading.given.items() if key not in ("as_network", "set")})
    name, as_network = upload.text("name", longest=1000), reading.raw("as_network") is True
    found = read_file(content(upload), name, as_network=as_network, beside=beside, **options)
    if not isinstance(found, Study):
        return found
    study = with_time_shown(with_values(found, reading.among("set", list(found.sets))))
    return replace(study, notes=(*study.notes, *frozen_notes(study)))


def generated(payload: Json, context: Context) -> Study:
    request = Request(payload)
    form = request.local.table("generate")
    kind, size = form.choice("kind", TOPOLOGIES), form.whole("size", 1, MAX_ELEMENTS)
    links = generate(kind, size, form.number("strength"), form.whole("seed", 0, 2**32 - 1))
    model = form.choice("model", ["open", *MODELS], model_to_generate(request.study))
    study = with_links(request.study, links) if model == "open" else of_library_cells(links, model)
    return replace(study, title=f"{TOPOLOGIES[kind]}, {counted(size, 'element')}")


def signal(payload: Json, context: Context) -> Json:
    request = Request(payload)
    form = request.local.table("signal")
    method, kind = form.choice("method", tuple(TABLE)), form.choice("format", ("csv", "npz", "mat"))
    made = designs(Request({**payload, "view": {**request.view.given, "methods": [method]}}), context)
    if made.refusals:
        raise made.refusals[method]
    rate = form.number("rate") if "rate" in form else None
    table = tables.signal(made.waveforms[0], rate=rate, periods=form.whole("periods", 1, 100_000))
    return saved(f"signal-{method}", labelled(table, request.study), kind)


def report(payload: Json, context: Context) -> bytes:
    request = Request(payload)
    made = designs(request, context)
    runs = run_all(made, context)["runs"] if made.waveforms else []
    return write_report(made.reduction, made.waveforms, runs, study=request.study).encode()
