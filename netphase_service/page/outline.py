"""What the page needs to know about a study before anything is computed."""

from collections.abc import Collection, Iterable
from itertools import accumulate

import numpy as np

from netphase_core import METHODS
from netphase_core.control.methods import TABLE
from netphase_core.figures.positions import positions
from netphase_core.formats.networks.result import counted
from netphase_core.reduction.main_variables import main_variables
from netphase_core.study.labels import authors_name, element_labels
from netphase_core.study.library import MODELS
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Study
from netphase_service.page.request import Json, Request

_LARGE = 200  # state variables; past this the page computes an ISF only when asked to
_MOST_LINKS = 1200  # drawn; the strongest are kept
_LONGEST_BUTTON = 20  # characters
_CURRENTS = ("I", "i", "I_app", "Iapp", "iapp", "I_ext", "Iext", "I0")


def firsts(study: Study) -> list[int]:
    """The number of each group's first element, and then one past the last element."""
    return list(accumulate((group.size for group in study.groups), initial=1))


def is_large(study: Study) -> bool:
    equations = resolve(study).groups
    return sum(group.size * len(own.states) for group, own in zip(study.groups, equations, strict=True)) > _LARGE


def default_methods(study: Study) -> list[str]:
    """A large network's ISF takes long, and `penalty` needs it."""
    return [method for method in METHODS if method != "penalty" or not is_large(study)]


def chosen_methods(request: Request) -> list[str]:
    return request.view.among("methods", tuple(TABLE)) or default_methods(request.study)


def model_to_generate(study: Study) -> str:
    """The paper's cells oscillate only through their own links, so new links get the library's cells instead."""
    key = "fitzhugh-nagumo"
    return key if study.groups[0].equations.strip() == MODELS[key].equations.strip() else "open"


def labelled(study: Study, names: Iterable[str]) -> list[list[str]]:
    """Choices for a control, each with its authors' name where there is one."""
    return [[name, f"{name} ({theirs[:40]})" if (theirs := authors_name(study, name)) else name] for name in names]


def briefly_labelled(study: Study, names: Collection[str]) -> list[list[str]]:
    """Choices for buttons, which have room for one name: the authors', if those are short and all differ."""
    labels = [authors_name(study, name) or name for name in names]
    fit = len(set(labels)) == len(labels) and all(len(label) <= _LONGEST_BUTTON for label in labels)
    return [[name, label if fit else name] for name, label in zip(names, labels, strict=True)]


def outline(study: Study) -> Json:
    starts = firsts(study)
    size = starts[-1] - 1
    first = {group.name: start for group, start in zip(study.groups, starts, strict=False)}
    rows = [
        np.column_stack(
            [np.full(len(c.weights), k), c.sources + first[c.source], c.targets + first[c.target], c.weights]
        )
        for k, c in enumerate(study.couplings)
    ]
    links = np.concatenate([np.empty((0, 4)), *rows])
    # Shuffled, so that of many equal weights an even sample is drawn.
    mixed = np.random.default_rng(0).permutation(len(links))
    drawn = links[np.sort(mixed[np.argsort(-np.abs(links[mixed, 3]), kind="stable")[:_MOST_LINKS]])]
    parameters = dict.fromkeys(name for group in study.groups for name in group.parameters)
    main = list(dict.fromkeys(main_variables(study)))
    caption = f"colour: {', '.join(main[:3])}"
    return {
        "size": size,
        "large": is_large(study),
        "summary": f"{counted(size, 'element')}, {counted(len(links), 'link')}",
        "caption": caption + (f"; {len(drawn):,} strongest links" if len(drawn) < len(links) else ""),
        "groups": [
            {"name": group.name, "size": group.size, "first": start, "parameters": list(group.parameters)}
            for group, start in zip(study.groups, starts, strict=False)
        ],
        "labels": list(element_labels(study)) or None,
        "links": [[int(k), int(source), int(target), weight] for k, source, target, weight in drawn.tolist()],
        "positions": positions(size, links[:, 1:3].astype(np.int64) - 1).round(3).tolist(),
        "parameters": labelled(study, sorted(parameters, key=lambda name: name not in _CURRENTS)),
        "model": model_to_generate(study),
        "coupled": bool(study.couplings),
        "tables": _tables(study),
        "methods": default_methods(study),
    }


def _tables(study: Study) -> list[list[str]]:
    """The tables that can be edited, as (key, title)."""
    several = len(study.groups) > 1
    links = [
        [f"links-{k}", f"Links: {c.source} → {c.target}" if several else "Links"] for k, c in enumerate(study.couplings)
    ]
    if len(links) > len({title for _, title in links}):
        links = [[key, f"{title} ({k})"] for k, (key, title) in enumerate(links, 1)]
    groups = [[f"group-{k}", f"Elements: {g.name}" if several else "Elements"] for k, g in enumerate(study.groups)]
    return links + groups
