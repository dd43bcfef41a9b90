"""The exercises of the lesson on matching the simulator to a recording."""

import numpy as np
from numpy.random import Generator

from emglab.course._answers import Answer, Inputs, function_exercise, value_exercise


def _two_spectra(rng: Generator) -> Inputs:
    hertz = rng.choice([2.0, 5.0, 10.0]) * np.arange(101)
    recorded, simulated = rng.uniform(1, 9, (2, 1)) * rng.exponential(size=(2, 101))
    band = {"low_hz": 10 * int(rng.integers(1, 5)), "high_hz": 10 * int(rng.integers(10, 19))}
    return {"hertz": hertz, "recorded": recorded, "simulated": simulated, **band}


@function_exercise(_two_spectra)
def spectral_error(
    hertz: np.ndarray, recorded: np.ndarray, simulated: np.ndarray, low_hz: float, high_hz: float
) -> Answer:
    def within(band: np.ndarray) -> float:
        return np.abs(recorded - simulated)[band].mean() / recorded[band].sum()

    band = (hertz >= low_hz) & (hertz <= high_hz)
    differences = (recorded - simulated)[band]
    return Answer(
        within(band),
        "Within the band, divide the mean of the absolute differences by the sum of recorded.",
        {
            "That uses every frequency. Keep only the band.": within(hertz >= 0),
            "Both ends of the band count: use >= and <=.": (
                within((hertz > low_hz) & (hertz < high_hz))
            ),
            "Take the mean of the differences, but the sum of recorded.": within(band) * band.sum(),
            "Take the absolute differences, or too high and too low will cancel.": (
                differences.mean() / recorded[band].sum()
            ),
            "The sum of recorded is over the band too.": np.abs(differences).mean()
            / recorded.sum(),
        },
        why="It is zero for equal spectra, and does not change if both are made louder.",
    )


def _population(rng: Generator) -> Inputs:
    size, count = int(rng.integers(8, 14)), int(rng.integers(2, 6))
    return {"population": rng.uniform(1, 9, (size, 4)), "errors": rng.random(size), "count": count}


@function_exercise(_population)
def fittest(population: np.ndarray, errors: np.ndarray, count: int) -> Answer:
    order = np.argsort(errors)
    return Answer(
        population[order[:count]],
        "Take the first count numbers of np.argsort(errors), and pick those rows of population.",
        {
            "Those are the worst. A small error is a good one.": population[order[-count:]],
            "Those are the row numbers. Return the rows themselves.": order[:count],
            "That is the whole population in order. Keep the first count rows.": population[order],
        },
        why="The search needs no formula for the answer, only a way to rank its tries.",
    )


def _muscle(rng: Generator) -> Inputs:
    fibres, units, twin_fibres = rng.integers([300, 50, 200], [400, 70, 240]).tolist()
    return {"fibres": fibres, "units": units, "twin_fibres": twin_fibres}


@value_exercise(_muscle)
def same_spectrum(fibres: int, units: int, twin_fibres: int) -> Answer:
    ratio = fibres / twin_fibres
    return Answer(
        units * ratio**2,
        "Keep units × fibres² the same, and solve for the twin's units.",
        {
            "That keeps the number of fibres. Power goes as their square.": units * ratio,
            "Smaller units give less power, so the twin needs more of them.": units / ratio**2,
            "The square belongs to the fibres, not to the units.": units * ratio**0.5,
            "That is the factor. Multiply the units by it.": ratio**2,
        },
        why="Their expected spectra are the same, so no search on spectra can tell them apart.",
        rtol=0.015,
    )
