"""What the page reads off a study before anything is computed."""

from bisect import bisect_right
from collections.abc import Collection, Iterable

from layouts.state import Page
from netphase_core.control.methods import TABLE, default_methods
from netphase_core.study.elements import first_elements
from netphase_core.study.labels import authors_name
from netphase_core.study.library import MODELS
from netphase_core.study.schema import Study
from netphase_service.jobs.reductions import is_large

_LONGEST_BUTTON = 20  # characters


def locate(study: Study, element: int) -> tuple[int, int]:
    """An element's group and its place there, both from 0."""
    starts = first_elements(study)
    group = bisect_right(starts, element) - 1
    return group, element - starts[group]


def usual_methods(study: Study) -> list[str]:
    """A large network's ISF takes long."""
    return [name for name in default_methods() if not (TABLE[name].needs_isf and is_large(study))]


def chosen_methods(page: Page) -> list[str]:
    return page.view.among("methods", list(TABLE)) or usual_methods(page.study)


def model_to_generate(study: Study) -> str:
    """The paper's cells oscillate only through their own links, so new links get the library's cells instead."""
    key = "fitzhugh-nagumo"
    return key if study.groups[0].equations.strip() == MODELS[key].equations.strip() else "open"


def labelled(study: Study, names: Iterable[str]) -> list[tuple[str, str]]:
    """Choices for a field, each with its authors' name where there is one."""
    return [(name, f"{name} ({theirs[:40]})" if (theirs := authors_name(study, name)) else name) for name in names]


def briefly_labelled(study: Study, names: Collection[str]) -> list[tuple[str, str]]:
    """Choices for buttons, which have room for one name: the authors', if those are short and all differ."""
    labels = [authors_name(study, name) or name for name in names]
    fit = len(set(labels)) == len(labels) and all(len(label) <= _LONGEST_BUTTON for label in labels)
    return [(name, label if fit else name) for name, label in zip(names, labels, strict=True)]


def tables(study: Study) -> dict[str, str]:
    """The titles of the tables that can be edited."""
    several = len(study.groups) > 1
    links = [f"Links: {c.source} → {c.target}" if several else "Links" for c in study.couplings]
    if len(links) > len(set(links)):
        links = [f"{title} ({k})" for k, title in enumerate(links, 1)]
    groups = {f"group-{k}": f"Elements: {g.name}" if several else "Elements" for k, g in enumerate(study.groups)}
    return {f"links-{k}": title for k, title in enumerate(links)} | groups
