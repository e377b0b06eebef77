"""The command of each analysis in the core's table."""

import argparse
from contextlib import ExitStack
from functools import cache
from typing import Any

from netphase_core import NetphaseError
from netphase_core.analyses import analysis_named
from netphase_core.analyses.base.entry import Analysis, Listing, Notes, Paragraph, Setup
from netphase_core.analyses.base.options import Option
from netphase_core.analyses.base.points import MapPoints
from netphase_core.expression.numbers import read_number
from netphase_core.study.settings import forcing_table
from netphase_service.cli import computing, options, saving, terminal
from netphase_service.exports import files

_METHOD = Option("method", "text", "", "The design to play.", "phase")
_PREFIX = "option_"  # keeps an option such as `power` apart from the forcing's flag


def add_arguments(parser: argparse.ArgumentParser) -> None:
    analysis, add = analysis_named(parser.get_default("command")), parser.add_argument
    options.add_study(parser)
    for option in (*analysis.options, _METHOD) if analysis.needs == "input" else analysis.options:
        if option.flag is not None:
            add(option.flag or f"--{option.name.replace('_', '-')}", dest=_PREFIX + option.name, **_described(option))
    if analysis.reads_forcing:
        options.add_forcing(parser)
    text = "also write the data (.csv, .npz, .mat) or the figure (.html); may be repeated"
    kinds = saving.destination(*files.FORMATS, "html")
    add("--out", type=kinds, action="append", default=[], metavar="FILE", help=text)
    add("--no-cache", action="store_true", help="run in this one process, and keep nothing")


def _described(option: Option) -> dict[str, Any]:
    hint = option.hint.replace("%", "%%")
    if option.kind == "switch":
        return {"action": "store_true", "help": hint}
    read = option.checked if option.positive else read_number if option.kind == "number" else option.read
    return {
        "type": options.whole(option.least, option.most) if option.kind == "whole" else options.argument_type(read),
        "metavar": None if option.choices else "N" if option.kind == "whole" else option.name.upper(),
        "choices": option.choices or None,
        "default": option.default,
        "required": option.required,
        "nargs": "+" if option.words else None,
        "action": ("extend" if option.words else "append") if option.repeats else "store",
        "help": hint if option.default is None else f"{hint} Default: %(default)s.",
    }


def run(arguments: argparse.Namespace) -> terminal.Output:
    name, analysis = arguments.command, analysis_named(arguments.command)
    if analysis.needs == "input" and (arguments.periods is not None or arguments.start is not None):
        message = "A map chooses its own starts and lengths of run. Use --max-periods to limit them."
        raise NetphaseError("input", message)
    saving.spare_input(arguments.study, *arguments.out)
    study = options.open_study(arguments)
    with ExitStack() as stack:
        setup = Setup(
            options.with_forcing(study, arguments) if analysis.reads_forcing else study,
            {each.name: getattr(arguments, _PREFIX + each.name, each.default) for each in analysis.options},
            getattr(arguments, _PREFIX + _METHOD.name, _METHOD.default),
            lambda study, isf: computing.reduce(study, arguments, modes=int(isf)),
            stack.enter_context(terminal.progress(name)),
            None if arguments.no_cache else _pool_at_first_use(stack),
        )
        result = analysis.run(setup)
    for path in arguments.out:
        if path.suffix.lower() == ".html":
            saving.write(path, _figure(name, result, setup))
        else:
            saving.write_table(path, analysis.table(result, setup))
    return _json(analysis, result, setup) if arguments.json else _text(analysis, result, setup)


def _pool_at_first_use(stack: ExitStack) -> MapPoints:
    from netphase_service.jobs.points import parallel_points

    pool = cache(lambda: stack.enter_context(parallel_points()))
    return lambda function, shared, items: pool()(function, shared, items)


def _figure(name: str, result: Any, setup: Setup) -> bytes:
    from netphase_core.figures import CONFIG  # brings in plotly
    from netphase_core.figures.plots import figures_of

    return str(figures_of(name).draw(result, setup).to_html(config=CONFIG, default_height="94vh")).encode()


def _notes(analysis: Analysis[Any], result: Any, setup: Setup) -> list[str]:
    notes = () if analysis.needs == "study" else setup.reduction.notes
    notes += setup.waveform.notes if analysis.needs == "input" else ()
    return list(dict.fromkeys([*notes, *result.notes]))


def _json(analysis: Analysis[Any], result: Any, setup: Setup) -> terminal.Json:
    study = setup.study
    about = computing.study_json(study) if analysis.needs == "study" else computing.rhythm_json(study, setup.reduction)
    if analysis.needs == "input":
        waveform = setup.waveform
        about |= {"method": waveform.method, "forcing": forcing_table(waveform.forcing), "driven": waveform.variables}
    return about | analysis.json(result, setup) | {"notes": _notes(analysis, result, setup)}


def _text(analysis: Analysis[Any], result: Any, setup: Setup) -> str:
    own = analysis.printed(result, setup) if analysis.printed else analysis.summary(result, False).paragraphs()
    said = {text for paragraph in own if isinstance(paragraph, Notes) for text in paragraph.texts}
    notes = Notes([note for note in _notes(analysis, result, setup) if note not in said])
    title = getattr(result, "study", setup.study).title  # a result may be of a study that was made for it
    return terminal.paragraphs(title, *map(_paragraph, [*own, notes]))


def _paragraph(paragraph: Paragraph) -> str:
    match paragraph:
        case Listing(rows, header, footer):
            return f"{terminal.table(rows, header)}\n{footer}".rstrip("\n")
        case Notes(texts, label):
            return terminal.notes(texts, label)
    return paragraph
