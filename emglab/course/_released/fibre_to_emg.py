"""The exercises of the lesson that goes from one fibre to the EMG."""

from collections.abc import Callable

import numpy as np

from emglab.course._released import Expect


def velocity(answer: float, *, first: np.ndarray, second: np.ndarray, fs: float) -> Expect:
    samples = int(second.argmax() - first.argmax())
    right = 0.020 / (samples / fs)
    return Expect(
        answer,
        right,
        "Find each peak with argmax, turn the difference into seconds, and divide 0.020 m by it.",
        {
            "That is in mm/s. The electrodes are 0.020 m apart.": right * 1000,
            "The delay is still in samples: divide it by fs.": 0.020 / samples,
            "That is millimetres a sample. Use metres and seconds.": 20 / samples,
            "The sign is reversed: the second electrode sees the wave later.": -right,
            "That is time over distance. Velocity is distance over time.": 1 / right,
        },
        why="Laboratories do the same on real EMG, with a cross-correlation in place of argmax.",
        rtol=0.03,
    )


def train(answer: Callable) -> Expect:
    muap, starts = np.array([1.0, 3, -3, -1]), np.array([1, 3, 10])
    right, overwritten = np.zeros(16), np.zeros(16)
    for start in starts:
        right[start : start + 4] += muap
        overwritten[start : start + 4] = muap
    return Expect(
        answer(muap, starts, 16),
        right,
        "For each start, add the MUAP to x[start : start + len(muap)], and return x.",
        {
            "Where two MUAPs overlap, your second replaces the first. Use += to add.": overwritten,
            "Nothing was added to x. Add the MUAP inside the loop.": np.zeros(16),
            "Only the first firing is there. Is your return inside the loop?": np.pad(
                muap, (1, 11)
            ),
        },
        why="Voltages add, so the whole EMG is this loop run for every unit.",
    )


def amplitude(answer: float, *, rms_uv: float, more_units: float, more_fibres: float) -> Expect:
    return Expect(
        answer,
        rms_uv * np.sqrt(more_units) * more_fibres,
        "Multiply rms_uv by one factor for the units and another for the fibres.",
        {
            "Units fire independently, so their powers add: RMS goes as √units.": (
                rms_uv * more_units * more_fibres
            ),
            "A unit's fibres fire together, so their voltages add, with no root.": (
                rms_uv * np.sqrt(more_units * more_fibres)
            ),
            "The root belongs to the units, not to the fibres.": (
                rms_uv * more_units * np.sqrt(more_fibres)
            ),
            "That is the factor. Multiply rms_uv by it.": np.sqrt(more_units) * more_fibres,
        },
        why="Many muscles give the same amplitude, so it cannot tell you how many units fire.",
        rtol=0.02,
    )
