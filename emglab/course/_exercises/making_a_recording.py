"""The exercises of the lesson on making a recording."""

import numpy as np
from numpy.random import Generator

from emglab.course._answers import Answer, Inputs, function_exercise, value_exercise


def _arm(rng: Generator) -> Inputs:
    return {"line_mm": 3 * int(rng.integers(90, 125)), "spacing_mm": 2 * int(rng.integers(8, 12))}


@value_exercise(_arm)
def nearer_electrode(line_mm: int, spacing_mm: int) -> Answer:
    middle_mm, half_mm = line_mm / 3, spacing_mm / 2
    return Answer(
        middle_mm - half_mm,
        "Find the middle of the pair first. Each electrode is half the spacing from it.",
        {
            "That is the middle of the pair. The electrodes lie on either side of it.": middle_mm,
            "That is the electrode nearer the shoulder.": middle_mm + half_mm,
            "Each electrode is only half the spacing from the middle.": middle_mm - spacing_mm,
            "Measure the third from the elbow, not from the shoulder.": 2 * middle_mm - half_mm,
        },
        why="Write the distance down, and you can find the same place on another day.",
    )


def _circuit(rng: Generator) -> Inputs:
    # A poor amplifier, so that the leak and the mismatch both count.
    z1, z2 = rng.permutation([rng.integers(5, 30), rng.integers(60, 200)]) * 1000.0
    return {
        "common_v": round(rng.uniform(0.1, 2), 2),
        "z1": z1,
        "z2": z2,
        "z_in": 1e6 * int(rng.integers(20, 90)),
        "cmrr_db": int(rng.integers(50, 66)),
    }


@function_exercise(_circuit)
def hum(common_v: float, z1: float, z2: float, z_in: float, cmrr_db: float) -> Answer:
    difference = common_v * (z_in / (z_in + z1) - z_in / (z_in + z2))
    mismatch, leak = abs(difference), common_v / 10 ** (cmrr_db / 20)
    return Answer(
        mismatch + leak,
        "Find what arrives at each input, take abs of their difference, and add the leak.",
        {
            "The leak is missing or far too small. It is common_v / 10 ** (cmrr_db / 20).": (
                mismatch
            ),
            "That is the leak alone. Add the difference between the two inputs.": leak,
            "Turn the decibels into a ratio first: 10 ** (cmrr_db / 20).": (
                mismatch + common_v / cmrr_db
            ),
            "Return volts, not microvolts.": 1e6 * (mismatch + leak),
            "Take the difference without its sign, with abs.": leak - mismatch,
        },
        why="The mismatch part is close to common_v × |z1 − z2| / z_in.",
        rtol=0.015,  # which lets that approximation pass
    )


def _contraction_and_rest(rng: Generator) -> Inputs:
    offset, noise = rng.uniform(200, 600), rng.uniform(1, 4)
    # Spiky in one and smooth in the other, so that a ratio of peaks is not the ratio of RMS.
    contraction = noise * rng.uniform(4, 40) * rng.laplace(size=600)
    return {"contraction": offset + contraction, "rest": offset + noise * rng.uniform(-1, 1, 400)}


@function_exercise(_contraction_and_rest)
def snr_db(contraction: np.ndarray, rest: np.ndarray) -> Answer:
    ratio = contraction.std() / rest.std()
    right = 20 * np.log10(ratio)
    return Answer(
        right,
        "Divide contraction.std() by rest.std(), take np.log10 of that, and multiply by 20.",
        {
            "That is the ratio itself. Turn it into decibels.": ratio,
            "A ratio of RMS values takes 20 log₁₀, not 10 log₁₀.": right / 2,
            "np.log is the natural logarithm. Use np.log10.": 20 * np.log(ratio),
            "The ratio is upside down: the contraction goes on top.": -right,
            "The offset is still in your RMS. Subtract each mean, or use .std().": (
                10 * np.log10(np.mean(contraction**2) / np.mean(rest**2))
            ),
        },
        why="It is a ratio, so it works in volts and in a board's counts alike.",
    )
