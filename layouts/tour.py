"""The guided tour. Each stop sets up an ordinary study and says what to look at."""

from dataclasses import dataclass, replace

from layouts.state import Json
from netphase_core.formats.load import load
from netphase_core.study.schema import Study


@dataclass(frozen=True)
class Stop:
    title: str
    text: str
    preset: str
    view: Json
    power: float | None = None

    def study(self) -> Study:
        study = load(self.preset)
        return replace(study, forcing=replace(study.forcing, power=self.power or study.forcing.power))


STOPS = (
    Stop(
        "What is a phase?",
        "A pulse runs round this ring, again and again. Twenty numbers are changing, yet one tells you them all: "
        "how far round the cycle the network is. That is its phase θ, the amber line in the plots.",
        "ring",
        {"step": "rhythm"},
    ),
    Stop(
        "A kick shifts the phase",
        "Kick one element and the pulse recovers its shape, but a little early or late. The phase sensitivity "
        "function (PSF) says by how much. Drag the kick's size: small kicks land on the curve, large ones leave it.",
        "ring",
        {"step": "sensitivity", "elements": [1], "kick_round": True},
    ),
    Stop(
        "Many small kicks lock it",
        "A periodic input kicks in every cycle. Γ adds the kicks up: where it falls through zero, the network is held "
        "in step with the input. An input shaped after the PSF makes that slope steeper than any sine wave can.",
        "ring",
        {"step": "design", "methods": ["sinusoid", "phase"]},
        0.001,
    ),
    Stop(
        "A weak input does as promised",
        "Now the full network is driven. Its phase (solid) follows the prediction (dotted) to the target, and the "
        "designed input gets there sooner than the sine wave.",
        "ring",
        {"step": "lock", "methods": ["sinusoid", "phase"]},
        0.001,
    ),
    Stop(
        "The phase is not everything",
        "This random network recovers its shape slowly. A kick also throws it off its cycle, by an amount that the "
        "amplitude sensitivity function (ISF) gives. Off the cycle, the PSF no longer holds.",
        "random",
        {"step": "sensitivity", "elements": [1, 2, 3]},
    ),
    Stop(
        "Why the strongest input misses",
        "The phase-only design ignores the amplitude. At this power it drives the network far off its cycle, where "
        "the PSF that it was built from is wrong. The prediction reaches the target; the real network does not. "
        "It only seems to settle near 1.1: launch 1000 periods, and it moves on to lock at 1.56.",
        "random",
        {"step": "lock", "methods": ["phase"]},
    ),
    Stop(
        "Two ways to hit the target",
        "The penalty design pushes only where the ISF is small, and the feedback pulls the network back to its cycle. "
        "Both reach the target, but see what the feedback costs under Power applied.",
        "random",
        {"step": "lock", "methods": ["phase", "penalty", "feedback"]},
    ),
)
