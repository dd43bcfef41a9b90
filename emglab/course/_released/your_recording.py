"""The exercises of the lesson on analysing your own recording."""

from collections.abc import Callable

import numpy as np

from emglab.course._released import Expect


def rate(answer: float, *, stamps_ms: np.ndarray) -> Expect:
    steps_ms = np.diff(stamps_ms)
    right = 1000 / steps_ms.mean()
    return Expect(
        answer,
        right,
        "Divide the number of steps by the time from the first stamp to the last, in seconds.",
        {
            "That is in kHz: the stamps are in milliseconds.": right / 1000,
            "One step is rounded to a whole millisecond, and so is the median. Use them all.": (
                1000 / np.median(steps_ms)
            ),
            "The first step is rounded to a whole millisecond. Use them all.": 1000 / steps_ms[0],
            "The clock did not start at zero: subtract the first stamp.": (
                1000 * len(stamps_ms) / stamps_ms[-1]
            ),
            "That is the step in ms. The rate is one over the step in seconds.": 1000 / right,
        },
        why="emglab.read does the same, and says so if the steps are uneven.",
        rtol=0.003,
    )


def volts(answer: Callable) -> Expect:
    counts, bits, range_v, gain = np.array([0, 1024, 2048, 3000], np.uint16), 12, 3.0, 500
    signed = counts.astype(float) - 2048
    step_v = range_v / 2**bits
    return Expect(
        answer(counts, bits, range_v, gain),
        signed * step_v / gain,
        "Subtract half the levels, multiply by one level's volts, and divide by the gain.",
        {
            "Zero volts is the middle level, 2**bits / 2: subtract it.": counts * step_v / gain,
            "Unsigned integers wrap round below zero. Start with counts.astype(float).": (
                (counts - np.uint16(2048)) * step_v / gain
            ),
            "Those are the volts at the converter. Divide by the gain.": signed * step_v,
            "The amplifier multiplied by the gain, so you must divide.": signed * step_v * gain,
            "range_v is the whole span, over all 2**bits levels.": 2 * signed * step_v / gain,
        },
        why="Give the result to Recording(data, fs, unit='V'), and plots will be in µV.",
        rtol=0.002,
    )


def change(answer: float, *, cov_percent: float, seconds: int) -> Expect:
    one_second = 1.96 * np.sqrt(2) * cov_percent
    right = one_second / np.sqrt(seconds)
    return Expect(
        answer,
        right,
        "Start from 1.96 × √2 × cov_percent, and allow for the averaging.",
        {
            "That is for single seconds. A mean of several scatters less.": one_second,
            "Averaging n values divides their scatter by √n, not by n.": one_second / seconds,
            "Both means scatter, so their difference scatters √2 times as much.": (
                right / np.sqrt(2)
            ),
            "That is one standard deviation. For 95 %, multiply by 1.96.": right / 1.96,
            "Give it in percent, not as a fraction.": right / 100,
        },
        why="That is the least: a new trial or new electrodes add scatter of their own.",
        rtol=0.025,
    )
