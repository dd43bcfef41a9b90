"""The exercises of the lesson on electrode sites."""

import numpy as np
from numpy.random import Generator

from emglab.course._answers import Answer, Inputs, function_exercise, value_exercise


def _two_channels(rng: Generator) -> Inputs:
    first, reach, side = rng.normal(size=400), int(rng.integers(4, 10)), rng.choice([-1, 1])
    near = np.roll(first, side * rng.integers(reach - 2, reach + 1))
    # A stronger echo lies just out of reach, so that the reach matters.
    far = np.roll(first, -side * (reach + rng.integers(1, 3)))
    return {"first": first, "second": near + 1.5 * far, "reach": reach}


@function_exercise(_two_channels)
def lag(first: np.ndarray, second: np.ndarray, reach: int) -> Answer:
    shifts = np.arange(-reach, reach + 1)
    fits = np.array([np.mean(first * np.roll(second, -shift)) for shift in shifts])
    return Answer(
        shifts[fits.argmax()],
        "Try each shift in range(-reach, reach + 1), and return the one whose mean is largest.",
        {
            "That is the best shift's place in your list. Return the shift itself.": fits.argmax(),
            "That is how well they fit. Return the shift at which they do.": fits.max(),
        },
        why="A positive lag means that the potentials travel from the first channel to the second.",
    )


def _pair(rng: Generator) -> Inputs:
    fs, spacing_mm = int(rng.choice([2048, 3000, 4096, 5000])), int(rng.integers(8, 21))
    lag_samples = round(spacing_mm / 1000 / rng.uniform(3.3, 5.5) * fs)
    return {"spacing_mm": spacing_mm, "fs": fs, "lag_samples": lag_samples}


@value_exercise(_pair)
def speed(spacing_mm: float, fs: float, lag_samples: int) -> Answer:
    right = spacing_mm / 1000 / (lag_samples / fs)
    return Answer(
        right,
        "Turn the spacing into metres and the lag into seconds, then divide the one by the other.",
        {
            "That is in mm/s. Turn the spacing into metres.": 1000 * right,
            "The lag is still in samples. Divide it by fs to get seconds.": right / fs,
            "That is mm per sample. Use fs, and turn mm into metres.": 1000 * right / fs,
            "That is time over distance. Velocity is distance over time.": 1 / right,
        },
        why="Healthy muscle lies between about 3 and 6 m/s, and slows as it tires.",
    )


def _two_muscles(rng: Generator) -> Inputs:
    own_rms = rng.uniform(40, 200)
    return {"own_rms": own_rms, "neighbour_rms": own_rms * rng.uniform(0.3, 0.9)}


@function_exercise(_two_muscles)
def overestimate(own_rms: float, neighbour_rms: float) -> Answer:
    recorded = np.hypot(own_rms, neighbour_rms)
    return Answer(
        100 * (recorded / own_rms - 1),
        "The recorded RMS is the root of the sum of the two squares. Compare it with own_rms.",
        {
            "Powers add, not RMS values. Square them first.": 100 * neighbour_rms / own_rms,
            "That is the recorded RMS. Say how much too large it is.": recorded,
            "That is the whole, in per cent. Subtract 100.": 100 * recorded / own_rms,
            "That is a fraction. Give it in per cent.": recorded / own_rms - 1,
        },
        why="Cross-talk adds little to a hard effort, but is all there is at rest.",
    )
