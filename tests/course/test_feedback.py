import json
from pathlib import Path

import numpy as np
import pytest

from emglab import InputError
from emglab.course import check_answer, exercise_data, yours_or_ours


def unfinished(x):
    z = ...
    return np.mean(z**4)


def in_place(x):
    x -= x.mean()
    x /= x.std()
    return np.mean(x**4)


@pytest.mark.parametrize(
    ("answer", "start"),
    [
        (in_place, "Correct."),
        (lambda x: in_place(x) - 3, "Not yet. That is the excess kurtosis"),
        (lambda x: 42, "Not yet. Your function gives the same"),
        (lambda x: f"{x[0]}", "Not yet. Standardise x"),
        (lambda x: np.full(5, in_place(x)), "Not yet."),
        (lambda x: x.kurtosis(), "Not yet. Trying your answer raised AttributeError"),
        (lambda x: None, "Not tried yet."),
        (unfinished, "Not tried yet."),
        (..., "Not tried yet."),
    ],
)
def test_each_kind_of_answer_gets_its_own_words(answer, start):
    feedback = check_answer("toy_model.kurtosis", answer)
    assert repr(feedback).startswith(start)
    assert bool(feedback) == (start == "Correct.")


def test_only_the_hidden_test_raises():
    with pytest.raises(AssertionError, match="Not tried yet"):
        check_answer("toy_model.kurtosis", ...).require()
    with pytest.raises(InputError, match="no exercise"):
        check_answer("toy_model.kurtosos", 1)


def forgets_to_return(x):
    np.mean(x**4)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (forgets_to_return, "returns nothing"),
        (lambda x: round(in_place(x), 1), "Correct"),
        (lambda x: round(in_place(x)), "rounded too far"),
        (lambda x: max(in_place(x), 4.5), "some inputs, but not for all"),
        (3.0, "asks for a function"),
    ],
)
def test_a_near_miss_is_told_what_is_the_matter(answer, words):
    assert words in repr(check_answer("toy_model.kurtosis", answer))


def test_a_number_may_be_rounded_but_not_borrowed():
    toy = exercise_data("toy_model.trains_needed", 0)
    right = 10 * toy.trains * (toy.kurtosis - 3)
    assert check_answer("toy_model.trains_needed", round(right, -2), seed=0)
    assert "close" in check_answer("toy_model.trains_needed", 1.03 * right, seed=0).message
    assert not check_answer("toy_model.trains_needed", right, seed=1)


def test_the_function_that_stands_in_works_but_earns_no_mark():
    ours = yours_or_ours("toy_model.kurtosis", unfinished)
    assert ours(np.array([-1.0, 1])) == 1
    assert "emglab's own" in check_answer("toy_model.kurtosis", lambda x: ours(x)).message
    assert yours_or_ours("toy_model.kurtosis", in_place) is in_place


FIRST_SOLUTIONS = json.loads((Path(__file__).parent / "samples/solutions.json").read_text("utf-8"))


@pytest.mark.parametrize("check", FIRST_SOLUTIONS)
def test_the_solutions_of_the_first_release_are_still_correct(check):
    """These checks are given no data, so a later exercise of the same name answers them."""
    namespace = {"np": np, "check_answer": check_answer}
    exec(FIRST_SOLUTIONS[check], namespace)
    eval(check, namespace).require()
