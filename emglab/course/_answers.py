"""What an exercise is made of: inputs drawn at random, and the answer that goes with them."""

from __future__ import annotations

import warnings
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

import numpy as np

from emglab._core.validate import check_integer
from emglab.recording import Recording

Inputs = dict[str, Any]
Draw = Callable[[np.random.Generator], Inputs]

TRIALS = 8  # how many sets of inputs a student's function is tried on
_FLOATING_POINT_DUST = 1e-9  # of the largest value: what is left of a zero after arithmetic


@dataclass(frozen=True)
class Answer:
    """The right answer for one set of inputs, and what to say about others.

    Attributes:
        right: A number, a word, an array or a recording, or a tuple or dict of those.
        hint: Said for a wrong answer that is none of the known mistakes.
        mistakes: For each common mistake, its hint and the value that it leads to.
        why: Said for a right answer: what to take away.
        rtol: The relative tolerance. The default lets three significant figures pass.
        atol: The absolute tolerance, in the answer's unit.
        also: What other sound methods give, such as an SD that divides by n − 1.
    """

    right: Any
    hint: str
    mistakes: Mapping[str, Any] = field(default_factory=dict)
    why: str = ""
    rtol: float = 0.005
    atol: float = 0.0
    also: Sequence[Any] = ()

    def accepts(self, got: Any) -> bool:
        return any(self.same(got, value) for value in (self.right, *self.also))

    def same(self, got: Any, wanted: Any) -> bool:
        if isinstance(wanted, str) or isinstance(got, str):
            return str(got).strip().lower() == str(wanted).lower()
        if isinstance(wanted, Mapping):
            fits = hasattr(got, "keys") and set(got.keys()) == set(wanted)
            return fits and all(self.same(got[key], wanted[key]) for key in wanted)
        ours, theirs = as_numbers(wanted), as_numbers(got)
        if ours is None or isinstance(wanted, tuple):  # parts of unlike kinds, sizes or lengths
            if not (np.iterable(got) and np.iterable(wanted)):
                return False
            got, wanted = list(got), list(wanted)
            return len(got) == len(wanted) and all(map(self.same, got, wanted))
        if theirs is None or theirs.shape != ours.shape:
            return False
        dust = _FLOATING_POINT_DUST * np.abs(ours[np.isfinite(ours)]).max(initial=0)
        return np.allclose(theirs, ours, self.rtol, self.atol + dust, equal_nan=True)


def as_numbers(value: Any) -> np.ndarray | None:
    """Return a value as an array without axes of length one, or None if it is not numbers."""
    try:
        array = np.asarray(value.data if isinstance(value, Recording) else value)
        return None if array.dtype.kind in "cSU" else array.astype(float).squeeze()
    except (TypeError, ValueError):
        return None


@dataclass(frozen=True)
class Exercise:
    """An exercise whose answer is a value, or else a function."""

    name: str
    draw: Draw
    solve: Callable[..., Answer]
    wants_function: bool

    def inputs(self, seed: int) -> Inputs:
        """Draw from a generator of the exercise's own, which nothing else can have advanced."""
        seed = check_integer("seed", seed, at_least=0)
        return self.draw(np.random.default_rng([seed, zlib.crc32(self.name.encode())]))

    def answer(self, *arguments: Any, **keywords: Any) -> Answer:
        with warnings.catch_warnings(action="ignore"):  # a mistake may well divide by zero
            return self.solve(*arguments, **keywords)


def function_exercise(draw: Draw) -> Callable[[Callable[..., Answer]], Exercise]:
    """Ask for a function. `draw(rng)` returns its arguments by name, in their order."""
    return lambda solve: Exercise(_name_of(solve), draw, solve, wants_function=True)


def value_exercise(draw: Draw = lambda rng: {}) -> Callable[[Callable[..., Answer]], Exercise]:
    """Ask for a value. The student sees what `draw(rng)` returns, but for names like `_this`."""
    return lambda solve: Exercise(_name_of(solve), draw, solve, wants_function=False)


def _name_of(solve: Callable[..., Answer]) -> str:
    return f"{solve.__module__.rpartition('.')[2]}.{solve.__name__}"


def look_up(package: str, exercise: str) -> Any:
    """Return what "lesson.exercise" names in `_exercises` or `_released`, or None."""
    lesson, _, name = exercise.partition(".")
    if not (lesson.isidentifier() and name.isidentifier()):
        return None
    try:
        return getattr(import_module(f"emglab.course.{package}.{lesson}"), name, None)
    except ModuleNotFoundError:
        return None
