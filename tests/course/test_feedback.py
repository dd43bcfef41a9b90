import numpy as np
import pytest

from emglab import InputError
from emglab.course import check_answer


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
