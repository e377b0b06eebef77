"""What an analysis declares. Its command, its job, its files and its controls follow from that."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, Literal, TypeVar

from netphase_core.analyses.base.options import Offer, Option
from netphase_core.analyses.base.points import MapPoints
from netphase_core.control.design import design
from netphase_core.control.methods import method_named
from netphase_core.control.waveform import Waveform
from netphase_core.progress import Progress, saying
from netphase_core.reduction.result import Reduction
from netphase_core.study.schema import Study
from netphase_core.tables.data import Table
from netphase_core.tables.summary import Rows

Result = TypeVar("Result")  # a dataclass with `notes`
Json = dict[str, Any]


@dataclass(frozen=True)
class Question:
    study: Study
    values: Mapping[str, Any]  # of every option, by name


@dataclass(frozen=True)
class Setup(Question):
    """A question, with the caller's means of computing. The reduction and the input are made at their first use."""

    method: str  # of the input; or, where none is played, the option called "method"
    reduce: Callable[[Study, bool], Reduction]  # with the ISF, if that is needed
    progress: Progress
    map_points: MapPoints | None = None
    watch: Callable[[Any], None] | None = None

    @cached_property
    def reduction(self) -> Reduction:
        return self.reduce(self.study, method_named(self.method).needs_isf)

    @cached_property
    def waveform(self) -> Waveform:
        progress = saying(self.progress, 0.0, "Designing the input")
        return design(self.reduction, self.study.forcing, self.method, progress=progress)

    def keywords(self, *options: str) -> dict[str, Any]:
        """Those that every map takes, and the values of these options."""
        hooks = {"progress": self.progress, "watch": self.watch, "map_points": self.map_points}
        return hooks | {name: self.values[name] for name in options}


@dataclass(frozen=True)
class Listing:
    rows: Rows
    header: bool = True
    footer: str = ""


@dataclass(frozen=True)
class Notes:
    texts: Sequence[str]
    label: str = "Note"


Paragraph = str | Listing | Notes  # of what a command prints


@dataclass(frozen=True)
class Summary:
    sentences: Sequence[str]
    rows: Rows = field(default_factory=list)
    hints: Mapping[str, str] = field(default_factory=dict)  # by heading

    def paragraphs(self) -> list[Paragraph]:
        return [Listing(self.rows), *self.sentences] if self.rows else [*self.sentences]


@dataclass(frozen=True, kw_only=True)
class Analysis(Generic[Result]):
    title: str
    # Each includes those before it: the study alone, its reduction, its forcing, and an input designed for that.
    needs: Literal["study", "reduction", "forcing", "input"]
    options: tuple[Option, ...]
    run: Callable[[Setup], Result]
    table: Callable[[Result, Question], Table]
    summary: Callable[[Result, bool], Summary] = lambda result, running: Summary([])
    # For the command, which adds the title, the notes and what it knows of the study, the reduction and the input:
    json: Callable[[Any, Setup], Json] = lambda result, setup: asdict(result)
    printed: Callable[[Result, Setup], list[Paragraph]] | None = None  # in place of the summary
    # For the page:
    in_explore: bool = True
    invitation: str = ""
    formulas: str = ""  # Markdown with TeX
    offers: Callable[[Setup], Mapping[str, Offer]] = lambda setup: {}
    redraw_offers: Callable[[Result, Study], Mapping[str, Offer]] = lambda result, study: {}

    @property
    def reads_forcing(self) -> bool:
        return self.needs in ("forcing", "input")

    @property
    def controls(self) -> list[Option]:
        """The options as the page has them."""
        return [replace(option, **option.on_page) for option in self.options if option.label]

    def checked(self, given: Mapping[str, object]) -> dict[str, Any]:
        """Every option's value, from those that the page sent."""
        defaults = {option.name: option.default for option in self.options}
        return defaults | {option.name: option.checked(given.get(option.name)) for option in self.controls}
