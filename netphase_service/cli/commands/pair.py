"""Links two copies of the network, and compares the phase differences that H predicts with a simulation."""

import argparse

import netphase_core as npc
from netphase_core.study.labels import element_labels, numbered
from netphase_core.study.limits import MAX_PERIODS
from netphase_core.tables import summary
from netphase_service.cli import computing, exploring, options, terminal
from netphase_service.exports import maps


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_study(parser)
    add = parser.add_argument
    add("--links", nargs="+", default=["1"], metavar="A:B", help="element A of copy 1 acts on B of copy 2; 3 is 3:3")
    add("--back", nargs="+", metavar="A:B", help="from copy 2 to copy 1: the same unless given, or 'none'")
    add("--coupling", default="diffusive", choices=("diffusive", "linear", "sigmoidal"), help="default: diffusive")
    add("--variable", metavar="NAME", help="that the coupling acts on (default: the driven one)")
    add(
        "--term", action="append", type=options.term, metavar="KEY=TEXT", help='in place of those two, as "v=v_j - v_i"'
    )
    add("--strength", type=options.number, metavar="EPSILON", help="each link's weight (default: a weak one)")
    add("--starts", type=options.whole(1, 1024), default=12, metavar="N", help="how many runs (default: 12)")
    add("--periods", type=options.whole(1, MAX_PERIODS), metavar="N", help="of each run (default: enough to settle)")
    exploring.add_output(parser)


def run(arguments: argparse.Namespace) -> terminal.Output:
    from netphase_core.analyses.weak_coupling.copies import read_links

    links = read_links(" ".join(arguments.links))
    back = links if arguments.back is None else read_links(" ".join(arguments.back))
    reduction = computing.reduce(exploring.open_study(arguments), arguments, modes=0)
    with exploring.running("pair", arguments) as how:
        how |= {key: getattr(arguments, key) for key in ("variable", "strength", "starts", "periods")}
        result = npc.pair(reduction, links, back=back, terms=dict(arguments.term or ()) or arguments.coupling, **how)
    exploring.write(arguments, "pair", result, maps.pair)
    terms = dict(result.study.couplings[-1].terms)
    if arguments.json:
        curves = {key: getattr(result, key) for key in ("strength", "phi", "h12", "h21", "drift", "slope_uncertainty")}
        wires = {"links": links, "back": back, "terms": terms}
        return exploring.about(reduction, result) | wires | curves | exploring.runs_json(result.basins)
    labels = element_labels(reduction.study)
    facts = [
        [name, summary.listed([f"{numbered(labels, a)}:{numbered(labels, b)}" for a, b in way]) or "none"]
        for name, way in (("copy 1 to 2", links), ("copy 2 to 1", back))
    ]
    facts += [[f"term of {key}", text] for key, text in terms.items()] + [["strength", f"{result.strength:g}"]]
    return terminal.paragraphs(
        result.study.title,
        terminal.table(facts, header=False),
        terminal.table(maps.ends(result.basins, result.slope_uncertainty)),
        maps.agreement(result.basins),
        terminal.notes(exploring.notes(reduction, result)),
    )
