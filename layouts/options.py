"""An analysis's fields and plots, from its entry in the core's table."""

import math
from typing import Any

from dash.development.base_component import Component

from layouts.fields import Field, Kind
from layouts.panels import plot
from layouts.state import Page
from netphase_core.analyses import analysis_named
from netphase_core.analyses.base.options import Option
from netphase_core.figures.plots import figures_of

_KINDS: dict[str, Kind] = {
    "number": "number",
    "whole": "whole",
    "text": "text",
    "choice": "select",
    "switch": "buttons",
}


def view_key(name: str, option: str) -> str:
    return f"{name}_{option}"


def option_fields(name: str, page: Page) -> list[Field]:
    return [_field(name, option, page) for option in analysis_named(name).controls]


def _field(name: str, option: Option, page: Page) -> Field:
    key = view_key(name, option.name)
    # What depends on the study or on the result; an option that only redraws has nothing to offer before that.
    offer = page.at("facts", key, default={"applies": not option.redraws})
    choices: dict[Any, str] = {False: "Off", True: "On"} if option.kind == "switch" else {c: c for c in option.choices}
    whole = option.kind == "whole"
    return Field(
        f"{name}-{option.name}",
        option.label,
        ("view", key),
        _KINDS[option.kind],
        default=offer.get("stand_in") if option.default is None else option.default,
        choices=choices or dict(offer.get("choices", ())),
        above=0 if option.positive else -math.inf,
        least=option.least if whole else -math.inf,
        most=option.most if whole else math.inf,
        clears=[("view", view_key(name, other)) for other in option.clears],
        hint=option.hint,
        symbol=option.symbol,
        placeholder=option.placeholder,
        style="" if option.kind in ("choice", "switch") else "short",
        hidden=not offer["applies"],
    )


def plot_cards(name: str, *on_the_first: Component) -> list[Component]:
    return [
        plot(each.name, each.title, each.hint, *(() if k else on_the_first), symbol=each.symbol)
        for k, each in enumerate(figures_of(name).plots)
    ]
