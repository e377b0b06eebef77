"""`panel_callback` is `dash.callback` for a panel: it adds the status line, its buttons and the dcc.Interval.

The callback answers at once if its jobs are quick. Otherwise the Interval has it called again until they end.
Dash drops an answer that a newer call has overtaken.
"""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal

import orjson
from dash import ALL, Input, Output, Patch, State, callback, ctx, no_update

from callbacks.changes import merged, store
from callbacks.dependencies import inputs, states
from callbacks.jobs import Jobs, Unfinished
from callbacks.messages import refusal, say
from layouts.panels import BLANK, presses, status
from layouts.state import Json, Page
from netphase_service.jobs.reductions import is_large

Function = Callable[[Page, Jobs], Any]
Stores = Mapping[str, Input | State]

# What most panels read. With `cycle`, a panel waits until the rhythm has been found.
NETWORK: Stores = {"study": Input("network", "data")}
OF_NETWORK = {**NETWORK, **inputs("view", "look"), **states("facts"), "cycle": Input("cycle-panel", "data-state")}
OF_STUDY = OF_NETWORK | inputs("study")

_FIRST_WAIT = 0.5  # seconds; the Interval's calls do not wait
_BUSY = ("working", "growing")


@dataclass(frozen=True)
class Panel:
    name: str
    outputs: Sequence[Output]
    stores: Stores = field(default_factory=lambda: OF_NETWORK)  # what its page holds
    options: Sequence[str] = ()  # the keys of the view that its result depends on
    redraws: Sequence[str] = ()  # those that only change how the result is drawn
    # A launch is remembered: the panel goes on showing that result, and says when the settings have changed.
    starts: Literal["at once", "on launch", "on launch if large", "on each press"] = "at once"
    in_shell: bool = False  # it is there before the address has been read, and has nothing to do until then
    data: Mapping[str, Function] = field(default_factory=dict)  # for each plot, what gives the table to save


@dataclass(frozen=True)
class Answer:
    """What the browser keeps of the last call."""

    state: str = "new"
    digest: str = ""  # of all that it depended on
    words: str = ""
    fraction: float | None = None
    pressed: str = ""  # the button that started it
    polls: int = 0  # how often its job has been asked after


PANELS: dict[str, Panel] = {}


def panel_callback(name: str, *outputs: Output, **more: Any) -> Callable[[Function], Function]:
    """The function takes a `Page` and a `Jobs`, and returns a value for each output. `Panel` has the keywords."""
    panel = PANELS[name] = Panel(name, outputs, **more)
    poll, answer = {"type": "poll", "name": name}, f"{name}-answer"
    launched = inputs("launched") if "launch" in panel.starts else {}

    def register(function: Function) -> Function:
        @callback(
            output={
                "outputs": list(outputs),
                "state": Output(f"{name}-panel", "data-state", allow_duplicate=True),
                "status": Output(f"{name}-status", "children"),
                "polls": Output(poll, "max_intervals"),
                "pause": Output(poll, "interval"),
                "answer": Output(answer, "data"),
            },
            inputs={
                "given": {**panel.stores, **launched, **states("client"), "last": State(answer, "data")},
                "times": Input(presses(name, ALL), "n_clicks_timestamp"),
                "ticks": Input(poll, "n_intervals"),
            },
            prevent_initial_call=panel.in_shell or "initial_duplicate",
        )
        def update(given: Json, times: list[int | None], ticks: int | None) -> Json:
            # A press is told by its time, and not by what triggered this call, which may be a second try.
            page, buttons = Page(given), zip(times, ctx.args_grouping["times"], strict=True)
            time, what = max(((time or 0, button["id"]["what"]) for time, button in buttons), default=(0, ""))
            seen = page.table("last").number("time", 0)
            changes = _updated(panel, function, page, what if time > seen else "")
            changes["answer"]["time"] = max(time, seen)
            if changes["answer"]["state"] not in _BUSY:
                return changes | {"polls": no_update, "pause": no_update}
            return changes | {"polls": (ticks or 0) + 1, "pause": _pause_ms(changes["answer"]["polls"])}

        return function

    return register


def _pause_ms(polls: int) -> int:
    """A job that has taken long is asked after less often. On a busy server, polls take the cores from the jobs."""
    return min(max(200, 60 * polls), 1000)


def as_drawn(panel: Panel, page: Page) -> Page:
    """The page with the study and the options that the panel shows: if it waits for a launch, those of the last."""
    if not _is_manual(panel, page):
        return page
    launched = page.table("launched").table(panel.name)
    view = {**page.view.given, **launched.table("view").given}
    return Page({**page.given, "study": launched.raw("study", page.raw("study")), "view": view})


def _is_manual(panel: Panel, page: Page) -> bool:
    return "study" in page and "launch" in panel.starts and (panel.starts == "on launch" or is_large(page.study))


def _updated(panel: Panel, function: Function, page: Page, press: str) -> Json:
    name, question, manual = panel.name, _question(panel, page), _is_manual(panel, page)
    # A link that shows a run starts that run.
    linked = panel.starts == "on launch" and page.at("launched", "step", default=False) == page.at("view", "step")
    if manual and (press or linked):
        page = page.put(("launched", name), None if press == "cancel" else question)
        store(launched=merged(step=None, **{name: page.at("launched", name)}))
    answer, outputs = _answer(panel, function, as_drawn(panel, page), press, manual)
    if panel.starts == "on each press" and answer.state not in _BUSY:  # it has no result that a status could be of
        say(answer.words if answer.state == "failed" else "", error=True)
        answer = Answer("done")
    state, words = answer.state, answer.words
    if manual and state in ("done", "failed") and page.at("launched", name) != question:
        state, words = "outdated", "The settings have changed since this was computed."
    status_now = [state, words, answer.fraction]
    line: Any = status(name, words, answer.fraction)
    if state in _BUSY and page.at("last", "status", 0) in _BUSY:  # Cancel stays as it is, in case it is being pressed
        parts, line = line, Patch()
        line[0], line[2] = parts[0], parts[2]
    return {
        "outputs": [no_update for _ in panel.outputs] if outputs is None else list(outputs),
        "state": no_update if state == page.at("last", "status", 0) else state,
        "status": no_update if status_now == page.at("last", "status") else line,
        "answer": asdict(answer) | {"status": status_now},
    }


def _answer(panel: Panel, function: Function, page: Page, press: str, manual: bool) -> tuple[Answer, Any]:
    last = Answer(**{each.name: page.at("last", each.name, default=each.default) for each in fields(Answer)})
    digest, busy = _digest(panel, page), last.state in _BUSY
    is_poll = digest == last.digest and not press
    jobs = Jobs(page.text("client"), panel.name, wait=0 if is_poll else _FIRST_WAIT)
    if press == "cancel":
        jobs.cancel()
        return Answer("cancelled", digest, "Cancelled."), None
    if not (press or busy) and (is_poll or panel.starts == "on each press"):
        return last, None
    if manual and page.at("launched", panel.name) is None:
        jobs.cancel()
        blanks = {"figure": BLANK, "children": []}
        return Answer("empty", digest), [blanks.get(each.component_property, no_update) for each in panel.outputs]
    if ("study" in panel.stores and "study" not in page) or not (manual or page.raw("cycle") in (None, "new", "done")):
        jobs.cancel()
        return Answer("blocked"), None
    pressed = press or (last.pressed if busy else "")
    try:
        return Answer("done", digest), function(page.put(("pressed",), pressed), jobs)
    except Unfinished as unfinished:
        job, outputs = unfinished.status, unfinished.outputs
        if job.error:
            return Answer("failed", digest, job.message), outputs
        polls = page.table("last").whole("polls", 0, 10**9, 0) + 1 if is_poll else 0
        return Answer("growing" if outputs else "working", digest, job.message, job.fraction, pressed, polls), outputs
    except Exception as error:
        return Answer("failed", digest, refusal(error).message), None


def _question(panel: Panel, page: Page) -> Json:
    study = page.put(("study", "title"), None).raw("study")
    return {"study": study, "view": {key: page.at("view", key) for key in panel.options}}


def _digest(panel: Panel, page: Page) -> str:
    heard = {key for key, each in panel.stores.items() if isinstance(each, Input)}
    question = _question(panel, page)
    parts = {key: page.raw(key) for key in heard - {"cycle"}} | {key: question[key] for key in heard & {*question}}
    parts["redraws"] = [page.at("view", key) for key in panel.redraws]
    return hashlib.sha256(orjson.dumps(parts, option=orjson.OPT_SORT_KEYS)).hexdigest()[:16]
