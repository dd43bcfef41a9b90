"""Small goals that a visitor meets by moving a few controls, and the card that shows them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import traitlets

from emglab.ui._kit.web import web_file
from emglab.ui._kit.widget import WebWidget


@dataclass(frozen=True, kw_only=True)
class Challenge:
    """One goal of a dashboard.

    Args:
        goal: What to achieve, in a sentence or two that name a figure on the page.
        met: Is given the panel after each drawing, and tells whether the goal is met.
        why: The explanation, which appears once it is met.
        controls: The controls to offer in the simple view; the panel's main ones by default.
        start: Settings that set the scene. Those outside `controls` must stay as they are.
        answer: Settings that meet the goal, with which a test proves that it can be met.
    """

    goal: str
    met: Callable[[Any], object]
    why: str
    controls: Sequence[str] = ()
    start: Mapping[str, Any] = field(default_factory=dict)
    answer: Mapping[str, Any] = field(default_factory=dict)


class ChallengeCard(WebWidget):
    """A button for each challenge, and the goal of the chosen one. A met goal keeps its tick."""

    _esm = web_file("listen.js", "add.js", "card.js", "challenges.js")
    state = traitlets.Dict().tag(sync=True)

    def show(self, challenges: Sequence[Challenge], chosen: int, *, met: bool, fair: bool) -> None:
        """Show the verdict. It is not `fair` if the scene that the challenge set has changed."""
        done = self.state.get("done", [False] * len(challenges))
        changed = (
            f"The settings of this challenge have changed. Press {chosen + 1} to restore them."
        )
        self.state = {
            "chosen": chosen,
            "done": [was or (met and index == chosen) for index, was in enumerate(done)],
            "goal": challenges[chosen].goal,
            "met": met,
            "verdict": challenges[chosen].why if met else "" if fair else changed,
        }
