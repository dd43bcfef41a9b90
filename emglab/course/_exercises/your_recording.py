"""The exercises of the lesson on working with your own recording."""

import numpy as np
from numpy.random import Generator

from emglab.course._answers import Answer, Inputs, function_exercise, value_exercise


def _device(rng: Generator) -> Inputs:
    bits = int(rng.choice([10, 12, 16]))
    return {
        "bits": bits,
        "range_v": float(rng.choice([3.0, 3.3, 5.0])),
        "gain": 100 * int(rng.integers(5, 20)),
        "count": int(2**bits * rng.uniform(0.55, 0.8)),
    }


@value_exercise(_device)
def microvolts(bits: int, range_v: float, gain: int, count: int) -> Answer:
    step_uv = 1e6 * range_v / 2**bits / gain
    right = (count - 2**bits / 2) * step_uv
    return Answer(
        right,
        "Subtract the middle level, multiply by the volts of one level, and divide by the gain.",
        {
            "The middle level is zero volts: subtract it first.": count * step_uv,
            "That is in volts. Give it in µV.": right / 1e6,
            "That is in mV. Give it in µV.": right / 1e3,
            "That is the voltage at the converter. Divide by the gain.": right * gain,
            "All the levels together span range_v, not each half of them.": 2 * right,
        },
        why="emglab.read does this for you if you give it gain=, in counts per volt at the skin.",
        rtol=0.02,  # which lets 2**bits − 1 steps pass
    )


def _arrived(rng: Generator) -> Inputs:
    steps = rng.permutation([1, 1, 1, 1, *rng.integers(2, 5, rng.integers(1, 4))])
    numbers = rng.integers(3, 50) + np.cumsum([0, *steps])
    return {"numbers": numbers, "samples": rng.normal(size=len(numbers)).round(2)}


@function_exercise(_arrived)
def on_the_clock(numbers: np.ndarray, samples: np.ndarray) -> Answer:
    from_zero = np.full(numbers[-1] + 1, np.nan)
    from_zero[numbers] = samples
    right = from_zero[numbers[0] :]
    return Answer(
        right,
        "The places are numbers − numbers[0], and the array is one longer than the last of them.",
        {
            "Count the places from the first number, not from zero.": from_zero,
            "A zero would pass for a resting muscle. Use np.nan.": np.nan_to_num(right),
            "Those are the samples as they arrived, with no gaps.": samples,
        },
        why="Every sample keeps its true time, and later steps know what is missing.",
    )
