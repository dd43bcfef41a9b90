"""The exercises of the lesson on steering a hand."""

import numpy as np
from numpy.random import Generator
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from emglab.course._answers import Answer, Inputs, function_exercise, value_exercise


def _window(rng: Generator) -> Inputs:
    sizes = rng.uniform(2, 60, (rng.integers(2, 9), 1))
    return {"window": sizes * rng.normal(size=(len(sizes), rng.integers(30, 60)))}


@function_exercise(_window)
def describe(window: np.ndarray) -> Answer:
    steps = np.diff(window, axis=1)
    mav, wl = np.abs(window).mean(axis=1), np.abs(steps).sum(axis=1)
    zc = (window[:, :-1] * window[:, 1:] < 0).sum(axis=1)
    return Answer(
        np.r_[mav, wl, zc],
        "Work out mav, wl and zc with axis=1, a number for each channel. Join them in that order.",
        {
            "Take the absolute value before the mean.": np.r_[window.mean(axis=1), wl, zc],
            "Take the absolute value of the steps, or they cancel.": np.r_[
                mav, steps.sum(axis=1), zc
            ],
            "WL is the sum of the steps, not their mean.": np.r_[mav, wl / steps.shape[1], zc],
            "Return one flat array, with np.concatenate.": np.array([mav, wl, zc]),
            "Put all the MAVs first, then the WLs, then the ZCs.": np.c_[mav, wl, zc].ravel(),
        },
        why="Hundreds of random samples have become a few numbers that repeat with the gesture.",
    )


def _labelled_rows(rng: Generator) -> Inputs:
    y, groups = rng.permutation(np.arange(120) % 3), rng.permutation(np.arange(120) % 4)
    centres, shifts = rng.normal(0, 0.7, (3, 6)), rng.normal(0, 0.7, (4, 6))
    return {"X": centres[y] + shifts[groups] + rng.normal(size=(120, 6)), "y": y, "groups": groups}


@function_exercise(_labelled_rows)
def leave_one_out(X: np.ndarray, y: np.ndarray, groups: np.ndarray) -> Answer:
    def score(train: np.ndarray, test: np.ndarray) -> float:
        return LinearDiscriminantAnalysis().fit(X[train], y[train]).score(X[test], y[test])

    tests = [groups == group for group in np.unique(groups)]
    scores = [score(~test, test) for test in tests]
    everything = np.ones(len(y), bool)
    return Answer(
        np.mean(scores),
        "For each group, fit on X[~test] and y[~test], and score on X[test] and y[test].",
        {
            "The classifier has seen its test. Fit it on the other rows alone.": score(
                everything, everything
            ),
            "Train on the other groups and test on this one, not the reverse.": np.mean(
                [score(test, ~test) for test in tests]
            ),
            "Return a share from 0 to 1, not a percentage.": 100 * np.mean(scores),
            "Return the mean of the scores, not the list.": np.array(scores),
        },
        why="Every row is tested once, by a classifier that has seen nothing of its group.",
    )


def _hand(rng: Generator) -> Inputs:
    window_s = float(rng.choice([0.1, 0.12, 0.15, 0.2, 0.25]))
    return {"window_s": window_s, "accuracy_percent": round(rng.uniform(88, 97), 1)}


@value_exercise(_hand)
def mistakes_a_minute(window_s: float, accuracy_percent: float) -> Answer:
    decisions, wrong = 60 / window_s, 1 - accuracy_percent / 100
    return Answer(
        decisions * wrong,
        "Count the decisions in 60 s, and multiply by the share of them that is wrong.",
        {
            "Those are the right decisions. Count the wrong ones.": decisions * (1 - wrong),
            "That is the number in a second. A minute has 60.": wrong / window_s,
            "Divide the percentage by 100 first.": 100 * decisions * wrong,
        },
        why="That is why a real hand waits for several windows to agree, at the cost of a delay.",
    )
