"""Checks that copies of the lessons in students' hands still call, and today's lessons do not.

A module per lesson, and a function per exercise that takes the answer and returns `Expect`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from emglab.course._answers import Answer


@dataclass(frozen=True)
class Expect:
    """What the student gave, `got`, beside the parts of the `Answer` that it should match."""

    got: Any
    right: Any
    hint: str
    mistakes: Mapping[str, Any] = field(default_factory=dict)
    why: str = ""
    rtol: float = 1e-3
    atol: float = 0.0

    @property
    def answer(self) -> Answer:
        return Answer(self.right, self.hint, self.mistakes, self.why, self.rtol, self.atol)
