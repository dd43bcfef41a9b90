"""Checking an answer, and saying something useful when it is wrong."""

from __future__ import annotations

import copy
import dis
import inspect
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from html import escape
from types import SimpleNamespace
from typing import Any

import numpy as np

from emglab.course._answers import TRIALS, Answer, Exercise, as_numbers, look_up
from emglab.errors import InputError

Attempts = list[tuple[Any, Answer]]  # what the student gave, beside what was wanted

_SENSIBLE_ROUNDING = 0.02  # rounding that changes an answer by less than this share is accepted
_NEAR_MISS = 0.05  # a number that is wrong by less than this share may have been rounded early
_checking = ContextVar("checking", default=False)


@dataclass(frozen=True, repr=False)
class Feedback:
    """The outcome of a check: true if the answer is right. A notebook shows it as a sentence.

    Args:
        outcome: "Correct", "Not yet" or "Not tried yet".
        message: A hint, or what to take away from a right answer.

    >>> bool(Feedback("Not yet", "That is in volts."))
    False
    """

    outcome: str
    message: str

    def __bool__(self) -> bool:
        return self.outcome == "Correct"

    def require(self) -> Feedback:
        """Raise an AssertionError unless the answer is right, which withholds the marks.

        Returns:
            The same feedback.

        >>> Feedback("Correct", "").require()
        Correct.
        """
        if not self:
            raise AssertionError(repr(self))
        return self

    def __repr__(self) -> str:
        return f"{self.outcome}. {self.message}".strip()

    def _repr_html_(self) -> str:
        looks = {"Correct": ("✓", "#009E73"), "Not yet": ("✗", "#D55E00")}
        sign, colour = looks.get(self.outcome, ("○", "#8B95A1"))
        return (
            f'<div style="border-left:4px solid {colour};background:{colour}18;padding:6px 12px">'
            f"<b>{sign} {self.outcome}.</b> {escape(self.message)}</div>"
        )


_NOT_TRIED = Feedback("Not tried yet", "Fill in the cell above, run it, then run this one.")
_NO_RETURN = "Your function returns nothing. End it with `return` and the result."


class _Unfinished(Exception):
    """Carries the feedback for an answer that cannot be compared yet."""


def check_answer(exercise: str, answer: Any, **given: Any) -> Feedback:
    """Check the answer to an exercise. A wrong one earns a hint, and never stops a notebook.

    Args:
        exercise: Its name, "lesson.exercise".
        answer: A value, or a function, which is tried on several inputs.
        **given: For a value, the `seed` from which `exercise_data` drew the exercise's numbers.

    Returns:
        `Feedback`, which is true if the answer is right.

    >>> check_answer("toy_model.kurtosis", lambda x: 3)
    Not yet. Your function gives the same result for every input. Work it out from the arguments.
    """
    found, released = look_up("_exercises", exercise), look_up("_released", exercise)
    if not (released and given.keys() - {"seed"}) and isinstance(found, Exercise):
        inputs = [] if found.wants_function else [found.inputs(given.get("seed", 0))]
    elif released:
        found = None
    else:
        raise InputError(f"There is no exercise {exercise!r}.", "exercise")
    token = _checking.set(True)
    try:
        _refuse_blank(answer)
        if found is None:
            expect = released(_watched(answer) if callable(answer) else answer, **given)
            return _judge([(expect.got, expect.answer)])
        if found.wants_function:
            return _judge(_try_function(found, answer))
        return _judge([(answer, found.answer(**inputs[0]))])
    except _Unfinished as unfinished:
        feedback = unfinished.args[0]
        # A copy's stub may itself lack the `return`, and so may be untouched.
        return Feedback("Not tried yet", feedback.message) if found is None else feedback
    except Exception as error:
        return Feedback("Not yet", f"Trying your answer raised {type(error).__name__}: {error}")
    finally:
        _checking.reset(token)


def exercise_data(exercise: str, seed: int) -> Any:
    """Return the numbers that an exercise gives you. They depend on the seed and on nothing else.

    Args:
        exercise: Its name, "lesson.exercise".
        seed: The lesson's `seed`. In an assignment, each student has their own.

    Returns:
        An object with each number or signal as an attribute. Print it to see their names.

    >>> exercise_data("toy_model.trains_needed", 0).target
    3.1
    """
    inputs = _find(exercise).inputs(seed)
    return _Data(**{name: value for name, value in inputs.items() if not name.startswith("_")})


def yours_or_ours(exercise: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """Choose the function that draws the next plot: yours once it is right, until then emglab's.

    Args:
        exercise: Its name, "lesson.exercise".
        function: Your answer to it.

    Returns:
        A function that works. A line is printed to say whose it is.

    >>> kurtosis = yours_or_ours("toy_model.kurtosis", lambda x: None)
    Until your function is right, emglab's own stands in for it here.
    """
    found = _find(exercise)
    if check_answer(exercise, function):
        print("This uses your function.")
        return function
    print("Until your function is right, emglab's own stands in for it here.")

    def ours(*arguments: Any, **keywords: Any) -> Any:
        if _checking.get():  # it would pass here, and fail when the notebook is marked
            raise _Unfinished(Feedback("Not yet", "That calls emglab's own. Write yours."))
        return found.answer(*arguments, **keywords).right

    return ours


class _Data(SimpleNamespace):
    def __repr__(self) -> str:
        def brief(value: Any) -> str:
            if isinstance(value, np.ndarray) and value.size > 12:
                return f"an array of {' × '.join(map(str, value.shape))} values"
            return f"{value:.12g}" if isinstance(value, float) else str(value)

        return "\n".join(f"{name} = {brief(value)}" for name, value in vars(self).items())


def _find(exercise: str) -> Exercise:
    if not isinstance(found := look_up("_exercises", exercise), Exercise):
        raise InputError(f"There is no exercise {exercise!r}.", "exercise")
    return found


def _try_function(exercise: Exercise, function: Any) -> Attempts:
    if not callable(function):
        raise _Unfinished(Feedback("Not yet", "This exercise asks for a function, made with def."))
    trials = [exercise.inputs(trial) for trial in range(TRIALS)]
    return [(_watched(function)(*each.values()), exercise.answer(**each)) for each in trials]


def _judge(attempts: Attempts) -> Feedback:
    wrong = [(got, answer) for got, answer in attempts if not answer.accepts(got)]
    if not wrong:
        return Feedback("Correct", attempts[0][1].why)
    got, first = wrong[0]
    for hint in first.mistakes:
        if all(hint not in a.mistakes or a.same(g, a.mistakes[hint]) for g, a in wrong):
            return Feedback("Not yet", hint)
    rounding = max(_lost_by_rounding(got, answer.right) for got, answer in wrong)
    if rounding <= _SENSIBLE_ROUNDING:
        return Feedback("Correct", attempts[0][1].why)
    if rounding < 1:
        return Feedback("Not yet", "That is rounded too far. Keep three significant figures.")
    if len(attempts) > 1 and all(first.same(other, got) for other, _ in attempts):
        message = "Your function gives the same result for every input."
        return Feedback("Not yet", f"{message} Work it out from the arguments.")
    if len(wrong) < len(attempts):
        return Feedback("Not yet", f"That is right for some inputs, but not for all. {first.hint}")
    if isinstance(first.right, float) and all(_is_near(got, a.right) for got, a in wrong):
        message = "That is close. If you rounded on the way, keep more digits. If not:"
        return Feedback("Not yet", f"{message} {first.hint}")
    return Feedback("Not yet", first.hint)


def _lost_by_rounding(got: Any, right: Any) -> float:
    """Return the share by which rounding `right` to `got` changed it, or infinity if it is not."""
    theirs, ours = as_numbers(got), as_numbers(right)
    if theirs is None or ours is None or theirs.shape != ours.shape:
        return np.inf
    if any(np.allclose(theirs, ours.round(decimals), 1e-9, 0) for decimals in range(-6, 13)):
        return float(np.max(np.abs(theirs - ours) / np.abs(ours).max()))
    return np.inf


def _is_near(got: Any, right: float) -> bool:
    theirs = as_numbers(got)
    return theirs is not None and not theirs.shape and abs(theirs - right) < _NEAR_MISS * abs(right)


def _refuse_blank(value: Any) -> None:
    parts = value if isinstance(value, tuple | list) else [value]
    if any(part is None or part is ... for part in parts):
        raise _Unfinished(_NOT_TRIED)


def _watched(function: Any) -> Any:
    """Wrap a student's function, to tell an unfinished one from a wrong one."""

    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            # Copies, so that a function that works in place cannot change the right answer.
            result = function(*copy.deepcopy(arguments), **keywords)
        except Exception as error:
            if "ellipsis" in str(error).lower():  # a `...` that is still to be filled in
                raise _Unfinished(_NOT_TRIED) from None
            raise
        if result is None and not _is_stub(function):
            raise _Unfinished(Feedback("Not yet", _NO_RETURN))
        _refuse_blank(result)
        return result

    return call


def _is_stub(function: Any) -> bool:
    """Whether a function has nothing in it, or still has a `...` to be filled in."""
    if not inspect.isfunction(function):
        return False
    steps = {step.opname for step in dis.get_instructions(function)}
    empty = steps <= {"RESUME", "NOP", "LOAD_CONST", "RETURN_VALUE", "RETURN_CONST"}
    return empty or any(constant is ... for constant in function.__code__.co_consts)
