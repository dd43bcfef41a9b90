"""The exercises of the lesson on amplitude, force and fatigue."""

import numpy as np
from numpy.random import Generator
from scipy import signal

from emglab.course._answers import Answer, Inputs, function_exercise


def _burst(rng: Generator) -> Inputs:
    x = rng.normal(size=800) * (1 + rng.uniform(5, 50) * np.hanning(800))
    return {"x": x, "fs": int(rng.choice([1000, 1500, 2000, 2500]))}


def _burst_and_band(rng: Generator) -> Inputs:
    return _burst(rng) | {
        "low_hz": int(rng.integers(10, 50)),
        "high_hz": int(rng.integers(200, 450)),
    }


@function_exercise(_burst_and_band)
def band_pass(x: np.ndarray, fs: int, low_hz: int, high_hz: int) -> Answer:
    def design(order: int, kind: str = "bandpass") -> np.ndarray:
        return signal.butter(order, [low_hz, high_hz], kind, fs=fs, output="sos")

    return Answer(
        signal.sosfiltfilt(design(4), x),
        "Design the filter with signal.butter, and return signal.sosfiltfilt(sos, x).",
        {
            "sosfilt runs only forwards, and delays the signal. Use sosfiltfilt.": signal.sosfilt(
                design(4), x
            ),
            "That is a good filter, but of order 2. Use order 4.": signal.sosfiltfilt(design(2), x),
            'That removes the band. To keep it, ask for "bandpass".': signal.sosfiltfilt(
                design(4, "bandstop"), x
            ),
        },
        why="The offset and the drift are gone, and every burst is still at its own time.",
        atol=0.01,  # which lets filtfilt(b, a, x) pass
    )


@function_exercise(lambda rng: _burst(rng) | {"cutoff_hz": int(rng.integers(3, 20))})
def envelope(x: np.ndarray, fs: int, cutoff_hz: int) -> Answer:
    sos, steeper = (signal.butter(order, cutoff_hz, fs=fs, output="sos") for order in (2, 4))
    unrectified = signal.sosfiltfilt(sos, x)
    return Answer(
        signal.sosfiltfilt(sos, np.abs(x)),
        'Design a "lowpass" filter of order 2, and apply it to np.abs(x) with sosfiltfilt.',
        {
            "Rectify first, or the two halves of the signal cancel.": unrectified,
            "Rectify before you smooth, not afterwards.": np.abs(unrectified),
            "sosfilt delays the envelope. Use sosfiltfilt.": signal.sosfilt(sos, np.abs(x)),
            "That is a good envelope, but of order 4. Use order 2.": signal.sosfiltfilt(
                steeper, np.abs(x)
            ),
        },
        why="This is the linear envelope, the commonest picture of a muscle's activity.",
        atol=0.01,
    )


def _two_envelopes(rng: Generator) -> Inputs:
    maximum = rng.uniform(200, 900) * np.hanning(120) * rng.uniform(0.6, 1.4, 120)
    return {"task": rng.uniform(20, 200, 30), "maximum": maximum, "width": int(rng.integers(8, 50))}


@function_exercise(_two_envelopes)
def percent_of_maximum(task: np.ndarray, maximum: np.ndarray, width: int) -> Answer:
    right = 100 * task / np.convolve(maximum, np.ones(width) / width, "valid").max()
    return Answer(
        right,
        "Divide task by the greatest of the window means of maximum, and multiply by 100.",
        {
            "That is a fraction. Multiply it by 100.": right / 100,
            "You used the single highest sample. Use the best window's mean.": 100
            * task
            / maximum.max(),
            "The mean of the whole MVC includes its rise and fall. Use its best window.": 100
            * task
            / maximum.mean(),
            "Those are the windows' sums. Divide by width to get their means.": right / width,
        },
        why="Whatever scales both recordings alike, such as the amplifier's gain, now cancels.",
    )
