"""The elements' numbers, which run from 1 through all groups, and lists of them as people write them."""

import re
from collections.abc import Iterable
from itertools import accumulate, groupby

from netphase_core.errors import NetphaseError
from netphase_core.study.fields import quoted
from netphase_core.study.schema import Study


def element_count(study: Study) -> int:
    return sum(group.size for group in study.groups)


def first_elements(study: Study) -> list[int]:
    """The number of each group's first element, and then one past the last element."""
    return list(accumulate((group.size for group in study.groups), initial=1))


def read_elements(text: str, size: int) -> list[int]:
    """The elements to drive, from `1, 2, 5`, `1-3`, `1 to 3` or `all`. The order stays, since weights follow it."""
    words = re.sub(r" ?(?:[-–−:]|\.\.|to) ?", "-", " ".join(text.lower().split()))
    chosen: dict[int, None] = {}
    for word in dict.fromkeys(re.findall(r"[^ ,;]+", words) or [text]):
        span = range(1, size + 1) if word == "all" else element_range(word)
        if not span:
            advice = "Write them like 1, 4 or 1-3, or write all."
            raise _refusal(f"{quoted(word)} is neither an element's number nor a rising range. {advice}")
        if span[0] < 1 or span[-1] > size:
            raise _refusal(f"There is no element {span[-1] if span[0] else 0}: they run from 1 to {size}.")
        if len(chosen) < size:
            chosen |= dict.fromkeys(span)
    return list(chosen)


def element_range(word: str) -> range:
    """The elements of `3` or `1-3`, and none for any other word."""
    ends = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", word)
    return range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else range(0)


def write_elements(elements: Iterable[int]) -> str:
    """Such as `1-4, 7, 8`, which `read_elements` reads back."""
    runs = [[element for _, element in run] for _, run in groupby(enumerate(elements), lambda each: each[1] - each[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 3 else ", ".join(map(str, run)) for run in runs)


def _refusal(message: str) -> NetphaseError:
    return NetphaseError("input", message, details={"key": "forcing.elements"})
