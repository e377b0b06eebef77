"""The steps, in the order of their tabs."""

from layouts import design, explore, lock, rhythm, sensitivity
from layouts.fields import Field
from layouts.parts import Section
from layouts.state import Page

STEPS = {
    step.key: step
    for step in (
        rhythm.STEP,
        sensitivity.STEP,
        design.STEP,
        lock.STEP,
        explore.STEP,
    )
}
TABS = Field(
    "step",
    "Steps",
    ("view", "step"),
    "buttons",
    choices={key: step.title for key, step in STEPS.items()},
    style="steps unlabelled",
)


def step_on_view(page: Page) -> Section:
    return STEPS[TABS.value(page)]
