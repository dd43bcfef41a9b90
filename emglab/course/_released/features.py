"""The exercises of the lesson on features."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from emglab.course._released import Expect


def waveform_length(answer: Callable) -> Expect:
    x = np.array([1.0, 4, -2, -3, 2, -2])
    steps = np.diff(x)
    return Expect(
        answer(x),
        np.abs(steps).sum(),
        "Take the steps with np.diff, drop their signs with np.abs, and add them up.",
        {
            "The steps up and down have cancelled. Take np.abs before you add.": steps.sum(),
            "Take np.abs of each step, not of their sum.": abs(steps.sum()),
            "That is the mean step. WL is the sum.": np.abs(steps).mean(),
            "That adds the samples. WL adds the steps between them.": np.abs(x).sum(),
            "Take the steps first and np.abs second.": np.abs(np.diff(np.abs(x))).sum(),
        },
        why="A larger signal travels further, and so does a faster one: WL mixes size and speed.",
    )


def median_frequency(answer: Callable) -> Expect:
    hertz = 20.0 * np.arange(11)
    power = np.array([0, 9, 2, 5, 4, 3, 1.5, 1, 1, 0.5, 0.5])
    return Expect(
        answer(hertz, power),
        60,
        "Find where np.cumsum(power) first reaches half of power.sum(), and look that up in hertz.",
        {
            "That is the place in the array. Look it up in hertz.": 3,
            "That is the middle of the axis. Let the power decide.": np.median(hertz),
            "That is the median of the powers. We want a frequency.": np.median(power),
            "That is the mean frequency.": np.average(hertz, weights=power),
            "That is the peak. Compare the running total with half of the whole power.": 20,
            "That is one too early: less than half has been reached there.": 40,
        },
        why="EMG's spectrum has a long upper tail, so MDF usually lies below MF.",
    )


def gain(answer: Sequence[float], *, before: Mapping[str, float], factor: float) -> Expect:
    values = np.array([before[name] for name in ("mav", "wl", "zc", "mf")])

    def scaled(*powers: int) -> np.ndarray:
        return values * float(factor) ** np.array(powers)

    return Expect(
        answer,
        scaled(1, 1, 0, 0),
        "Every sample is multiplied by factor. Put that into each feature's definition.",
        {
            "A taller signal crosses zero at the same moments, and MF is a ratio.": scaled(
                1, 1, 1, 1
            ),
            "WL adds up steps, and each step grows with the gain.": scaled(1, 0, 0, 0),
            "The dead band grows with the RMS, so the same crossings count.": scaled(1, 1, 1, 0),
            "The gain is in the top and the bottom of MF, and cancels.": scaled(1, 1, 0, 1),
            "Power goes as the gain squared, but MAV and WL are amplitudes.": scaled(2, 2, 0, 0),
        },
        why="So amplitudes compare only after dividing by a reference, such as a maximal effort.",
        rtol=0.01,
    )
