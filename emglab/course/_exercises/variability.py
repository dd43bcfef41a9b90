"""The exercises of the lesson on variability."""

import numpy as np
from numpy.random import Generator

from emglab.course._answers import Answer, Inputs, function_exercise, value_exercise


def _signal(rng: Generator) -> Inputs:
    length, count = int(rng.integers(20, 60)), int(rng.integers(4, 9))
    x = rng.laplace(0, rng.uniform(1, 50), length * count + rng.integers(3, 15))
    return {"x": x, "length": length}


@function_exercise(_signal)
def mav_cov(x: np.ndarray, length: int) -> Answer:
    def cov(values: np.ndarray | list[float], ddof: int = 1) -> float:
        return 100 * np.std(values, ddof=ddof) / np.mean(values)

    sizes = np.abs(x[: len(x) // length * length]).reshape(-1, length)
    mavs = sizes.mean(axis=1)
    return Answer(
        cov(mavs),
        "Take the MAV of each whole segment. Return 100 times their SD, divided by their mean.",
        {
            "Give np.std the argument ddof=1.": cov(mavs, 0),
            "That is a fraction. Give it in per cent.": cov(mavs) / 100,
            "That is the SD itself. Divide it by the mean, and multiply by 100.": mavs.std(ddof=1),
            "Leave out the short segment at the end.": (
                cov([*mavs, np.abs(x[sizes.size - len(x) :]).mean()])
            ),
            "Each row is a segment, so take the means with axis=1.": cov(sizes.mean(axis=0)),
        },
        why="The CoV has no unit, so the amplifier's gain cancels.",
    )


def _study(rng: Generator) -> Inputs:
    return {
        "cov_percent": int(rng.integers(40, 70)) / 10,
        "wanted_percent": int(rng.integers(3, 7)),
    }


@value_exercise(_study)
def how_long(cov_percent: float, wanted_percent: float) -> Answer:
    ratio = 1.96 * np.sqrt(2) * cov_percent / wanted_percent
    return Answer(
        ratio**2,
        "Find the smallest detectable change at 1 s. It falls with the square root of the length.",
        {
            "Scatter falls with the root of the length, so square that ratio.": ratio,
            "Both segments scatter: you have left out the √2.": ratio**2 / 2,
            "You have left out the 1.96.": (ratio / 1.96) ** 2,
            "That brings the CoV itself down to the change. Use 1.96 × √2 × CoV.": (
                (cov_percent / wanted_percent) ** 2
            ),
            "That is upside down: a smaller change takes a longer segment.": ratio**-2,
        },
        why="To see half the change, you must record for four times as long.",
        rtol=0.03,
    )


def _two_covs(rng: Generator) -> Inputs:
    return {"total_percent": rng.uniform(8, 16), "baseline_percent": rng.uniform(3, 7)}


@function_exercise(_two_covs)
def excess(total_percent: float, baseline_percent: float) -> Answer:
    left = total_percent**2 - baseline_percent**2
    return Answer(
        np.sqrt(left),
        "Square both CoVs, subtract the baseline's square, and take the root.",
        {
            "CoVs do not add, their squares do. Subtract the squares.": (
                total_percent - baseline_percent
            ),
            "That is the square of the excess. Take its root.": left,
            "The baseline is part of the total: subtract it.": (
                np.hypot(total_percent, baseline_percent)
            ),
        },
        why="A baseline of 5 % takes only 1 % off a total of 13 %: the larger cause dominates.",
    )
