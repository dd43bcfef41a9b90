"""The exercises of the lesson on amplifiers, noise and filters."""

import numpy as np
from numpy.random import Generator

from emglab.course._answers import Answer, Inputs, function_exercise, value_exercise

_RAIL_V = 5


def _signal_and_noise(rng: Generator) -> Inputs:
    # The two differ in shape, so that a ratio of peaks or of mean sizes gives another value.
    signal, noise = rng.uniform(4, 30) * rng.laplace(size=400), rng.uniform(-1, 1, 400)
    return {"signal": signal - signal.mean(), "noise": rng.uniform(0.5, 3) * (noise - noise.mean())}


@function_exercise(_signal_and_noise)
def snr(signal: np.ndarray, noise: np.ndarray) -> Answer:
    powers = np.mean(signal**2) / np.mean(noise**2)
    right = 10 * np.log10(powers)
    return Answer(
        right,
        "Take np.mean(signal**2) over np.mean(noise**2), then 10 times np.log10 of that.",
        {
            "A ratio of powers takes 10, not 20. The 20 is for a ratio of amplitudes.": 2 * right,
            "That is 10 times the log of a ratio of amplitudes. Square them first.": right / 2,
            "np.log is the natural logarithm. Use np.log10.": 10 * np.log(powers),
            "The ratio is upside down: the signal goes on top.": -right,
            "That is the ratio itself. Now turn it into decibels.": powers,
            "That is in bels. Multiply by 10.": right / 10,
            "That compares the peaks. Power is the mean of all the squared samples.": (
                20 * np.log10(np.abs(signal).max() / np.abs(noise).max())
            ),
        },
        why="In a real recording, a stretch of rest stands in for the noise.",
    )


def _board(rng: Generator) -> Inputs:
    fs = int(rng.choice([500, 600, 800]))
    return {"fs": fs, "motor_hz": fs * int(rng.integers(1, 4)) - int(rng.integers(30, 120))}


@value_exercise(_board)
def alias(fs: int, motor_hz: int) -> Answer:
    right = abs(motor_hz - fs * round(motor_hz / fs))
    return Answer(
        right,
        "Find the multiple of board.fs that is nearest to board.motor_hz, and take the distance.",
        {
            "The samples cannot show anything above half of board.fs, so it must move.": motor_hz,
            "That is still above half of board.fs. Try the next multiple.": motor_hz % fs,
            "The distance is right, but a frequency has no sign.": -right,
            "Measure from a multiple of the rate itself, not of half of it.": motor_hz % (fs / 2),
        },
        why="It lands among the EMG's own frequencies, where nothing marks it as an alias.",
    )


def _samples_and_settings(rng: Generator) -> Inputs:
    gain = 500 * int(rng.integers(1, 20))
    x = rng.normal(0, 0.7 * _RAIL_V / gain, 200)  # so that some samples pass each rail
    return {"x": x, "gain": gain, "bits": int(rng.integers(3, 7))}


@function_exercise(_samples_and_settings)
def convert(x: np.ndarray, gain: float, bits: int) -> Answer:
    step_v = 2 * _RAIL_V / 2**bits
    within = np.clip(gain * x, -_RAIL_V, _RAIL_V)

    def rounded(volts: np.ndarray, step_v: float = step_v) -> np.ndarray:
        return step_v * np.round(volts / step_v) / gain

    right = rounded(within)
    return Answer(
        right,
        "Multiply by the gain, clip, round to whole steps of 10 / 2**bits, and divide by the gain.",
        {
            "Those are the volts at the converter. Divide by the gain again.": right * gain,
            "The largest samples pass the rails. Clip them to ±5 V.": rounded(gain * x),
            "Nothing has been rounded. Use step * np.round(volts / step).": within / gain,
            "From −5 V to +5 V is 10 V, so the step is 10 / 2**bits.": rounded(within, step_v / 2),
            "That counts the steps. Multiply by the step to get volts.": right / step_v,
            "Round to the nearest step, not down.": step_v * np.floor(within / step_v) / gain,
        },
        why="Clipping and rounding both lose something that no later step can bring back.",
        also=[np.minimum(right, (_RAIL_V - step_v) / gain)],  # a real converter's upper rail
    )
