"""Which settings a saved page can offer, when there is room for only so many states."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

_FEWEST_COMBINED = 6  # steps of a slider: with fewer, it is better to move one at a time
_FEWEST_ALONE = 3
_LONGEST_WHOLE_MENU = 16


@dataclass(frozen=True)
class Axis:
    """The values of one control, in order."""

    name: str
    values: Sequence[Any]
    needed: Sequence[Any]  # those that stay however coarse it gets; the first is where it starts
    sliding: bool
    hidden: bool  # until another control brings it out
    combined: bool = True  # moves freely with the others, and not only alone

    def coarser(self, most: int) -> Axis:
        """Keep about `most` values, evenly spread. A menu keeps all, unless it is very long."""
        if not self.sliding:
            most = max(most, _LONGEST_WHOLE_MENU)
        last = len(self.values) - 1
        stride = max(1, math.ceil(last / (most - 1)))
        kept = {*range(0, last, stride), last, *map(self.values.index, self.needed)}
        return replace(self, values=[self.values[index] for index in sorted(kept)])


def plan(axes: Sequence[Axis], most_states: float) -> list[Axis]:
    """Return the freest and then the finest axes that fit, or else the smallest that there are.

    The freest have every combination. Next, menus combine and sliders move one at a time. Last,
    every control moves alone.
    """
    menus = [replace(axis, combined=not (axis.sliding or axis.hidden)) for axis in axes]
    alone = [
        replace(axis, combined=False, values=axis.needed[:1], needed=axis.needed[:1])
        if axis.hidden
        else replace(axis, combined=False)
        for axis in axes
    ]
    ways = [(menus, _FEWEST_COMBINED), (alone, _FEWEST_ALONE)]
    if not any(axis.hidden for axis in axes):
        ways.insert(0, (list(axes), _FEWEST_COMBINED))
    longest = max([_FEWEST_COMBINED, *(len(axis.values) for axis in axes)])
    for way, fewest in ways:
        for most in np.unique(np.geomspace(fewest, longest, 40).round().astype(int))[::-1]:
            chosen = [axis.coarser(int(most)) for axis in way]
            if count(chosen) <= most_states:
                return chosen
    return chosen


def count(axes: Sequence[Axis]) -> int:
    """Return the number of states. Hidden controls are taken to appear one at a time."""
    alone = [axis for axis in axes if not axis.combined]
    shown = sum(len(axis.values) - 1 for axis in alone if not axis.hidden)
    hidden = max((len(axis.values) - 1 for axis in alone if axis.hidden), default=0)
    return math.prod(len(axis.values) for axis in axes if axis.combined) * (1 + shown + hidden)
