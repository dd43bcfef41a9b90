"""The exercises of the lesson on the toy model."""

from collections.abc import Callable

import numpy as np
from scipy import stats

from emglab.course._released import Expect


def second_electrode(answer: Callable) -> Expect:
    peak = np.array([0.0, 1, 3, 1, 0, 0, 0, 0])
    later = np.roll(peak, 2)
    return Expect(
        answer(peak, 2),
        peak - later,
        "Subtract np.roll(peak, delay) from peak. The result is as long as peak.",
        {
            "The sign is reversed: take the delayed copy away from the original.": later - peak,
            "You added the copies. A differential amplifier subtracts them.": peak + later,
            "Your copy comes earlier, not later: roll by +delay.": peak - np.roll(peak, -2),
        },
        why="One peak has become two of opposite sign, and the mean is now zero.",
    )


def kurtosis(answer: Callable) -> Expect:
    x = 3 * np.random.default_rng(0).laplace(size=500) + 2
    right = stats.kurtosis(x, fisher=False)
    return Expect(
        answer(x),
        right,
        "Standardise x, raise it to the fourth power, and take the mean.",
        {
            "That is the excess kurtosis. Here a Gaussian scores 3, so do not subtract 3.": right
            - 3,
            "The third power gives the skewness. Kurtosis uses the fourth.": stats.skew(x),
            "Subtract the mean first: real signals carry an offset.": np.mean(x**4) / x.std() ** 4,
            "Divide by the SD before taking the power, or the gain will count.": right
            * x.std() ** 4,
        },
        why="Neither the gain nor an offset changes it, so it describes the shape alone.",
        rtol=0.01,
    )


def trains_needed(answer: float, *, trains: int, kurtosis: float, target: float) -> Expect:
    return Expect(
        answer,
        trains * (kurtosis - 3) / (target - 3),
        "The product (kurtosis − 3) × trains stays the same. Solve that for the new count.",
        {
            "It is the excess over 3 that shrinks, not the kurtosis itself.": trains
            * kurtosis
            / target,
            "The ratio is upside down: a smaller excess takes more trains.": (
                trains * (target - 3) / (kurtosis - 3)
            ),
            "The excess falls as 1/n, not as 1/√n.": trains * ((kurtosis - 3) / (target - 3)) ** 2,
        },
        why="Real muscles manage with far fewer units, since theirs fire much more often.",
        rtol=0.02,
    )
