"""The exercises of the lesson on amplifiers, noise and filters."""

from collections.abc import Callable

import numpy as np

from emglab.course._released import Expect


def snr(answer: Callable) -> Expect:
    # The two differ in shape, so that a ratio of peaks or of mean sizes gives another value.
    signal, noise = np.array([9.0, -1, -1, -7]), np.array([0.5, -0.5, 0.5, -0.5])
    powers = np.mean(signal**2) / np.mean(noise**2)
    right = 10 * np.log10(powers)
    return Expect(
        answer(signal, noise),
        right,
        "Take np.mean(signal**2) over np.mean(noise**2), then 10 times np.log10 of that.",
        {
            "A ratio of powers takes 10, not 20. The 20 is for a ratio of amplitudes.": 2 * right,
            "That is 10 times the log of a ratio of amplitudes. Square them first.": right / 2,
            "np.log is the natural logarithm. Use np.log10.": 10 * np.log(powers),
            "The ratio is upside down: the signal goes on top.": -right,
            "That is the ratio itself. Now turn it into decibels.": powers,
            "That is in bels. Multiply by 10.": right / 10,
        },
        why="In a real recording, a stretch of rest stands in for the noise.",
    )


def alias(answer: float, *, tone_hz: float, fs: float) -> Expect:
    right = abs(tone_hz - fs * round(tone_hz / fs))
    return Expect(
        answer,
        right,
        "Find the multiple of board_fs that is nearest to lamp_hz, and take the distance to it.",
        {
            "The recording holds nothing above board_fs / 2, so the line cannot stay.": tone_hz,
            "That is still above board_fs / 2. Try the next multiple of board_fs.": tone_hz % fs,
            "The distance is right, but a frequency has no sign.": -right,
            "Measure from a multiple of the rate itself, not of half of it.": tone_hz % (fs / 2),
        },
        why="It lands inside the EMG's band, where nothing marks it as an alias.",
    )


def bits(answer: float, *, peak_uv: float, noise_uv: float) -> Expect:
    exact = np.log2(2 * peak_uv / (noise_uv * np.sqrt(12)))
    right = np.ceil(exact)
    return Expect(
        answer,
        right,
        "Find the largest step allowed, then how many such steps span the range, then np.log2.",
        {
            "Bits come whole: round up.": exact,
            "One short. The range is 2 × peak_uv, and the bits must be rounded up.": right - 1,
            "The step may be √12 times the noise, since the error's RMS is step/√12.": np.ceil(
                np.log2(2 * peak_uv / noise_uv)
            ),
            "That is the number of levels. How many bits give so many?": 2**exact,
        },
        why="Designers add a few more, for room above the peak and to keep well below the noise.",
    )
