"""The exercises of the lesson on features."""

import numpy as np
from numpy.random import Generator

from emglab.course._answers import Answer, Inputs, function_exercise, value_exercise


def _spectrum(rng: Generator) -> Inputs:
    bins = np.arange(40)
    power = bins * np.exp(-bins / rng.uniform(3, 9)) * rng.exponential(size=bins.size)
    return {"hertz": float(rng.integers(4, 14)) * bins, "power": rng.uniform(1, 50) * power}


@function_exercise(_spectrum)
def median_frequency(hertz: np.ndarray, power: np.ndarray) -> Answer:
    running = np.cumsum(power)
    place = np.argmax(running >= running[-1] / 2)
    return Answer(
        hertz[place],
        "Find where np.cumsum(power) first reaches half of power.sum(), and look that up in hertz.",
        {
            "That is the place in the array. Look it up in hertz.": place,
            "That is the middle of the axis. Let the power decide.": np.median(hertz),
            "That is the median of the powers. We want a frequency.": np.median(power),
            "That is the mean frequency.": np.average(hertz, weights=power),
            "That is the peak. Compare the running total with half of the whole power.": (
                hertz[power.argmax()]
            ),
            "That is one too early: less than half has been reached there.": hertz[place - 1],
        },
        why="The EMG's spectrum has a long upper tail, so MDF usually lies below MF.",
        also=[np.interp(running[-1] / 2, running, hertz)],
    )


def _measured(rng: Generator) -> Inputs:
    ranges = {"rms_uv": (40, 200), "wl_mv": (20, 90), "zc": (150, 260), "mf_hz": (80, 125)}
    values = {name: int(rng.integers(*ends)) for name, ends in ranges.items()}
    return values | {"factor": int(rng.integers(2, 10))}


@value_exercise(_measured)
def gain(rms_uv: int, wl_mv: int, zc: int, mf_hz: int, factor: int) -> Answer:
    def scaled(*powers: int) -> np.ndarray:
        return np.array([rms_uv, wl_mv, zc, mf_hz]) * float(factor) ** np.array(powers)

    return Answer(
        scaled(1, 1, 0, 0),
        "Every sample is multiplied by the factor. Put that into each feature's definition.",
        {
            "A taller signal crosses zero at the same moments, and wiggles no faster.": (
                scaled(1, 1, 1, 1)
            ),
            "WL adds up steps, and each step grows with the gain.": scaled(1, 0, 0, 0),
            "A taller signal crosses zero at the same moments.": scaled(1, 1, 1, 0),
            "All frequencies grow alike, so the balance point stays.": scaled(1, 1, 0, 1),
            "RMS takes a square root after it squares, so it grows by the factor itself.": (
                scaled(2, 1, 0, 0)
            ),
        },
        why="So sizes compare only after dividing by a reference, such as a maximal effort.",
    )


def _envelope(rng: Generator) -> Inputs:
    phase = np.linspace(0, np.pi * rng.integers(3, 7), rng.integers(150, 300))
    height = rng.uniform(6, 10)
    return {
        "envelope": height * np.sin(phase) ** 2,
        "threshold": round(height * rng.uniform(0.15, 0.6), 2),
        "fs": 10 * int(rng.integers(2, 10)),
    }


@function_exercise(_envelope)
def onsets(envelope: np.ndarray, threshold: float, fs: float) -> Answer:
    above = envelope > threshold
    changes = np.flatnonzero(np.diff(above)) + 1
    rises = changes[above[changes]]
    return Answer(
        rises / fs,
        "Keep each i at which envelope[i] is above the threshold and envelope[i - 1] is not.",
        {
            "Those are sample numbers. Divide by fs to get seconds.": rises,
            "Those are all the moments above the threshold. Keep only the first of each run.": (
                np.flatnonzero(above) / fs
            ),
            "Those include the moments when it falls again. Keep only the rises.": changes / fs,
            "Those are the moments when it falls. We want the rises.": (
                changes[~above[changes]] / fs
            ),
            "Only the first onset is there. Is your return inside the loop?": rises[:1] / fs,
        },
        why="From onsets come reaction times, and the order in which muscles join a movement.",
        also=[(rises - 1) / fs],  # the last sample below the threshold serves as well
    )
