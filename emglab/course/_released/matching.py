"""The exercises of the lesson on matching the simulator to a recording."""

from collections.abc import Callable

import numpy as np

from emglab.course._released import Expect


def threshold(answer: float, *, errors: np.ndarray) -> Expect:
    mean, sd = errors.mean(), errors.std()
    return Expect(
        answer,
        1.15 * (mean + 3 * sd),
        "Add 3 times errors.std() to errors.mean(), and multiply the sum by 1.15.",
        {
            "That leaves out the margin: multiply by 1.15.": mean + 3 * sd,
            "The margin applies to the whole sum: mind the brackets.": 1.15 * mean + 3 * sd,
            "Use the standard deviation, not the variance.": 1.15 * (mean + 3 * sd**2),
            "That is only one SD above the mean. The recipe has three.": 1.15 * (mean + sd),
            "A good match has a small error, so the limit lies above the mean.": (
                1.15 * (mean - 3 * sd)
            ),
        },
        why="Anything below this is as near as a muscle comes to itself.",
        rtol=0.005,
    )


def chances(answer: Callable) -> Expect:
    errors, bound = np.array([0.002, 0.01, 0.03, 0.2]), 0.01
    fitness = bound / (bound + errors)
    return Expect(
        answer(errors, bound),
        fitness / fitness.sum(),
        "Work out bound / (bound + errors), and divide that by its own sum.",
        {
            "That is the fitness. Chances must add up to 1: divide by the sum.": fitness,
            "Divide by the sum of the fitness, not by its maximum.": fitness / fitness.max(),
            "That favours the worst: a small error must give a large chance.": errors
            / errors.sum(),
            "The bound belongs on top of the fraction, not the error.": (
                (1 - fitness) / (1 - fitness).sum()
            ),
            "The fraction's lower half is bound + errors.": (1 / errors) / (1 / errors).sum(),
        },
        why="Even a poor candidate has a chance, which keeps the population varied.",
    )


def twin(answer: float, *, fibres: int, units: int, twin_fibres: int) -> Expect:
    ratio = fibres / twin_fibres
    return Expect(
        answer,
        units * ratio**2,
        "Keep units × fibres² the same, and solve for the twin's units.",
        {
            "That keeps the number of fibres. Power goes as their square.": units * ratio,
            "Smaller units give less power, so the twin needs more of them.": units / ratio**2,
            "The square belongs to the fibres, not to the units.": units * ratio**0.5,
            "That is the factor. Multiply units by it.": ratio**2,
        },
        why="Their expected spectra are the same, so no search on spectra can tell them apart.",
        rtol=0.015,
    )
